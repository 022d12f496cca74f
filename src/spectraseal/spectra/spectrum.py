"""A mass spectrum as a file gives it, before binning."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntFlag
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spectraseal.spectra.acquisition import Acquisition

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

UNKNOWN_EXTRACTION = "not stated"
# Extraction labels are read back from files, so their terms must never be reworded.
_AVERAGED, _SUBTRACTED = "mean", "background subtracted"
FIT_EXTRACTION = f"fit of the peak, {_SUBTRACTED}"

# Base peaks to which libraries and data systems scale a spectrum.
_SCALES = (99.9, 99.99, 100.0, 999.0, 999.9, 1000.0, 9999.0, 10000.0)


def extraction_label(*, averaged: bool, subtracted: bool | None) -> str:
    """The fixed words for how a spectrum was taken from its run. Noise depends on both choices."""
    scans = f"{_AVERAGED} of scans" if averaged else "single scan"
    if subtracted is None:
        return f"{scans}, subtraction not stated"
    return f"{scans}, {_SUBTRACTED if subtracted else 'not subtracted'}"


class Landmark(NamedTuple):
    """A peak of a run, by which an internal standard can be found."""

    time: float  # minutes
    base_mz: int
    height: float  # of all its ions


class Doubt(IntFlag):
    """Why a fitted ion may be further off than its standard error says."""

    SHARED = 1  # another compound or the background gives much of it, so it may be too high or too low
    CLIPPED = 2  # it saturated the detector, and was fitted on the peak's flanks alone
    DROPPED = 4  # it is missing from scans that should show it, so it may be too low
    WEAK = 8  # it is within a few standard errors of nothing
    EDGE = 16  # it lies near a half mass, so another injection may put it in the next bin

    @property
    def words(self) -> tuple[str, ...]:
        return tuple(str(reason.name).lower() for reason in self)


@dataclass(frozen=True, slots=True, eq=False)
class Fit:
    """What the scans across a peak say of the spectrum that was fitted to them.

    Abundances are those at the apex. `mz` holds the spectrum's ions, and also those that were fitted as
    nothing but could be hidden, as under a neighbour's. The three arrays run in parallel.
    """

    mz: Floats
    error: Floats  # standard errors, in the spectrum's units
    doubt: Ints  # sums of `Doubt`
    floor: float  # the smallest ion that would have been seen; an ion that is not listed is below this
    area: float  # of all its ions, in abundance × seconds
    height: float  # of all its ions
    width: float  # at half height, in minutes
    front: float  # the time at which it rises through half height; `front + width` is where it falls
    tailing: float  # the part of the width after the apex over the part before; under 1 it fronts
    signal_to_noise: float
    purity: float  # its share of the signal above the background, across its top
    deconvolved: bool = False  # it overlaps a neighbour enough for the two to have been parted

    def doubtful(self, reasons: int = -1) -> Floats:
        """The m/z of the ions that are in doubt for any of `reasons`, a sum of `Doubt`; by default, any."""
        return self.mz[self.doubt & int(reasons) > 0]


@dataclass(frozen=True, slots=True, eq=False)
class Spectrum:
    """Peaks in ascending m/z, with finite abundances that are not negative."""

    mz: Floats
    abundance: Floats
    name: str = ""
    retention_time: float | None = None  # minutes
    retention_index: float | None = None
    acquisition: Acquisition = field(default_factory=Acquisition)
    # Other header fields. Readers use these keys where they apply: inchikey, formula, mw, cas, id, comment.
    fields: Mapping[str, str] = field(default_factory=dict)
    extraction: str = UNKNOWN_EXTRACTION
    relative: bool | None = None  # True or False where the format says whether abundances are scaled
    warnings: tuple[str, ...] = ()
    fit: Fit | None = None  # only for a spectrum taken with `--scans fit`
    landmarks: tuple[Landmark, ...] = ()  # the peaks of the run that it was taken from, in order of time

    @property
    def base_mz(self) -> float | None:
        return float(self.mz[self.abundance.argmax()]) if self.mz.size else None

    @property
    def base_abundance(self) -> float:
        return float(self.abundance.max()) if self.mz.size else 0.0

    @property
    def has_counts(self) -> bool:
        """Whether abundances are detector counts, which a noise model needs, and not a scaled copy."""
        if self.relative is not None:
            return not self.relative
        base = self.base_abundance
        return base > 100 and not any(abs(base - scale) <= 1e-6 * scale for scale in _SCALES)

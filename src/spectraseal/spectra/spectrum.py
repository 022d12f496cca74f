"""A mass spectrum as a file gives it, before binning."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

UNKNOWN_EXTRACTION = "not stated"

# Base peaks to which libraries and data systems scale a spectrum.
_SCALES = (99.9, 99.99, 100.0, 999.0, 999.9, 1000.0, 9999.0, 10000.0)


def extraction_label(*, averaged: bool, subtracted: bool) -> str:
    """The fixed words for how a spectrum was taken from its run. Noise depends on both choices."""
    scans = "mean of scans" if averaged else "single scan"
    return f"{scans}, {'background subtracted' if subtracted else 'not subtracted'}"


@dataclass(frozen=True, slots=True)
class Acquisition:
    """What the file says about the measurement. None means that it does not say."""

    sample: str | None = None
    instrument: str | None = None
    operator: str | None = None
    method: str | None = None
    acquired: str | None = None  # ISO 8601 date or date and time, with an offset only if the file has one
    run_name: str | None = None  # the run that an exported spectrum came from
    scan_range: tuple[float, float] | None = None
    ionisation: str | None = None  # "EI", "CI", "ESI", ...
    electron_energy: float | None = None  # eV
    mode: Literal["scan", "sim", "profile"] | None = None

    def differences(self, other: "Acquisition") -> dict[str, tuple[str, str]]:
        """This value and the other's, for each of "method", "instrument" and "day" that both state otherwise."""
        facts = {
            "method": (self.method or "", other.method or ""),
            "instrument": (self.instrument or "", other.instrument or ""),
            "day": ((self.acquired or "")[:10], (other.acquired or "")[:10]),
        }
        return {what: pair for what, pair in facts.items() if all(pair) and not _same_name(*pair)}


def _same_name(one: str, other: str) -> bool:
    """Old ChemStation headers cut an instrument's name at 9 letters and a method's at 19."""
    short, long = sorted((" ".join(name.casefold().split()) for name in (one, other)), key=len)
    return short == long or (len(short) in (9, 19) and long.startswith(short))


@dataclass(frozen=True, slots=True, eq=False)
class Spectrum:
    """Peaks in ascending m/z, with finite abundances that are not negative."""

    mz: Floats
    abundance: Floats
    name: str = ""
    retention_time: float | None = None  # minutes
    retention_index: float | None = None
    acquisition: Acquisition = Acquisition()
    # Other header fields. Readers use these keys where they apply: inchikey, formula, mw, cas, id, comment.
    fields: Mapping[str, str] = field(default_factory=dict)
    extraction: str = UNKNOWN_EXTRACTION
    relative: bool | None = None  # True or False where the format says whether abundances are scaled
    warnings: tuple[str, ...] = ()

    @property
    def base_mz(self) -> float | None:
        return float(self.mz[np.argmax(self.abundance)]) if self.mz.size else None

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

"""A mass spectrum as a file gives it, before binning."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from spectraseal.spectra.acquisition import Acquisition

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]

UNKNOWN_EXTRACTION = "not stated"

# Base peaks to which libraries and data systems scale a spectrum.
_SCALES = (99.9, 99.99, 100.0, 999.0, 999.9, 1000.0, 9999.0, 10000.0)


def extraction_label(*, averaged: bool, subtracted: bool) -> str:
    """The fixed words for how a spectrum was taken from its run. Noise depends on both choices."""
    scans = "mean of scans" if averaged else "single scan"
    return f"{scans}, {'background subtracted' if subtracted else 'not subtracted'}"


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

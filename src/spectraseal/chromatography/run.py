"""A whole GC-MS run: every scan, packed into flat arrays."""

from dataclasses import dataclass, field

import numpy as np

from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum, extraction_label


@dataclass(frozen=True, slots=True, eq=False)
class Run:
    """Scan `i` was taken at `times[i]` minutes and holds the points `offsets[i]:offsets[i + 1]`."""

    times: Floats
    offsets: Ints
    mz: Floats
    abundance: Floats
    acquisition: Acquisition = field(default_factory=Acquisition)
    relative: bool | None = False

    def __len__(self) -> int:
        return len(self.times)

    def scan(self, index: int) -> Spectrum:
        points = slice(self.offsets[index], self.offsets[index + 1])
        order = np.argsort(self.mz[points], kind="stable")
        return Spectrum(
            mz=self.mz[points][order],
            abundance=self.abundance[points][order],
            name=f"scan {index + 1} at {self.times[index]:.3f} min",
            retention_time=float(self.times[index]),
            acquisition=self.acquisition,
            extraction=extraction_label(averaged=False, subtracted=False),
            relative=self.relative,
        )

    def total_ion_current(self) -> Floats:
        scans = np.repeat(np.arange(len(self)), np.diff(self.offsets))
        return np.bincount(scans, weights=self.abundance, minlength=len(self)).astype(np.float64)

"""A whole GC-MS run: every scan, packed into flat arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from spectraseal.chromatography.segments import Segment, range_between
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Floats, Ints, Spectrum, extraction_label

SCAN_GAP = 4.0  # scan intervals. A narrow peak is about that wide, so a longer pause could hide a whole peak


def saturation_warning(ions: Sequence[float]) -> tuple[str, ...]:
    if not ions:
        return ()
    listed = ", ".join(f"{mz:g}" for mz in ions[:6]) + (" and others" if len(ions) > 6 else "")
    return (
        f"The detector was saturated at m/z {listed}, so ion ratios are distorted. Dilute the sample and run it "
        "again.",
    )


@dataclass(frozen=True, slots=True, weakref_slot=True, eq=False)
class Run:
    """Scan `i` was taken at `times[i]` minutes and holds the points `offsets[i]:offsets[i + 1]`."""

    times: Floats
    offsets: Ints
    mz: Floats
    abundance: Floats
    acquisition: Acquisition = field(default_factory=Acquisition)
    relative: bool | None = False
    # The time and m/z of each point that the file marks as saturated, or that is at the most it can hold.
    saturated: tuple[tuple[float, float], ...] = ()
    segments: tuple[Segment, ...] = ()  # in order of time, where the file states more than one scan range

    def __len__(self) -> int:
        return len(self.times)

    @property
    def scan_interval(self) -> float:
        """The usual minutes from one scan to the next."""
        steps = np.sort(self.times[1:] - self.times[:-1])  # several times faster than `np.median`
        return float(steps[(len(steps) - 1) // 2] + steps[len(steps) // 2]) / 2 if steps.size else 0.0

    @property
    def restarts(self) -> Ints:
        """The scans before which others are missing. No peak can be measured across such a gap."""
        return np.flatnonzero(np.diff(self.times) > SCAN_GAP * self.scan_interval) + 1

    def acquisition_between(self, start: float, end: float) -> Acquisition:
        """With the scan range that held from `start` to `end` minutes."""
        if not self.segments:
            return self.acquisition
        return replace(self.acquisition, scan_range=range_between(self.segments, start, end))

    def scan(self, index: int) -> Spectrum:
        points = slice(self.offsets[index], self.offsets[index + 1])
        order = np.argsort(self.mz[points], kind="stable")
        return Spectrum(
            mz=self.mz[points][order],
            abundance=self.abundance[points][order],
            name=f"scan {index + 1} at {self.times[index]:.3f} min",
            retention_time=float(self.times[index]),
            acquisition=self.acquisition_between(self.times[index], self.times[index]),
            extraction=extraction_label(averaged=False, subtracted=False),
            relative=self.relative,
            warnings=saturation_warning(self.saturated_ions(self.times[index], self.times[index])),
        )

    def saturated_ions(self, start: float, end: float) -> list[float]:
        """The m/z that the file shows to be saturated from `start` to `end` minutes, in ascending order."""
        return sorted({mz for time, mz in self.saturated if start <= time <= end})

    def total_ion_current(self) -> Floats:
        scans = np.repeat(np.arange(len(self)), np.diff(self.offsets))
        return np.bincount(scans, weights=self.abundance, minlength=len(self)).astype(np.float64)

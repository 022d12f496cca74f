"""CONSTRUCTED overlaps: a real peak is added to another of its instrument, at a known distance and size.

Times, sizes and true spectra come from the total ion current and the mean of scans, never from deconvolution.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from spectraseal.chromatography.extraction import Extraction, extract_peak
from spectraseal.chromatography.peak_quality import PeakChecks
from spectraseal.chromatography.peaks import find_peaks, peaks_near, smallest_signal
from spectraseal.chromatography.run import Run
from spectraseal.spectra.nominal import nominal_matrix, nominal_mz
from spectraseal.spectra.spectrum import Spectrum

# These define the trial, and are the project's own choices. docs/components.md states them beside the results.
SIZES = (0.05, 0.1, 0.25, 0.5, 1.0)  # of the neighbour's height
APART = (0.5, 1.0)  # the least and the greatest distance, in the neighbour's widths at half height
# Pairs whose spectra have this cosine of root abundances are counted separately, since either would pass for both.
ALIKE = 0.8
WITHIN_SCANS, LEAST_COSINE = 2, 0.9  # how near and how similar a component must be to the hidden compound
REACH = 60  # a constructed run holds this many scans to each side of the neighbour
_NEAR_MINUTES = 0.04  # a real peak is sought this far from the time that the protocol gives
_MASSES = 10_000  # more than any m/z, so that a scan and a mass can be packed into one number


@dataclass(frozen=True, slots=True, eq=False)
class RealPeak:
    compound: str
    run: Run
    apex: float  # in scans, as is the width at half height
    width: float
    height: float
    spectrum: Spectrum


@dataclass(frozen=True, slots=True, eq=False)
class Overlap:
    """`hidden` is moved by `shift` scans into the run of `neighbour`. One of the two peaks is scaled down."""

    neighbour: RealPeak
    hidden: RealPeak
    shift: int
    size: float

    @property
    def scales(self) -> tuple[float, float]:
        """The factors by which the neighbour and the hidden peak are multiplied."""
        factor = self.size * self.neighbour.height / self.hidden.height
        return (1.0, factor) if factor <= 1 else (1 / factor, 1.0)

    @property
    def times(self) -> tuple[float, float]:
        """The times of the neighbour and of the hidden peak, in the constructed run."""
        return self.time_of(self.neighbour.apex), self.time_of(self.hidden.apex + self.shift)

    @property
    def counts(self) -> float:
        """The hidden compound's base peak, as a mean over its top."""
        return self.hidden.spectrum.base_abundance * self.scales[1]

    @property
    def scan(self) -> float:
        """The minutes from one scan to the next."""
        return self.time_of(self.neighbour.apex + 1) - self.time_of(self.neighbour.apex)

    @property
    def alike(self) -> bool:
        return root_cosine(self.neighbour.spectrum, self.hidden.spectrum) >= ALIKE

    def time_of(self, scan: float) -> float:
        times = self.neighbour.run.times
        return float(np.interp(scan, np.arange(len(times)), times))

    def build(self, reach: int = REACH) -> Run:
        """Points under the instrument's threshold are left out, as the instrument would."""
        host, guest, centre = self.neighbour.run, self.hidden.run, round(self.neighbour.apex)
        first = max(0, self.shift, centre - reach)
        stop = min(len(host), len(guest) + self.shift, centre + reach + 1)
        parts = []
        for run, start, scale in zip((host, guest), (first, first - self.shift), self.scales, strict=True):
            offsets = run.offsets[start : start + stop - first + 1]
            points = slice(offsets[0], offsets[-1])
            scans = np.repeat(np.arange(stop - first), np.diff(offsets))
            parts.append((scans, run.mz[points], scale * run.abundance[points]))
        scans, mz, abundance = (np.concatenate(column) for column in zip(*parts, strict=True))
        cells, place = np.unique(scans * _MASSES + nominal_mz(mz), return_inverse=True)
        sums = np.bincount(place, abundance).astype(np.float64)
        kept = sums >= smallest_signal(host)
        offsets = np.searchsorted(cells[kept] // _MASSES, np.arange(stop - first + 1))
        masses = np.bincount(place, mz * abundance)[kept] / sums[kept]
        return Run(host.times[first:stop], offsets, masses, sums[kept], host.acquisition)

    def recovered(self, found: Sequence[Spectrum]) -> int | None:
        """Which of the spectra found is the hidden compound's. The neighbour's own does not count."""
        there, here = self.times
        times = [spectrum.retention_time or 0.0 for spectrum in found]
        near = [n for n, time in enumerate(times) if abs(time - here) <= WITHIN_SCANS * self.scan]
        if self.alike:
            near = [n for n in near if abs(times[n] - here) < abs(times[n] - there)]
        cosines = {n: root_cosine(found[n], self.hidden.spectrum) for n in near}
        best = max(cosines, key=cosines.__getitem__, default=None)
        return best if best is not None and cosines[best] >= LEAST_COSINE else None


def root_cosine(spectrum: Spectrum, other: Spectrum) -> float:
    a, b = nominal_matrix([spectrum, other])
    return float(np.sqrt(a * b).sum() / math.sqrt(a.sum() * b.sum())) if a.any() and b.any() else 0.0


def real_peak(compound: str, run: Run, time: float) -> RealPeak:
    """The highest peak of the total ion current near `time` minutes."""
    peak = max(peaks_near(find_peaks(run), time, _NEAR_MINUTES), key=lambda peak: peak.height)
    before, at, after = run.total_ion_current()[peak.apex_scan - 1 : peak.apex_scan + 2]
    apex = peak.apex_scan + float((after - before) / (2 * (2 * at - before - after)))
    width = peak.width * (len(run) - 1) / float(run.times[-1] - run.times[0])
    spectrum = extract_peak(run, peak, Extraction(scans="mean"), checks=PeakChecks(run, [peak]))
    return RealPeak(compound, run, apex, width, peak.height, spectrum)


def overlaps(
    peaks: Sequence[RealPeak],
    each: int,
    seed: int,
    sizes: Sequence[float] = SIZES,
    apart: tuple[float, float] = APART,
) -> Iterator[Overlap]:
    """`each` overlaps for every ordered pair of different compounds. Sizes go in turn, and distances are random."""
    random, made = np.random.default_rng(seed), 0
    for neighbour, hidden in permutations(peaks, 2):
        level = round(neighbour.apex - hidden.apex)
        shifts = [
            shift
            for shift in range(level - REACH, level + REACH)
            if apart[0] <= abs(hidden.apex + shift - neighbour.apex) / neighbour.width <= apart[1]
        ]
        for _ in range(each if shifts and neighbour.compound != hidden.compound else 0):
            yield Overlap(
                neighbour, hidden, shifts[int(random.random() * len(shifts))], sizes[made % len(sizes)]
            )
            made += 1

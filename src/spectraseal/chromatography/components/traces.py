"""A run as one trace for each nominal mass, with the noise that the run itself shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, nominal_mz
from spectraseal.spectra.spectrum import Floats, Ints

Flags = NDArray[np.bool_]

PAD = 16  # empty scans at both ends of a trace, so that a step past the end finds nothing
_BLOCK = 1_000_000  # values worked on at once, which bounds the memory
_MOST_CELLS = 200_000_000
_EDGE = 0.15  # a point this near a bin's edge goes where its neighbours in time go
_SAMPLE = 100_000


@dataclass(frozen=True, slots=True)
class Noise:
    """Counting noise above the detector's threshold, and 1% of the signal."""

    threshold: float
    gain: float  # the variance that one count adds

    @property
    def least(self) -> float:
        """The smallest abundance that a scan shows with any reliability."""
        return self.threshold + 2 * self.gain

    def variance(self, level: Floats) -> Floats:
        return (self.threshold**2 / 4 + self.gain**2) + level * (self.gain + 1e-4 * level)

    def sd(self, level: Floats) -> Floats:
        return np.sqrt(self.variance(level))


@dataclass(frozen=True, slots=True, eq=False)
class Traces:
    """Row `r` is m/z `ions[r]`. The first and last rows are empty, and scan `i` is column `PAD + i`."""

    run: Run
    ions: Ints
    rows: NDArray[np.int32]  # of each of the run's points
    padded: Floats
    marks: NDArray[np.uint8]  # as `padded`: the `Doubt` of a value that was filled in, else 0
    noise: Noise
    smoothing: Floats  # for each row, the share of its variance that is left after the skew is taken out

    @property
    def scans(self) -> int:
        return len(self.run)

    def window(self, first: int, stop: int) -> Floats:
        return self.padded[:, PAD + first : PAD + stop]

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        """Some whole rows at a time, end to end, and the number of the first."""
        step = max(1, _BLOCK // self.padded.shape[1])
        for row in range(0, len(self.padded), step):
            yield row, self.padded[row : row + step].reshape(-1)


def build_traces(run: Run) -> Traces:
    """The run must hold some signal."""
    scans = np.repeat(np.arange(len(run), dtype=np.int32), np.diff(run.offsets))
    bins = _steady_bins(run, scans)
    ions = np.flatnonzero(np.bincount(bins))
    width = len(run) + 2 * PAD
    if len(ions) * width > _MOST_CELLS:
        raise InputError(
            f"The run has {len(run):,} scans of {len(ions):,} masses, too many to deconvolve. Export a part of it."
        )
    row_of = np.zeros(ions[-1] + 1, dtype=np.int32)
    row_of[ions] = np.arange(1, len(ions) + 1)
    rows = row_of[bins]
    cells = rows * np.int32(width) + (scans + PAD)
    flat = np.zeros((len(ions) + 2) * width)
    np.add.at(flat, cells, run.abundance)
    padded = flat.reshape(-1, width)
    noise = _noise(flat, cells, scans, run.abundance)
    marks = np.zeros(padded.shape, dtype=np.uint8)
    return Traces(run, np.r_[-2, ions, -2], rows, padded, marks, noise, np.ones(len(padded)))


def near_signal(flat: Floats, reach: int) -> Ints:
    """The places within `reach` of a value. Most of a run is empty, and this leaves that out."""
    near = flat > 0
    for _ in range(reach):
        near[1:] |= near[:-1].copy()
        near[:-1] |= near[1:].copy()
    return np.flatnonzero(near)


def weighted_quantile(values: Floats, weights: Floats, share: float = 0.5) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, total[-1] * share)]])


def _steady_bins(run: Run, scans: NDArray[np.int32]) -> NDArray[np.int32]:
    """Nominal masses. An ion that hovers at a bin's edge from scan to scan is kept on one side of it."""
    bins = np.empty(len(run.mz), dtype=np.int32)
    close = np.empty(len(run.mz), dtype=np.bool_)
    for start in range(0, len(bins), _BLOCK):
        part = slice(start, start + _BLOCK)
        bins[part] = np.maximum(nominal_mz(run.mz[part]), 0)
        close[part] = np.abs(run.mz[part] - bins[part] - (DEFAULT_BOUNDARY - 0.5)) > 0.5 - _EDGE
    points = np.flatnonzero(close & (run.abundance > 0))
    if points.size:
        edges = np.floor(run.mz[points]).astype(np.int32)
        order = np.argsort(edges, kind="stable")
        points, edges = points[order], edges[order]
        stretch = np.cumsum(np.r_[False, (np.diff(edges) != 0) | (np.diff(scans[points]) > 2)])
        weights = run.abundance[points]
        centres = np.bincount(stretch, run.mz[points] * weights) / np.bincount(stretch, weights)
        bins[points] = nominal_mz(centres)[stretch]
    return bins


def _noise(flat: Floats, cells: NDArray[np.int32], scans: NDArray[np.int32], abundance: Floats) -> Noise:
    """The threshold is the usual size of a point that stands alone in time."""
    some = cells[:: 1 + len(cells) // _SAMPLE]
    values = flat[some]
    alone = values[(flat[some - 1] == 0) & (flat[some + 1] == 0) & (values > 0)]
    least = float(np.median(alone)) if len(alone) >= 20 else float(abundance[abundance > 0].min())
    threshold = max(least, 1e-6 * float(abundance.max()))
    strong = np.flatnonzero(abundance >= 4 * threshold)
    strong = strong[scans[strong] % (1 + len(strong) // _SAMPLE) == 0]
    return Noise(threshold, _gain(flat[cells[strong]], flat[cells[strong] + 1], scans[strong], threshold))


def _gain(now: Floats, following: Floats, scans: NDArray[np.int32], threshold: float) -> float:
    """Two ions that are neighbours in mass change by one factor between scans, in a peak or not, but for noise."""
    kept = following >= 2 * threshold
    now, following, scans = now[kept], following[kept], scans[kept]
    pairs = scans[1:] == scans[:-1]
    if np.count_nonzero(pairs) < 20:
        return threshold / 10
    one, other = (now[1:] * following[:-1])[pairs], (now[:-1] * following[1:])[pairs]
    inverse = 1 / now + 1 / following
    spread = (inverse[1:] + inverse[:-1])[pairs]
    # The median of a squared normal deviate is 0.455. Higher signals count for more.
    return weighted_quantile((2 * (one - other) / (one + other)) ** 2 / spread, 1 / np.sqrt(spread)) / 0.455

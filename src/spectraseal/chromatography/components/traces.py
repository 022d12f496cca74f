"""A run as one trace for each nominal mass, with the noise that the run itself shows."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.components.noise import Noise, measure_noise
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, nominal_mz
from spectraseal.spectra.spectrum import Floats, Ints

Flags = NDArray[np.bool_]

# These are the project's own choices.
PAD = 16  # empty scans at both ends of a trace, so that a step past the end finds nothing
TINY = 1e-300  # takes the place of a divisor of zero
ROUNDING = 1e-9  # a difference this small, in minutes or as a share, is floating-point error
_NO_ION = -2  # the m/z of the two empty rows. No real m/z is next to it
_BLOCK = 300_000  # values worked on at once. This bounds the memory, and was the fastest size on dense runs
_MOST_CELLS = 200_000_000  # 1.6 GB of traces
# Masses are rounded to whole numbers. A reading that is this near the limit, in m/z, could be rounded either way.
_EDGE = 0.15
_SAME_ION_SCANS = 2  # readings near one limit are of one ion, unless more scans than this lie between them


@dataclass(frozen=True, slots=True, eq=False)
class Traces:
    """Row `r` is m/z `ions[r]`. The first and last rows are empty, and scan `i` is column `PAD + i`."""

    run: Run
    ions: Ints
    rows: NDArray[np.int32]  # for each of the run's points, the row that it went into
    padded: Floats
    marks: NDArray[np.uint8]  # laid out as `padded`: why a value was filled in, as a `Doubt`, or 0
    noise: Noise
    smoothing: Floats  # for each row, the share of its variance that is left after the skew is taken out
    bounds: Ints  # the first scan of each unbroken stretch of the run, and last the number of scans

    def unbroken(self, scan: float) -> tuple[int, int]:
        """The first scan of the unbroken stretch that holds `scan`, and the scan after its last."""
        place = min(max(bisect_right(self.bounds, scan), 1), len(self.bounds) - 1)
        return int(self.bounds[place - 1]), int(self.bounds[place])

    def window(self, first: int, stop: int) -> Floats:
        return self.padded[:, PAD + first : PAD + stop]

    def blocks(self) -> Iterator[tuple[int, Floats]]:
        """The traces, a few whole rows at a time: the number of the first row, and the rows laid end to end."""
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
    noise = measure_noise(flat, cells, scans, run.abundance)
    marks = np.zeros(padded.shape, dtype=np.uint8)
    return Traces(
        run,
        np.r_[_NO_ION, ions, _NO_ION],
        rows,
        padded,
        marks,
        noise,
        np.ones(len(padded)),
        np.r_[0, run.restarts, len(run)],
    )


def near_signal(flat: Floats, reach: int) -> Ints:
    """The places within `reach` of a value. Most of a run is empty, and this leaves that out."""
    near = flat > 0
    for _ in range(reach):
        near[1:] |= near[:-1].copy()
        near[:-1] |= near[1:].copy()
    return np.flatnonzero(near)


def _steady_bins(run: Run, scans: NDArray[np.int32]) -> NDArray[np.int32]:
    """Each point's whole-number mass. An ion near a half mass is rounded the same way in every scan of its peak."""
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
        stretch = np.cumsum(np.r_[False, (np.diff(edges) != 0) | (np.diff(scans[points]) > _SAME_ION_SCANS)])
        weights = run.abundance[points]
        centres = np.bincount(stretch, run.mz[points] * weights) / np.bincount(stretch, weights)
        bins[points] = nominal_mz(centres)[stretch]
    return bins

"""Nominal-mass ion chromatograms over a stretch of a run, and the background under a peak."""

from dataclasses import dataclass

import numpy as np

from spectraseal.chromatography.peaks import Peak
from spectraseal.chromatography.run import Run
from spectraseal.spectra.nominal import nominal_mz
from spectraseal.spectra.spectrum import Floats, Ints

_BACKGROUND_SCANS = 3  # averaged at each end of a peak. A judgement: more would reach into the next peak


def ion_traces(run: Run, first: int, last: int, ions: Ints | None = None) -> tuple[Ints, Floats]:
    """The ions, and one row of their abundances for each scan from `first` to `last`.

    `ions` must ascend. None means every nominal mass found in those scans.
    """
    points = slice(run.offsets[first], run.offsets[last + 1])
    bins = nominal_mz(run.mz[points])
    rows = np.repeat(np.arange(last - first + 1), np.diff(run.offsets[first : last + 2]))
    lowest = int(bins.min(initial=0))
    found = np.bincount(bins - lowest) > 0
    ions = np.flatnonzero(found) + lowest if ions is None else ions
    # Every mass that is not wanted goes into one more column, which is then cut off.
    column_of = np.full(len(found), len(ions))
    inside = np.flatnonzero((ions >= lowest) & (ions < lowest + len(found)))
    column_of[ions[inside] - lowest] = inside
    shape = last - first + 1, len(ions) + 1
    cells = rows * shape[1] + column_of[bins - lowest]
    sums = np.bincount(cells, weights=run.abundance[points], minlength=shape[0] * shape[1])
    return ions, np.asarray(sums, dtype=np.float64).reshape(shape)[:, :-1]


@dataclass(frozen=True, slots=True, eq=False)
class PeakIons:
    """One row for each scan of a peak, from its start to its end, and one column for each ion."""

    ions: Ints
    gross: Floats
    background: Floats


def peak_ions(run: Run, peak: Peak) -> PeakIons:
    """Each ion's background is a line from the mean of the scans before the peak to that of those after.

    Where a neighbour cuts the peak short, the valley holds the peak's own ions too, and subtracting it
    would distort them. The background is then the lower of the two sides, ion by ion.
    """
    start, end = peak.scans
    first = start if peak.valleys[0] else max(0, start - _BACKGROUND_SCANS + 1)
    last = end if peak.valleys[1] else min(len(run) - 1, end + _BACKGROUND_SCANS - 1)
    ions, traces = ion_traces(run, first, last)
    before, after = traces[: start - first + 1].mean(axis=0), traces[end - first :].mean(axis=0)
    if any(peak.valleys):
        before = after = np.minimum(before, after)
    share = np.interp(np.arange(start, end + 1), [(first + start) / 2, (end + last) / 2], [0.0, 1.0])
    background = before + share[:, None] * (after - before)
    return PeakIons(ions, traces[start - first : end - first + 1], background)

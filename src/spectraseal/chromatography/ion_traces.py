"""Nominal-mass ion chromatograms over a stretch of a run, and the background under a peak."""

from dataclasses import dataclass

import numpy as np

from spectraseal.chromatography.peaks import Peak
from spectraseal.chromatography.run import Run
from spectraseal.spectra.nominal import among, nominal_mz
from spectraseal.spectra.spectrum import Floats, Ints

_BACKGROUND_SCANS = 3  # averaged at each end of a peak. A judgement: more would reach into the next peak


def ion_traces(run: Run, first: int, last: int, ions: Ints | None = None) -> tuple[Ints, Floats]:
    """The ions, and one row of their abundances for each scan from `first` to `last`.

    `ions` must ascend. None means every nominal mass found in those scans.
    """
    begin = run.offsets[first]
    bins = nominal_mz(run.mz[begin : run.offsets[last + 1]])
    ions = np.bincount(bins).nonzero()[0] if ions is None else ions
    points = among(bins, ions).nonzero()[0]
    rows = run.offsets[first : last + 2].searchsorted(begin + points, side="right") - 1
    shape = last - first + 1, len(ions)
    cells = rows * shape[1] + ions.searchsorted(bins[points])
    sums = np.bincount(cells, weights=run.abundance[begin + points], minlength=shape[0] * shape[1])
    return ions, np.asarray(sums, dtype=np.float64).reshape(shape)


class RunTraces:
    """Every ion chromatogram of a run that has some signal, for looking up many ions at many times."""

    def __init__(self, run: Run) -> None:
        self._offsets, self._bins, self._abundance = run.offsets, nominal_mz(run.mz), run.abundance
        scans = np.arange(len(run)).repeat(np.diff(run.offsets))
        self.totals = np.asarray(
            np.bincount(scans, run.abundance, len(run)), np.float64
        )  # the total ion current
        readings = np.bincount(self._bins, run.abundance > 0)
        self.masses: Ints = readings.nonzero()[0]
        self.readings = readings[self.masses]  # for each of those, at least the number of scans that show it
        # The traces lie end to end in `_flat`, after an empty one that stands for every other mass.
        self._starts = np.zeros(len(readings) + 1, dtype=np.int64)
        self._starts[self.masses] = len(run) * np.arange(1, len(self.masses) + 1)
        # Single precision keeps more digits than a detector gives, and halves the time that this takes.
        self._flat = np.zeros(len(run) * (len(self.masses) + 1), dtype=np.float32)
        np.add.at(self._flat, self._starts[self._bins] + scans, run.abundance.astype(np.float32))
        self.rows = self._flat.reshape(-1, len(run))[1:]  # one for each of `masses`

    def levels(self, mz: Ints, lengths: Ints, scans: Ints) -> Floats:
        """A row for each row of `mz`, and a column for each of `scans`.

        The ions in column `i` of `mz` are read in the next `lengths[i]` of those scans.
        """
        cells = self._starts.take(mz, mode="clip").repeat(lengths, axis=1)
        cells += scans
        return self._flat.take(cells).astype(np.float64)

    def masses_in(self, scans: slice) -> Ints:
        """The nominal masses that occur in those scans."""
        points = slice(self._offsets[scans.start], self._offsets[scans.stop])
        return np.bincount(self._bins[points], self._abundance[points]).nonzero()[0]

    def medians(self, mz: Ints, firsts: Ints, stops: Ints) -> Floats:
        """Each ion's median from scan `firsts[i]` up to scan `stops[i]`, for the ions in column `i` of `mz`."""
        starts, medians = self._starts.take(mz, mode="clip"), np.zeros(mz.shape)
        # Most ions are seen in too few scans of the whole run to have a median above 0 anywhere.
        readings = np.append(0, self.readings)[starts // len(self.totals)]
        rows, columns = np.nonzero(2 * readings >= stops - firsts)
        if rows.size:
            lengths, steps = (stops - firsts)[columns], np.arange((stops - firsts).max())
            levels = self._flat.take((starts[rows, columns] + firsts[columns])[:, None] + steps, mode="clip")
            levels[steps >= lengths[:, None]] = np.inf
            levels.sort(axis=1)
            each = np.arange(len(levels))
            medians[rows, columns] = (levels[each, (lengths - 1) // 2] + levels[each, lengths // 2]) / 2
        return medians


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

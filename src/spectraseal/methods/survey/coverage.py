"""Was the instrument looking: at a standard's masses, at its time, with a live detector?

A method can change its scan range part-way through a run, monitor a few selected ions for a while, or switch the
filament off while a large peak passes. Many files say nothing of this, so the scans themselves are read for it.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.components.noise import Noise
from spectraseal.chromatography.components.traces import Flags
from spectraseal.chromatography.peaks import smallest_signal
from spectraseal.methods import wording
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.methods.survey.ceiling import MAIN_IONS, OwnIons
from spectraseal.methods.survey.results import Blindness
from spectraseal.methods.survey.searched_run import SearchedRun
from spectraseal.spectra.spectrum import Floats

# These were chosen with the public raw runs in view, as measured and with parts of their scans taken out.
_FEW_MASSES = 40  # a full scan of any length holds more different masses, and selected-ion data holds fewer
_EMPTY_SHARE, _EMPTY_FACTOR = 0.25, 3.0  # of a window's scans, and times the share of empty scans elsewhere
_SELECTED_SCANS = 10  # scans in a row that list the very same masses
# The background is read in blocks of scans, each by its mean. Air and column bleed change slowly, so an ion
# that is steady and then gone from one block to the next was no longer being measured.
_BLOCK = 8  # scans
_STEADY_BLOCKS, _STEADY_FACTOR = 7, 2.0  # so many blocks in a row, within that factor of each other
_STEADY_LEVEL = 1.5  # times the instrument's threshold: a smaller ion comes and goes by chance
_BACKGROUND_SHARE = 0.15  # of a run's blocks hold a background ion; a peak is in fewer
_LOSS = 5.0  # the factor by which a background ion must fall
_MOST_LOST = 0.8  # of the signal that is due, from which the detector is taken to have been off


class Blind(NamedTuple):
    """Why a run cannot show that a standard is absent."""

    kind: Blindness
    words: str  # a clause


class Coverage:
    """Of a run that holds some signal. The run is read once, so that each standard's window costs little."""

    def __init__(self, searched: SearchedRun, noise: Noise) -> None:
        self.searched, self.noise, run = searched, noise, searched.run
        self._is_another_kind = not_full_scan_ei(run.scan(0)) is not None
        self._restarts: list[int] = run.restarts.tolist()
        self._empty_before: list[int] = [0, *(searched.traces.totals == 0).cumsum().tolist()]
        lost, self._has_background = self._lost_background()
        self._dead_blocks: list[int] = (lost >= _MOST_LOST).nonzero()[0].tolist()
        self._selected = self._selected_scans()
        # The stretches of scans that were taken in another way than their neighbours.
        self._altered = [*self._selected, *_without_background(lost)]

    def scanned(self, ions: OwnIons, start: float, end: float) -> OwnIons | Blind:
        """Those of the standard's ions that were measured from `start` to `end` minutes, if they are enough."""
        window = self.searched.scans_between(start, end)
        if blind := self._interruption(window) or self._dead_detector(window):
            return blind
        if not ions.mz:
            return Blind("masses", "the standard has no ion in the method's range")
        run, traces = self.searched.run, self.searched.traces
        stated = run.acquisition_between(start, end).scan_range
        stretch = _first_overlapping(self._altered, window)
        held = traces.masses if stretch is None else traces.masses_in(stretch)
        main = ions.mz[:MAIN_IONS]
        if stated and (missing := [mz for mz in main if not stated[0] <= mz <= stated[1]]):
            words = f"its scans there cover m/z {stated[0]:g} to {stated[1]:g}"
            return Blind("masses", f"{words}, which leaves out {wording.mz_list(sorted(missing))}")
        unexplained_change = stretch is not None and not run.segments
        if len(held) < _FEW_MASSES and not set(main) <= set(held.tolist()):
            # A clean run under a high threshold also has few masses, but not most of them in most scans.
            always_listed = len(traces.masses) > MAIN_IONS and len(run.mz) > len(run) * len(traces.masses) / 2
            if unexplained_change or stated is None or always_listed:
                where = "" if stretch is None else " there"
                return Blind("masses", f"it has only {len(held)} masses{where}, as selected-ion data does")
        if stated and not unexplained_change:
            return ions.within(*stated)
        # With no stated range, the masses that occur show only the least of it, so most of the ions will do.
        scanned = ions.within(int(held[0]), int(held[-1]))
        enough = len(scanned.mz) >= MAIN_IONS and sum(scanned.shares) >= sum(ions.shares) / 2
        if (missing := sorted(set(main) - set(scanned.mz))) and not enough:
            return Blind("masses", f"it does not show that {wording.mz_list(missing)} was scanned there")
        return scanned

    def _interruption(self, window: slice) -> Blind | None:
        times = self.searched.scan_times
        if self._is_another_kind:
            return Blind("not-full-scan", "it is not a centroided full scan by electron ionisation")
        first, last = window.start - 2, window.stop + 1
        if first < 0 or last >= len(times):
            return Blind("outside-run", f"it covers {times[0]:.2f} to {times[-1]:.2f} min")
        if restarts := [scan for scan in self._restarts if first < scan <= last]:
            after = max(restarts, key=lambda scan: times[scan] - times[scan - 1])
            return Blind(
                "scans-missing", f"scans are missing from {times[after - 1]:.2f} to {times[after]:.2f} min"
            )
        return None

    def _dead_detector(self, window: slice) -> Blind | None:
        # Under a high threshold most scans of a clean run are empty, so the window is set against the rest of the
        # run, and against the scans before it, since the background only grows as the oven warms.
        if (here := self._share_empty(window.start - 2, window.stop + 2)) > _EMPTY_SHARE:
            usual = min(self._share_empty(0, len(self.searched.run)), self._share_empty(0, window.start))
            if here > _EMPTY_FACTOR * usual:
                return Blind("detector-off", "its scans there are empty, so the detector may have been off")
        dead = [
            block for block in self._dead_blocks if window.start // _BLOCK <= block <= window.stop // _BLOCK
        ]
        if dead and _first_overlapping(self._selected, window) is None:
            words = (
                "the run's steady background vanishes there, so the filament or detector may have been off"
            )
            return Blind("detector-off", words)
        if not self._has_background and not self.searched.components:
            words = "it has no peak and no steady background, so nothing shows that the detector was on"
            return Blind("detector-off", words)
        return None

    def _share_empty(self, first: int, stop: int) -> float:
        return (self._empty_before[stop] - self._empty_before[first]) / (stop - first)

    def _selected_scans(self) -> list[slice]:
        """The stretches of selected-ion monitoring. They list the same few masses, however small their signal."""
        if smallest_signal(self.searched.run) >= self.noise.threshold / 2:
            return []
        abundances = self.searched.traces.rows
        listed = abundances > 0
        counts = listed.sum(axis=0)
        repeats = (
            np.r_[False, (listed[:, 1:] == listed[:, :-1]).all(axis=0)]
            & (counts > 0)
            & (counts < _FEW_MASSES)
        )
        selected = np.zeros(len(counts), dtype=np.bool_)
        for stretch in (
            stretch for stretch in _stretches(repeats) if stretch.stop - stretch.start >= _SELECTED_SCANS
        ):
            if abundances[:, stretch][listed[:, stretch]].min() < self.noise.threshold / 2:
                selected[stretch.start - 1 : stretch.stop] = True
        return list(_stretches(selected))

    def _lost_background(self) -> tuple[Floats, bool]:
        """For each block, the share of its due signal that is lost background; and whether the run has a background."""
        traces = self.searched.traces
        scans = len(traces.totals)
        common = traces.rows[traces.readings >= _BACKGROUND_SHARE * scans]
        levels = _block_means(common[(common > 0).sum(axis=1) >= _BACKGROUND_SHARE * scans]).T
        lost = np.maximum(self._levels_lost(levels), self._levels_lost(levels[::-1])[::-1]).sum(axis=1)
        due = lost + _block_means(traces.totals)
        return lost / np.where(due > 0, due, 1), bool(levels.any())

    def _levels_lost(self, levels: Floats) -> Floats:
        """For each block (a row) after an ion (a column) has vanished abruptly, its level before that. Otherwise 0."""
        lost = np.zeros(levels.shape)
        if len(levels) < _STEADY_BLOCKS + 2 or not levels.size:
            return lost
        before = [levels[step : step - _STEADY_BLOCKS - 1] for step in range(_STEADY_BLOCKS)]
        low, high = reduce(np.minimum, before), reduce(np.maximum, before)
        steady = (high <= _STEADY_FACTOR * low) & (low >= _STEADY_LEVEL * self.noise.threshold)
        for place, ion in np.argwhere(steady & (levels[_STEADY_BLOCKS + 1 :] < low / _LOSS)).tolist():
            level, first = levels[:, ion], place + _STEADY_BLOCKS + 1
            # The flat top of a saturated peak is steady too, so the ion must fall far below its usual level.
            due = min(low[place, ion], np.median(level[level > 0]))
            back = np.flatnonzero(level[first:] >= due / _LOSS)
            lost[first : first + back[0] if back.size else None, ion] = due
        return lost


def _block_means(traces: NDArray[np.floating]) -> Floats:
    blocks = traces.shape[-1] // _BLOCK
    in_blocks = traces[..., : blocks * _BLOCK].reshape(*traces.shape[:-1], blocks, _BLOCK)
    return np.asarray(in_blocks @ np.full(_BLOCK, 1 / _BLOCK))


def _without_background(lost: Floats) -> list[slice]:
    """The stretches in which some steady background ion is lost, less the blocks in which the loss begins or ends."""
    if not lost.any():
        return []
    is_lost = lost > 0
    inner = is_lost & np.r_[is_lost[1:], True] & np.r_[True, is_lost[:-1]]
    return list(_stretches(inner.repeat(_BLOCK)))


def _first_overlapping(stretches: Sequence[slice], window: slice) -> slice | None:
    for stretch in stretches:
        if max(stretch.start, window.start) < min(stretch.stop, window.stop):
            return stretch
    return None


def _stretches(flags: Flags) -> Iterator[slice]:
    """Each unbroken stretch of scans that are flagged."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return map(slice, edges[::2], edges[1::2])

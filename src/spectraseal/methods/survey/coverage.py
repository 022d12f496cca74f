"""Was the instrument looking: at a standard's masses, at its time, with a live detector?

A method can change its scan range part-way through a run, monitor a few selected ions for a while, or switch the
filament off while a large peak passes. Many files say nothing of this, so the scans themselves are read for it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from spectraseal.chromatography.components.noise import Noise
from spectraseal.chromatography.components.traces import Flags
from spectraseal.chromatography.run import SCAN_GAP
from spectraseal.methods import wording
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.methods.survey.ceiling import MAIN_IONS, OwnIons
from spectraseal.methods.survey.results import Blindness
from spectraseal.methods.survey.searched_run import SearchedRun
from spectraseal.spectra.spectrum import Floats, Ints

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


@dataclass(frozen=True, eq=False)
class Coverage:
    """Of a run that holds some signal."""

    searched: SearchedRun
    noise: Noise

    def scanned(self, ions: OwnIons, start: float, end: float) -> OwnIons | Blind:
        """Those of the standard's ions that were measured from `start` to `end` minutes, if they are enough."""
        window = self.searched.scans_between(start, end)
        if blind := self._interruption(window) or self._dead_detector(window):
            return blind
        if not ions.mz.size:
            return Blind("masses", "the standard has no ion in the method's range")
        run = self.searched.run
        stated = run.acquisition_between(start, end).scan_range
        stretch = self._altered_stretch(window)
        held = self.held_masses if stretch is None else self.held_in(stretch)
        main = ions.mz[:MAIN_IONS]
        if stated and (missing := main[(main < stated[0]) | (main > stated[1])].tolist()):
            words = f"its scans there cover m/z {stated[0]:g} to {stated[1]:g}"
            return Blind("masses", f"{words}, which leaves out {wording.mz_list(sorted(missing))}")
        unexplained_change = stretch is not None and not run.segments
        suspect = unexplained_change or stated is None or self._lists_few_masses_throughout
        if suspect and len(held) < _FEW_MASSES and not np.isin(main, held).all():
            where = "" if stretch is None else " there"
            return Blind("masses", f"it has only {len(held)} masses{where}, as selected-ion data does")
        if stated and not unexplained_change:
            return ions.within(*stated)
        # With no stated range, the masses that occur show only the least of it, so most of the ions will do.
        scanned = ions.within(held[0], held[-1])
        enough = len(scanned.mz) >= MAIN_IONS and scanned.shares.sum() >= ions.shares.sum() / 2
        if (missing := np.setdiff1d(main, scanned.mz).tolist()) and not enough:
            return Blind("masses", f"it does not show that {wording.mz_list(missing)} was scanned there")
        return scanned

    def held_in(self, scans: slice) -> Ints:
        """The nominal masses that occur in those scans."""
        masses, abundances = self.searched.all_traces
        held: Ints = masses[abundances[scans].any(axis=0)]
        return held

    @cached_property
    def held_masses(self) -> Ints:
        return self.held_in(slice(None))

    @property
    def _lists_few_masses_throughout(self) -> bool:
        """A clean run under a high threshold also has few masses, but not most of them in most scans."""
        run, held = self.searched.run, len(self.held_masses)
        return held > MAIN_IONS and len(run.mz) > len(run) * held / 2

    @cached_property
    def _other_kind_of_scan(self) -> str | None:
        return not_full_scan_ei(self.searched.run.scan(0))

    def _interruption(self, window: slice) -> Blind | None:
        run = self.searched.run
        if self._other_kind_of_scan:
            return Blind("not-full-scan", "it is not a centroided full scan by electron ionisation")
        first, last = window.start - 2, window.stop + 1
        if first < 0 or last >= len(run):
            return Blind("outside-run", f"it covers {run.times[0]:.2f} to {run.times[-1]:.2f} min")
        steps = np.diff(run.times[first : last + 1])
        if steps.max() > SCAN_GAP * self._scan_interval:
            before = first + int(steps.argmax())
            return Blind(
                "scans-missing",
                f"scans are missing from {run.times[before]:.2f} to {run.times[before + 1]:.2f} min",
            )
        return None

    @cached_property
    def _scan_interval(self) -> float:
        return self.searched.run.scan_interval

    def _dead_detector(self, window: slice) -> Blind | None:
        # Under a high threshold most scans of a clean run are empty, so the window is set against the rest of the
        # run, and against the scans before it, since the background only grows as the oven warms.
        usual = min(self._share_empty(0, len(self._empty)), self._share_empty(0, window.start))
        if self._share_empty(window.start - 2, window.stop + 2) > max(_EMPTY_SHARE, _EMPTY_FACTOR * usual):
            return Blind("detector-off", "its scans there are empty, so the detector may have been off")
        lost, steady = self._lost_background
        if (
            steady
            and lost[_blocks_of(window)].max(initial=0) >= _MOST_LOST
            and not self._selected[window].any()
        ):
            words = (
                "the run's steady background vanishes there, so the filament or detector may have been off"
            )
            return Blind("detector-off", words)
        if not steady and not self.searched.components:
            words = "it has no peak and no steady background, so nothing shows that the detector was on"
            return Blind("detector-off", words)
        return None

    def _share_empty(self, first: int, stop: int) -> float:
        scans = self._empty[first:stop]
        return int(np.count_nonzero(scans)) / len(scans)

    @cached_property
    def _empty(self) -> Flags:
        return np.asarray(~self.searched.all_traces[1].any(axis=1))

    def _altered_stretch(self, window: slice) -> slice | None:
        """The scans around the window that were taken in another way than their neighbours, if it has any."""
        for altered in (self._selected, self._lacks_background):
            if altered[window].any():
                inside = window.start + int(altered[window].argmax())
                return next(stretch for stretch in _stretches(altered) if stretch.stop > inside)
        return None

    @cached_property
    def _selected(self) -> Flags:
        """The scans of selected-ion monitoring. They list the same few masses, however small their signal."""
        abundances = self.searched.all_traces[1]
        listed = abundances > 0
        repeats = np.r_[False, (listed[1:] == listed[:-1]).all(axis=1)] & (listed.sum(axis=1) < _FEW_MASSES)
        selected = np.zeros(len(listed), dtype=np.bool_)
        for stretch in _stretches(repeats & ~self._empty):
            values = abundances[stretch][listed[stretch]]
            if stretch.stop - stretch.start >= _SELECTED_SCANS and values.min() < self.noise.threshold / 2:
                selected[stretch.start - 1 : stretch.stop] = True
        return selected

    @cached_property
    def _lacks_background(self) -> Flags:
        """The scans in which some steady background ion is lost, less the blocks in which the loss begins or ends."""
        lost = self._lost_background[0] > 0
        inner = lost & np.r_[lost[1:], True] & np.r_[True, lost[:-1]] if lost.size else lost
        flags = np.zeros(len(self.searched.run), dtype=np.bool_)
        flags[: _BLOCK * len(inner)] = np.repeat(inner, _BLOCK)
        return flags

    @cached_property
    def _lost_background(self) -> tuple[Floats, bool]:
        """For each block, the share of its due signal that is lost background; and whether the run has a background."""
        abundances = self.searched.all_traces[1]
        blocks = len(abundances) // _BLOCK
        common = abundances[: blocks * _BLOCK, (abundances > 0).mean(axis=0) >= _BACKGROUND_SHARE]
        levels = common.reshape(blocks, _BLOCK, common.shape[1]).mean(axis=1)
        lost = np.maximum(self._levels_lost(levels), self._levels_lost(levels[::-1])[::-1]).sum(axis=1)
        due = lost + abundances[: blocks * _BLOCK].sum(axis=1).reshape(blocks, _BLOCK).mean(axis=1)
        return lost / np.where(due > 0, due, 1), bool(levels.any())

    def _levels_lost(self, levels: Floats) -> Floats:
        """For each block (a row) after an ion (a column) has vanished abruptly, its level before that. Otherwise 0."""
        lost = np.zeros(levels.shape)
        if len(levels) < _STEADY_BLOCKS + 2:
            return lost
        before = np.lib.stride_tricks.sliding_window_view(levels[:-2], _STEADY_BLOCKS, axis=0)
        low, high = before.min(axis=2), before.max(axis=2)
        steady = (high <= _STEADY_FACTOR * low) & (low >= _STEADY_LEVEL * self.noise.threshold)
        for place, ion in np.argwhere(steady & (levels[_STEADY_BLOCKS + 1 :] < low / _LOSS)).tolist():
            level, first = levels[:, ion], place + _STEADY_BLOCKS + 1
            # The flat top of a saturated peak is steady too, so the ion must fall far below its usual level.
            due = min(low[place, ion], np.median(level[level > 0]))
            back = np.flatnonzero(level[first:] >= due / _LOSS)
            lost[first : first + back[0] if back.size else None, ion] = due
        return lost


def _blocks_of(scans: slice) -> slice:
    return slice(scans.start // _BLOCK, scans.stop // _BLOCK + 1)


def _stretches(flags: Flags) -> Iterator[slice]:
    """Each unbroken stretch of scans that are flagged."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    return map(slice, edges[::2], edges[1::2])

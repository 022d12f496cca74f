"""The most of a standard that a stretch of a run could hold, from the raw traces of the standard's own ions.

This is the detection limit of a "not detected". It rests on no deconvolution: a compound cannot be larger than its
weakest ion allows, whatever else is there.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.blank import LOWEST_MZ
from spectraseal.chromatography.components.noise import Noise
from spectraseal.methods.survey.searched_run import SearchedRun
from spectraseal.spectra.spectrum import Floats, Ints

Number = TypeVar("Number", np.int64, np.float64)

MAIN_IONS = 3  # as many as labs monitor for a compound
# These were chosen on the first half of the etizolam sequence.
_IONS = 10  # that can limit the amount
_LEAST_SHARE = 0.03  # of the base peak, for such an ion
_SHORTFALL = 0.6  # an ion can be down to this share of its due: ratios vary, and scans miss the very top
_MARGIN = 3.0  # standard deviations
_SURROUNDINGS = 0.5  # minutes to each side, for the background
_AGREEING = 3.0  # the factor within which ions that rise together must agree with the standard's ratios
_SURPLUS = 2.0  # a known neighbour accounts for an ion up to this many times what its own spectrum gives


class OwnIons(NamedTuple):
    """A compound's largest ions, the strongest first, as shares of that one."""

    mz: list[int]
    shares: list[float]

    @classmethod
    def of(cls, spectrum: Floats, lowest_mz: int) -> "OwnIons":
        """From a binned spectrum that starts at `lowest_mz`."""
        first = max(LOWEST_MZ - lowest_mz, 0)
        usable = spectrum[first:]
        top = usable.max(initial=0)
        large = (usable > _LEAST_SHARE * top).nonzero()[0]
        largest = large[(-usable[large]).argsort(kind="stable")[:_IONS]]
        return cls((largest + first + lowest_mz).tolist(), (usable[largest] / (top or 1)).tolist())

    def within(self, low: float, high: float) -> "OwnIons":
        if not self.mz or (low <= min(self.mz) and max(self.mz) <= high):
            return self
        inside = [place for place, mz in enumerate(self.mz) if low <= mz <= high]
        return OwnIons([self.mz[place] for place in inside], [self.shares[place] for place in inside])

    def base_peak_in(self, spectrum: Floats, lowest_mz: int) -> float:
        """A binned spectrum's abundance at this compound's base peak."""
        return float(spectrum[self.mz[0] - lowest_mz]) if self.mz else 0.0


class Window(NamedTuple):
    """A compound whose peak could have its top from `start` to `end` minutes."""

    ions: OwnIons
    start: float
    end: float


class Ceiling(NamedTuple):
    """What the traces in a window allow. Sizes are heights of the compound's base peak, in counts."""

    window: Window
    most: float  # infinite where too many of the ions saturated the detector
    time_of_most: float
    quiet: float  # the most, if the window held only its background
    rises: bool  # whether the main ions rise together there, in about the compound's ratios


class Windows:
    """The traces of many windows of one run, which are worked on together because that is many times faster.

    The windows' scans are laid end to end, each with one more scan on either side. Arrays have a column for each
    of those scans, and a row for each of a compound's ions. A compound with few ions repeats its strongest.
    """

    def __init__(self, searched: SearchedRun, noise: Noise, windows: Sequence[Window]) -> None:
        self._searched, self._noise, self._windows = searched, noise, windows
        ions, starts, ends = zip(*windows, strict=True)
        self._mz = np.array([own.mz + own.mz[:1] * (_IONS - len(own.mz)) for own in ions]).T
        self._shares = np.array([own.shares + own.shares[:1] * (_IONS - len(own.mz)) for own in ions]).T
        times = searched.run.times
        firsts = np.maximum(times.searchsorted(starts) - 2, 0)
        self._lengths = np.minimum(times.searchsorted(ends) + 2, len(times)) - firsts
        self._begins = self._lengths.cumsum() - self._lengths
        self._scans = self._spread(firsts - self._begins) + np.arange(self._lengths.sum())
        self._sides = np.concatenate([self._begins, self._begins + self._lengths - 1])
        self._own = self._traces(self._mz)
        self._background = searched.traces.medians(
            self._mz,
            times.searchsorted(np.array(starts) - _SURROUNDINGS),
            times.searchsorted(np.array(ends) + _SURROUNDINGS),
        )

    def ceilings(self) -> list[Ceiling]:
        # A zero beside a larger ion may be a lost value, or one that crossed the bin's edge.
        beside = np.maximum(self._traces(self._mz - 1), self._traces(self._mz + 1))
        levels = np.where(self._own > 0, self._own, beside)
        self._mark_clipped(levels)
        most, times = self._highest(self._allowed(_over_three_scans(levels), self._spread(self._shares)))
        quiet = self._allowed(self._background, self._shares)
        rises = self._highest(self._risen(0.0))[0] > 0
        columns = (column.tolist() for column in (most, times, quiet, rises))
        return list(map(Ceiling, self._windows, *columns))

    def rising(self, neighbours: Sequence[Floats]) -> float | None:
        """For a single window, the time at which the main ions rise together, if they do.

        What the `neighbours` give to those ions is taken off first. They are binned spectra of other compounds.
        """
        sizes, times = self._highest(self._risen(sum(map(self._given_by, neighbours), 0.0)))
        return float(times[0]) if sizes[0] > 0 else None

    def _risen(self, given: Floats | float) -> Floats:
        """In each scan, the size of the peak that the main ions imply, or 0 unless they rise together."""
        beneath = self._spread(self._background[:MAIN_IONS]) + given
        rise = _over_three_scans(self._own[:MAIN_IONS]) - beneath
        clear = (rise > _MARGIN * self._noise.sd(beneath) + self._noise.least).all(axis=0)
        implied = rise / self._spread(self._shares[:MAIN_IONS])
        least = implied.min(axis=0)
        return np.asarray(least * (clear & (implied.max(axis=0) <= _AGREEING * least)))

    def _given_by(self, spectrum: Floats) -> Floats | float:
        """The most that another compound adds to the main ions in each scan, going by its own largest ions."""
        lowest_mz = self._searched.mz_range[0]
        own = OwnIons.of(spectrum, lowest_mz)
        if not own.mz:
            return 0.0
        levels = _over_three_scans(self._traces(np.array(own.mz)[:, None]))
        heights = np.sort((levels + self._noise.least) / np.array(own.shares)[:, None], axis=0)
        height = heights[min(1, len(own.mz) - 1)]  # the lowest may be of a clipped ion
        shares = spectrum[self._mz[:MAIN_IONS] - lowest_mz] / own.base_peak_in(spectrum, lowest_mz)
        return np.asarray(_SURPLUS * height * shares)

    def _mark_clipped(self, levels: Floats) -> None:
        """Where an ion is clipped, its true height could be anything."""
        for place, (_, start, end) in enumerate(self._windows):
            if clipped := self._searched.clipped_ions(start, end):
                columns = slice(self._begins[place], self._begins[place] + self._lengths[place])
                own, is_clipped = (
                    self._own[:, columns],
                    [[mz in clipped] for mz in self._mz[:, place].tolist()],
                )
                levels[:, columns][is_clipped & (own >= _SHORTFALL * own.max(axis=1, keepdims=True))] = np.inf

    def _allowed(self, levels: Floats, shares: Floats) -> Floats:
        """The strongest ion can rule an amount out by itself. Of the others it takes two."""
        each = (levels + _MARGIN * self._noise.sd(levels) + self._noise.least) / (_SHORTFALL * shares)
        lowest = allowed = each[0]
        for ion in each[1:]:
            lowest, allowed = np.minimum(lowest, ion), np.minimum(allowed, np.maximum(lowest, ion))
        return np.asarray(allowed)

    def _highest(self, values: Floats) -> tuple[Floats, Floats]:
        """Each window's highest value, and the time at which it is first reached."""
        values[self._sides] = -np.inf
        highest = np.maximum.reduceat(values, self._begins)
        reached = (values == self._spread(highest)).nonzero()[0]
        return highest, self._searched.run.times[self._scans[reached[reached.searchsorted(self._begins)]]]

    def _traces(self, mz: Ints) -> Floats:
        return self._searched.traces.levels(mz, self._lengths, self._scans)

    def _spread(self, values: NDArray[Number]) -> NDArray[Number]:
        """From a column for each window to a column for each of its scans."""
        return values.repeat(self._lengths, axis=-1)


def _over_three_scans(values: Floats) -> Floats:
    """Each ion's highest within a scan of each scan, since skew moves an ion's top by up to that."""
    highest = values.copy()
    np.maximum(highest[:, 1:], values[:, :-1], out=highest[:, 1:])
    np.maximum(highest[:, :-1], values[:, 1:], out=highest[:, :-1])
    return highest

"""The most of a standard that a stretch of a run could hold, from the raw traces of the standard's own ions.

This is the detection limit of a "not detected". It rests on no deconvolution: a compound cannot be larger than its
weakest ion allows, whatever else is there.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from spectraseal.chromatography.blank import LOWEST_MZ
from spectraseal.chromatography.components.noise import Noise
from spectraseal.methods.survey.searched_run import SearchedRun
from spectraseal.spectra.spectrum import Floats, Ints

MAIN_IONS = 3  # as many as labs monitor for a compound
# These were chosen on the first half of the etizolam sequence.
_IONS = 10  # that can limit the amount
_LEAST_SHARE = 0.03  # of the base peak, for such an ion
_SHORTFALL = 0.6  # an ion can be down to this share of its due: ratios vary, and scans miss the very top
_MARGIN = 3.0  # standard deviations
_SURROUNDINGS = 0.5  # minutes to each side, for the background
_AGREEING = 3.0  # the factor within which ions that rise together must agree with the standard's ratios
_SURPLUS = 2.0  # a known neighbour accounts for an ion up to this many times what its own spectrum gives


@dataclass(frozen=True, slots=True, eq=False)
class OwnIons:
    """A compound's largest ions, the strongest first, as shares of that one."""

    mz: Ints
    shares: Floats

    @classmethod
    def of(cls, spectrum: Floats, lowest_mz: int) -> Self:
        """From a binned spectrum that starts at `lowest_mz`."""
        usable = spectrum * (np.arange(len(spectrum)) + lowest_mz >= LOWEST_MZ)
        largest = np.argsort(-usable, kind="stable")[:_IONS]
        largest = largest[usable[largest] > _LEAST_SHARE * usable.max()]
        return cls(largest + lowest_mz, usable[largest] / (usable.max() or 1))

    def within(self, low: float, high: float) -> "OwnIons":
        inside = (self.mz >= low) & (self.mz <= high)
        return OwnIons(self.mz[inside], self.shares[inside])


@dataclass(frozen=True, eq=False)
class Ceiling:
    """For a peak with its top from `start` to `end` minutes. Sizes are heights of its base peak, in counts."""

    searched: SearchedRun
    noise: Noise
    ions: OwnIons
    start: float
    end: float

    @cached_property
    def most(self) -> float:
        """Infinite where too many of the ions saturated the detector."""
        return float(self._most_in_each_scan.max())

    @property
    def time_of_most(self) -> float:
        return float(self.searched.run.times[self._scans.start + int(self._most_in_each_scan.argmax())])

    @cached_property
    def quiet(self) -> float:
        """The most, if the stretch held only its background."""
        return float(self._allowed(self._background[None])[0])

    def rising(self, neighbours: Sequence[Floats] = ()) -> float | None:
        """The time at which the main ions rise together in about the standard's ratios, if they do.

        What the `neighbours` give to those ions is taken off first. They are binned spectra of other compounds.
        """
        main, shares = self.ions.mz[:MAIN_IONS], self.ions.shares[:MAIN_IONS]
        beneath = self._background[:MAIN_IONS] + sum(
            self._given_by(spectrum, main) for spectrum in neighbours
        )
        rise = self._levels(main) - beneath
        clear = (rise > _MARGIN * self.noise.sd(beneath) + self.noise.least).all(axis=1)
        implied = rise / shares
        together = clear & (implied.max(axis=1) <= _AGREEING * implied.min(axis=1))
        if not together.any():
            return None
        return float(
            self.searched.run.times[self._scans.start + int((implied.min(axis=1) * together).argmax())]
        )

    def _given_by(self, spectrum: Floats, mz: Ints) -> Floats:
        """The most that a compound adds to those ions in each scan, going by its own largest ions there."""
        lowest_mz = self.searched.mz_range[0]
        own = OwnIons.of(spectrum, lowest_mz)
        if not own.mz.size:
            return np.zeros((1, len(mz)))
        heights = np.sort((self._levels(own.mz) + self.noise.least) / own.shares, axis=1)
        height = heights[:, min(1, len(own.mz) - 1), None]  # the lowest may be of a clipped ion
        given: Floats = _SURPLUS * height * spectrum[mz - lowest_mz] / spectrum[own.mz[0] - lowest_mz]
        return given

    @cached_property
    def _scans(self) -> slice:
        inside = self.searched.scans_between(self.start, self.end)
        return slice(max(inside.start - 1, 1), min(inside.stop + 1, len(self.searched.run) - 1))

    def _around(self, mz: Ints) -> Floats:
        return self.searched.traces(slice(self._scans.start - 1, self._scans.stop + 1), mz)

    def _levels(self, mz: Ints) -> Floats:
        return _over_three_scans(self._around(mz))

    @cached_property
    def _background(self) -> Floats:
        around = self.searched.scans_between(self.start - _SURROUNDINGS, self.end + _SURROUNDINGS)
        levels = np.sort(self.searched.traces(around, self.ions.mz), axis=0)  # twice as fast as `np.median`
        median: Floats = (levels[(len(levels) - 1) // 2] + levels[len(levels) // 2]) / 2
        return median

    @cached_property
    def _most_in_each_scan(self) -> Floats:
        mz = self.ions.mz
        own = self._around(mz)
        # A zero beside a larger ion may be a lost value, or one that crossed the bin's edge.
        levels = np.where(own > 0, own, np.maximum(self._around(mz - 1), self._around(mz + 1)))
        # Where an ion is clipped, its true height could be anything.
        if (clipped := self.searched.clipped_ions(self.start, self.end)).size:
            levels[np.isin(mz, clipped) & (own >= _SHORTFALL * own.max(axis=0))] = np.inf
        return self._allowed(_over_three_scans(levels))

    def _allowed(self, levels: Floats) -> Floats:
        """The strongest ion can rule an amount out by itself. Of the others it takes two."""
        each = (levels + _MARGIN * self.noise.sd(levels) + self.noise.least) / (_SHORTFALL * self.ions.shares)
        allowed: Floats = np.minimum(each[:, 0], np.sort(each, axis=1)[:, min(1, len(self.ions.mz) - 1)])
        return allowed


def _over_three_scans(values: Floats) -> Floats:
    """Each ion's highest within a scan of each inner scan, since skew moves an ion's top by up to that."""
    highest: Floats = np.maximum(np.maximum(values[:-2], values[1:-1]), values[2:])
    return highest

"""The statistic of the calibrated test: the mean of the three largest standardised differences.

The reference is laid over the questioned spectrum by a robust weighted scale and a smooth tilt with mass.
Each ion's difference is then divided by its standard error. Everything here works on many pairs at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.calibrated.scatter import MeasuredSides, variance_at
from spectraseal.spectra.spectrum import Floats, Ints

# The constants below are the project's own choices. docs/tuning.md says which data were in view.
# The "base peak" is a spectrum's largest ion, and a "cut-off" is the size under which ions were not recorded.
TOP_IONS = 3  # how many of the largest differences are averaged
# Ions from air, and from the coating that the column sheds ("bleed"). Their size depends on the run and not on
# the compound.
BACKGROUND_MZ = (40, 44, 73, 207, 208, 209, 281, 282, 355, 429)

_CURVE_DF = 4.0  # the weight of the fitted curve against an ion's own scatter, in degrees of freedom
_DRIFT = 0.01  # the part of an abundance that more injections do not average away
_BACKGROUND_SD = 0.005  # of the base peak: the further scatter at each of `BACKGROUND_MZ`
_CUTOFF_SD = 0.25  # of the gap between the two sides' cut-offs
_EXCLUDING_BACKGROUND_SD = 0.025  # of the base peak: the scatter that an exclusion allows for at those masses
_HIGHEST_CUTOFF = 0.1  # of the base peak: a smallest peak above this is no sign of a cut-off
_LATEST_START = 100  # m/z: a first ion above this is no sign of where the scan began
_SIZEABLE = 0.01  # of the base peak: a smaller ion does not show that its mass was scanned
_OUTLIER = 3.0  # standard errors at which an ion has half its weight in the alignment
_CENTRE_MZ = 120.0  # the mass about which the alignment tilts the reference
_LEADING_IONS = 8  # how many of a side's largest ions are tried first, to prove an exclusion cheaply
_CHUNK = 48  # pairs at a time: the arrays then stay in the processor's cache
# How many chunks of pairs are taken together, which bounds memory. The project's own choice.
_CHUNKS_AT_ONCE = 32
# These three only keep the arithmetic finite, and are too small to affect a result.
_LEAST_SHARE, _SCALE_PRECISION, _LEAST_SQUARE = 1e-9, 1e-6, 1e-12


@dataclass(frozen=True)
class Freedom:
    """How far the alignment may bend the reference, in ln(scale) against ln(m/z)."""

    tilt: float  # prior standard deviation of the slope
    bend: float  # and of the curvature
    reach: float  # no ion's scale leaves the ratio of the totals by more than this factor
    steps: int  # how often the fit is improved


# A series is a spell of work on one instrument. Both settings are the project's own choices.
WITHIN_SERIES = Freedom(tilt=0.05, bend=0.02, reach=2.0, steps=3)
ACROSS_SERIES = Freedom(tilt=0.5, bend=0.3, reach=4.0, steps=8)


@dataclass(frozen=True)
class Allowance:
    """A further standard deviation: a share of the ion and a share of the base peak, in quadrature."""

    of_ion: float = 0.0
    of_base: float = 0.0
    # A cut-off always excuses an ion that is too small on the weaker side. With this, it also excuses one that is too
    # large there, as background.
    background: bool = False
    # With this, large ions of air and bleed are excused too, and so are ions under a side's smallest peak.
    unstated: bool = False

    def times(self, factor: float) -> "Allowance":
        return replace(self, of_ion=self.of_ion * factor, of_base=self.of_base * factor)

    def variance(self, level: Floats, base: Floats) -> Floats:
        return (self.of_ion * level) ** 2 + (self.of_base * base) ** 2


@dataclass(frozen=True)
class Borrowing:
    """Where a single injection gets its noise curve: from the other side's replicates, or else a typical curve."""

    typical_curve: Floats
    # Only where a side is scaled, so that amounts cannot be compared: the base peak to which the typical
    # curve belongs. The single injection is then taken to be as strong as the lender.
    typical_base: float | None = None

    def curve_for(self, side: MeasuredSides, other: MeasuredSides) -> Floats:
        if side.injections > 1:
            return side.curve
        curve = other.curve if other.injections > 1 else self.typical_curve
        if self.typical_base is not None:
            lender = other.base if other.injections > 1 else self.typical_base
            curve = curve * (side.base / lender) ** np.array([2, 1, 0])
        return np.maximum(side.curve, curve)


@dataclass(frozen=True)
class AlignedDifferences:
    """Pairs laid over each other, in the questioned side's units. Arrays are (pair, m/z)."""

    questioned: Floats
    reference: Floats
    variance: Floats  # of their difference
    background: Floats  # what `Allowance.background` adds to it
    unstated: Floats  # and `Allowance.unstated`
    base: Floats  # (pair, 1)
    tilt: Floats  # (pair,): the slope that was applied over one doubling of m/z, about the centre

    def standardised(self, allowance: Allowance) -> Floats:
        variance = self.variance + allowance.variance((self.questioned + self.reference) / 2, self.base)
        if allowance.background:
            variance += self.background
        if allowance.unstated:
            variance += self.unstated
        return np.asarray((self.questioned - self.reference) / np.sqrt(variance))

    def statistic(self, allowance: Allowance) -> Floats:
        return mean_of_largest(self.standardised(allowance))


class Pairs:
    """Each questioned side against the reference side in the same row."""

    def __init__(
        self, questioned: MeasuredSides, reference: MeasuredSides, mz: Ints, borrowing: Borrowing
    ) -> None:
        q, r = self.q, self.r = questioned, reference
        self.mz, self._borrowing = mz, borrowing
        self.q_curve, self.r_curve = borrowing.curve_for(q, r), borrowing.curve_for(r, q)
        self.ratio = q.total / r.total
        self.base = (q.base + self.ratio * r.base) / 2
        self.cutoff_gap = q.cutoff - self.ratio * r.cutoff  # positive where the questioned side loses more
        self.cutoff_variance = (_CUTOFF_SD * self.cutoff_gap) ** 2
        self._bleed = np.isin(mz, BACKGROUND_MZ) * self.base**2
        self.bleed_variance = _BACKGROUND_SD**2 * self._bleed
        # How much noisier each ion is than the curves say, shrunk toward 1.
        excess = np.full(q.mean.shape, _CURVE_DF)
        for side in (q, r):
            if side.injections > 1:
                excess += (side.injections - 1) * side.variance / variance_at(side.curve, side.mean)
        self.excess = excess / (_CURVE_DF + q.injections + r.injections - 2)

    def starting_at(self, mz: Ints) -> "Pairs":
        """Each pair without the ions under its own `mz`."""
        kept = self.mz >= mz[:, None]
        return Pairs(self.q.only(kept), self.r.only(kept), self.mz, self._borrowing)

    def _unstated(self, q_lacks: NDArray[np.bool_] | bool, r_lacks: NDArray[np.bool_] | bool) -> Floats:
        """The variance that allows for background, and for a cut-off as high as the smallest peak of a side that lacks
        the ion.
        """
        q, r = (np.minimum(side.smallest, _HIGHEST_CUTOFF * side.base) for side in (self.q, self.r))
        cutoff = np.maximum(q_lacks * q, r_lacks * self.ratio * r)
        return np.asarray((_CUTOFF_SD * cutoff) ** 2 + _EXCLUDING_BACKGROUND_SD**2 * self._bleed)

    def _variance(self, level: Floats, scale: Floats) -> Floats:
        """The variance of the difference if the ion's true size were `level` on both sides.

        It grows with both arguments.
        """
        q, r = self.q_curve / self.q.injections, self.r_curve / self.r.injections
        noise = q[:, :1] + scale * scale * r[:, :1]
        noise = noise + level * (q[:, 1:2] + scale * r[:, 1:2] + level * (q[:, 2:] + r[:, 2:]))
        return np.asarray(self.excess * noise + (_DRIFT * level) ** 2 + self.bleed_variance)

    def _shared_shift(self) -> Floats:
        """Where the fit starts: the logarithm of the scale that matches the ions that both sides have, over `ratio`."""
        both = (self.q.mean > 0) & (self.r.mean > 0)
        q, r = ((side.mean * both).sum(axis=1) / side.total[:, 0] + _LEAST_SHARE for side in (self.q, self.r))
        return np.asarray(np.log(q / r))

    def align(self, freedom: Freedom, allowance: Allowance | None = None) -> AlignedDifferences:
        """Scale and tilt the reference to fit the questioned side. `allowance` only weights the ions in that fit."""
        powers = np.log(np.maximum(self.mz, 1) / _CENTRE_MZ)[:, None] ** np.arange(5)
        basis = powers[:, :3]
        precision = np.array([_SCALE_PRECISION, freedom.tilt**-2, freedom.bend**-2])
        fitted, most = np.zeros((len(self.ratio), 3)), np.log(freedom.reach)
        fitted[:, 0] = np.clip(self._shared_shift(), -most, most)
        scale = self.ratio * np.exp(fitted[:, :1])
        for step in range(freedom.steps + 1):
            reference = scale * self.r.mean
            level, difference = (self.q.mean + reference) / 2, self.q.mean - reference
            variance = self._variance(level, scale)
            if step == freedom.steps:
                break
            variance += self.cutoff_variance
            if allowance is not None:
                variance += allowance.variance(level, self.base)
            weight = level / (variance + (difference / _OUTLIER) ** 2)
            normal = ((weight * level) @ powers)[:, [[0, 1, 2], [1, 2, 3], [2, 3, 4]]] + np.diag(precision)
            gradient = (weight * difference) @ basis - precision * fitted
            fitted = fitted + np.linalg.solve(normal, gradient[..., None])[..., 0]
            scale = self.ratio * np.exp(np.clip(fitted @ basis.T, -most, most))
        excess = self.cutoff_variance * (difference * self.cutoff_gap > 0)  # on the side that loses more
        variance += self.cutoff_variance - excess
        unstated = self._unstated(self.q.mean < self.q.smallest, self.r.mean < self.r.smallest)
        half = np.log(2) / 2
        low, high = (np.clip(fitted @ [1, x, x * x], -most, most) for x in (-half, half))
        tilt = (high - low) / (2 * half)
        return AlignedDifferences(self.q.mean, reference, variance, excess, unstated, self.base, tilt)

    def lower_bound(self, freedom: Freedom, allowance: Allowance) -> Floats:
        """A value that the statistic cannot fall below, under any permitted alignment and with any further ions."""
        high = self.ratio * freedom.reach
        most, least = high * self.r.mean, self.ratio / freedom.reach * self.r.mean
        gap = np.maximum(0.0, np.maximum(self.q.mean - most, least - self.q.mean))
        level = (self.q.mean + most) / 2
        variance = self._variance(level, high) + self.cutoff_variance + allowance.variance(level, self.base)
        return mean_of_largest(gap / np.sqrt(variance + self._unstated(True, True)))

    def detection_limit(self, limit: float, allowance: Allowance) -> Floats:
        """How large an ion must be, as a share of the largest ion, for its absence from one side to show.

        It shows when the difference is `limit` standard errors.
        """
        q, r = self.q_curve / self.q.injections, self.r_curve / self.r.injections
        ratio = self.ratio[:, 0]
        constant = q[:, 0] + ratio**2 * r[:, 0] + self.cutoff_variance[:, 0]
        constant += (allowance.of_base * self.base[:, 0]) ** 2
        linear = (q[:, 1] + ratio * r[:, 1]) / 2
        square = np.maximum(
            limit**-2 - (q[:, 2] + r[:, 2] + _DRIFT**2 + allowance.of_ion**2) / 4, _LEAST_SQUARE
        )
        abundance = (linear + np.sqrt(linear**2 + 4 * square * constant)) / (2 * square)
        return np.asarray(np.minimum(abundance / self.base[:, 0], 1.0))


@dataclass(frozen=True)
class SidePairing:
    """Two collections of sides, from which pairs are drawn by row number."""

    questioned: MeasuredSides
    reference: MeasuredSides
    mz: Ints
    borrowing: Borrowing

    @cached_property
    def late_start(self) -> Ints:
        """For every pair, the m/z under which one side may not have been scanned. It is usually 0.

        Most files state no scan range. So a late start is suspected where one side has no ions and the other has
        large ones.
        """
        first, second = self.questioned, self.reference
        return np.maximum(
            _unscanned_under(first, second, self.mz), _unscanned_under(second, first, self.mz).T
        )

    def at(self, rows: Ints, others: Ints, columns: Ints) -> Pairs:
        q, r = self.questioned.take(rows, columns), self.reference.take(others, columns)
        return Pairs(q, r, self.mz[columns], self.borrowing)

    def chunks(self, rows: Ints, others: Ints) -> Iterator[tuple[slice, Pairs]]:
        """The pairs a few at a time, without the m/z at which none of them has an ion."""
        for start in range(0, len(rows), _CHUNK):
            part = slice(start, start + _CHUNK)
            i, j = rows[part], others[part]
            used = self.questioned.mean[i].any(axis=0) | self.reference.mean[j].any(axis=0)
            yield part, self.at(i, j, np.flatnonzero(used))

    def statistics(self, rows: Ints, others: Ints) -> Floats:
        """The statistic within one series."""
        parts = [p.align(WITHIN_SERIES).statistic(Allowance()) for _, p in self.chunks(rows, others)]
        return np.concatenate(parts)

    def lower_bounds(self, freedom: Freedom, allowance: Allowance, beyond: float) -> Floats:
        """A lower bound for every pair, from leading ions alone. Work on a pair stops once past `beyond`."""
        bounds = np.zeros((len(self.questioned.mean), len(self.reference.mean)))
        for axis, side in enumerate((self.questioned, self.reference)):
            leading = np.argsort(-side.mean, axis=1)[:, :_LEADING_IONS]
            pending = np.argwhere(bounds <= beyond)
            for start in range(0, len(pending), _CHUNKS_AT_ONCE * _CHUNK):
                part = pending[start : start + _CHUNKS_AT_ONCE * _CHUNK].T
                lower_bounds = self.at(part[0], part[1], leading[part[axis]]).lower_bound(freedom, allowance)
                bounds[part[0], part[1]] = np.maximum(bounds[part[0], part[1]], lower_bounds)
        return np.where(self.late_start > 0, 0.0, bounds)


def _unscanned_under(sides: MeasuredSides, others: MeasuredSides, mz: Ints) -> Ints:
    """For each side and each other side: the side's first m/z if the other has ions below and above it, or else 0."""
    first = (sides.mean > 0).argmax(axis=1)
    sizeable = (others.mean > _SIZEABLE * others.base) & ~np.isin(mz, BACKGROUND_MZ)
    low = np.where(sizeable.any(axis=1), sizeable.argmax(axis=1), len(mz))
    high = len(mz) - 1 - (others.mean[:, ::-1] > 0).argmax(axis=1)
    start = np.where(mz[first] <= _LATEST_START, mz[first], 0)
    return np.asarray(start[:, None] * ((low < first[:, None]) & (first[:, None] <= high)))


def mean_of_largest(values: Floats) -> Floats:
    """The mean of the `TOP_IONS` largest absolute values in each row."""
    values = np.abs(values)
    if values.shape[1] > TOP_IONS:
        values = np.partition(values, -TOP_IONS, axis=1)[:, -TOP_IONS:]
    return np.asarray(values.sum(axis=1) / TOP_IONS)

"""The arithmetic of the t-test at every m/z. "df" is the degrees of freedom, and "sd" the standard deviation."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import ROUNDING
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.published.student import critical_t
from spectraseal.methods.published.welch.details import OneSidedLimit
from spectraseal.spectra.spectrum import Floats

Rounding = Literal["down", "up", "none"]
_DF_TOLERANCE = 1e-9  # a df this close to a whole number is that number, whichever way it is rounded
_TINY_VARIANCE = 1e-200  # added to a variance, so that nothing is divided by zero
# Critical values are tabulated at this many points for each degree of freedom. The project's own choice, for speed.
_DF_STEPS = 64
# The detection limit is sought on a grid of shares of the base peak, which is then refined several times. The
# project's own choice.
_SMALLEST_SIZE, _LARGEST_SIZE, _SIZES = 1e-11, 1e4, 1500
_REFINEMENTS, _FINER_SIZES = 7, 65


@dataclass(frozen=True)
class Side:
    """Means and variances of the mean, on the scale where the base peak is 1. Leading axes are compounds."""

    mean: Floats
    variance: Floats
    n: int  # 1 for a library spectrum, which is taken as exact
    base: Floats  # the base peak before scaling

    @property
    def sd(self) -> Floats:
        return np.sqrt(self.variance * self.n)


def summarise(injections: Floats, model: NoiseModel | None) -> Side:
    """One side's means and variances. The sd comes from the noise model if there is one, and else
    from the replicates.
    """
    mean = injections.mean(axis=-2)
    base = mean.max(axis=-1, keepdims=True)
    if model is not None:
        n, sd = model.n, model.sd(mean)
    elif (n := injections.shape[-2]) == 1:
        sd = np.zeros_like(mean)
    else:
        sd = injections.std(axis=-2, ddof=1)
        sd[sd <= ROUNDING * mean] = 0
    return Side(mean / base, (sd / base) ** 2 / n, n, base[..., 0])


def round_df(df: Floats, rounding: Rounding) -> Floats:
    if rounding == "down":
        return np.floor(df + _DF_TOLERANCE)
    return np.ceil(df - _DF_TOLERANCE) if rounding == "up" else df


@dataclass(frozen=True)
class TTest:
    """The test between sides of `n1` and `n2` replicates. Where `n2` is 1 it is the one-sample test."""

    n1: int
    n2: int
    confidence: float
    rounding: Rounding

    @property
    def most_df(self) -> int:
        return self.n1 + self.n2 - 2

    def statistics(self, difference: Floats, v1: Floats, v2: Floats) -> tuple[Floats, Floats]:
        """t and the rounded df. With no variance, t is 0 for equal means and infinite for unequal ones."""
        total, gap = v1 + v2, np.abs(difference)
        with np.errstate(divide="ignore", invalid="ignore"):
            t = np.where(gap <= ROUNDING, 0.0, gap / np.sqrt(total))
            df = 1 / ((v1 / total) ** 2 / (self.n1 - 1) + (v2 / total) ** 2 / max(self.n2 - 1, 1))
        return t, round_df(np.where(total > 0, df, self.most_df), self.rounding)

    def limits(self, df: Floats) -> Floats:
        if self.rounding == "none":
            return critical_t(df, self.confidence)
        return critical_t(np.arange(1, self.most_df + 1), self.confidence)[df.astype(np.intp) - 1]

    def ratios(self, difference: Floats, v1: Floats, v2: Floats) -> Floats:
        """Each ion's t statistic divided by its critical value. Above 1, the ion tells the spectra apart."""
        t, df = self.statistics(difference, v1, v2)
        return t / self.limits(df)

    def largest_ratios(self, first: Side, second: Side) -> Floats:
        """The largest of `ratios` for every pair of sides from two stacks.

        For speed, the ion with the largest t is tested first, and df is worked out only for ions that could beat it.
        """
        used = first.mean.any(axis=0) | second.mean.any(axis=0)
        m1, v1, m2, v2 = (
            np.ascontiguousarray(values[:, used])
            for values in (first.mean, first.variance, second.mean, second.variance)
        )
        squared, total, padded = np.empty_like(m2), np.empty_like(m2), v2 + _TINY_VARIANCE
        rows = np.arange(len(m2))
        # Limits on a grid of df. Each, rounded up the grid, is a lower bound for any df just below it.
        steps = _DF_STEPS
        grid = critical_t(np.arange(steps, steps * self.most_df + 2) / steps, self.confidence)
        largest = np.empty((len(m1), len(m2)))
        for i, best in enumerate(largest):
            np.square(np.subtract(m2, m1[i], out=squared), out=squared)
            squared /= np.add(padded, v1[i], out=total)
            top = squared.argmax(axis=1)
            best[:] = self.ratios(m1[i, top] - m2[rows, top], v1[i, top], v2[rows, top])
            places = np.flatnonzero(squared > ((best * grid[-1]) ** 2)[:, None])
            pairs, ions = np.divmod(places, m2.shape[1])
            t, df = self.statistics(m1[i, ions] - m2.take(places), v1[i, ions], v2.take(places))
            rivals = t / grid[np.ceil((df - 1) * steps).astype(np.intp)] > best[pairs]
            np.maximum.at(best, pairs[rivals], t[rivals] / self.limits(df[rivals]))
        return largest


def detection_limits(
    test: TTest, first: Side, second: Side, model: NoiseModel | None, has_counts: tuple[bool, bool]
) -> tuple[OneSidedLimit, OneSidedLimit]:
    """The limits for an ion only in the first side, and for one only in the second.

    A rounded df steps down as the ion grows, so a small ion can fail where a larger one passes. The limit
    is the size above which every ion fails.
    """

    def variance(side: Side, size: Floats) -> Floats:
        if model is None or side.n == 1:
            return np.zeros_like(size)
        return np.asarray((model.sd(size * side.base) / side.base) ** 2 / side.n)

    def limit(side: Side, other: Side, counted: bool) -> OneSidedLimit:
        def fails(size: Floats, own: Floats | None = None) -> NDArray[np.bool_]:
            both = [variance(side, size) if own is None else own, variance(other, np.zeros_like(size))]
            return test.ratios(size, *(both if side is first else reversed(both))) > 1

        rsd = None
        if model is None:
            # Replicates give no scatter for an ion that they lack, so the limit comes from the ions that the side has.
            sizes = side.mean[side.mean > 0]
            passing = sizes[~fails(sizes, side.variance[side.mean > 0])].max(initial=0.0)
            size = float(passing) if passing < 1 else None
            if side.n > 1:
                rsd = float(100 * np.sqrt(side.n) / critical_t(side.n - 1, test.confidence))
        else:
            # Sizes above the largest ion are tried only if an ion as large as that would pass.
            reach = 1.0 if fails(np.ones(1))[0] else _LARGEST_SIZE
            sizes, size = np.geomspace(_SMALLEST_SIZE, reach, _SIZES), None
            if fails(sizes[-1:])[0]:
                for _ in range(_REFINEMENTS):
                    last = min(np.flatnonzero(~fails(sizes)).max(initial=0), len(sizes) - 2)
                    sizes = np.linspace(sizes[last], sizes[last + 1], _FINER_SIZES)
                size = float(sizes[-1])
        return OneSidedLimit(
            percent=None if size is None else 100 * size,
            counts=size * float(side.base) if size is not None and counted else None,
            largest_rsd_percent=rsd,
        )

    return limit(first, second, has_counts[0]), limit(second, first, has_counts[1])

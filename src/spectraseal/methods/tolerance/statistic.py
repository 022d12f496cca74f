"""Each ion's difference against its tolerance, for many pairs at once."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spectraseal.methods.tolerance import allowances, background
from spectraseal.methods.tolerance.alignment import align
from spectraseal.methods.tolerance.allowances import ERRORS, Mask
from spectraseal.methods.tolerance.parameters import OTHER_SERIES, Margin, ToleranceParameters
from spectraseal.methods.tolerance.sides import Sides
from spectraseal.spectra.spectrum import Doubt, Floats, Ints

TOP_IONS = (
    3  # the statistic rests on this many ions. It was chosen with the tolerances, as docs/tuning.md says
)
OTHER_TUNE = 0.75  # a tilt that shows the tunes to differ, whatever the files say
# Background is asked to explain only the part of a difference beyond the routine tolerance divided by this. The
# project's own choice.
_ROUTINE_DIVISOR = 4


@dataclass(frozen=True)
class Differences:
    """Arrays have one row a pair. Abundances are shares of the pair's base peak."""

    mz: Ints
    questioned: Floats
    reference: Floats  # aligned
    tolerance: Floats
    ratio: Floats  # each difference over its tolerance
    excluding: Floats  # the same after noise and every doubt; above 0 where the questioned ion is the larger
    excused: Mask  # ions beyond their tolerance that a doubt explains, wholly or in part
    excused_share: Floats  # their differences, over the spectrum's whole signal
    noise: Floats  # each difference's standard error
    tilt: Floats
    floors: Floats  # (pair, side), as shares of each side's own base peak
    ions: Ints  # on the side with fewer

    @cached_property
    def statistic(self) -> Floats:
        return of_largest(self.ratio)

    @cached_property
    def exclusion_statistic(self) -> Floats:
        """No more than either side's largest surplus, since a co-eluting compound adds to one side alone."""
        surplus = np.minimum(self.excluding.max(axis=1), -self.excluding.min(axis=1))
        return np.asarray(np.clip(surplus, 0, of_largest(self.excluding)))


def measure(q: Sides, r: Sides, mz: Ints, parameters: ToleranceParameters, margin: Margin) -> Differences:
    """Each questioned side against the reference in the same row."""
    scale, tilt = align(q, r, mz)
    base = (q.mean + scale * r.mean).max(axis=1, keepdims=True) / 2
    first, second = q.mean / base, scale * r.mean / base
    floors = q.floor / base, scale * r.floor / base
    errors = np.sqrt(q.variance) / base, scale * np.sqrt(r.variance) / base
    level, noise = (first + second) / 2, np.hypot(*errors)

    seen = allowances.above_floors(first, second, floors)
    seen = allowances.across_edges(seen, q.marked(Doubt.EDGE) | r.marked(Doubt.EDGE), mz)
    lost = allowances.swamped(first, second, mz) | allowances.swamped(second, first, mz)
    left = ~lost * allowances.after_doubts(seen, q, r, errors)

    routine = parameters.tolerance(level, of_root=sparseness(level, parameters.rich))
    added = background.allowance(np.maximum(np.abs(first - second) - routine / _ROUTINE_DIVISOR, 0), mz) ** 2
    added += (allowances.SPILL * allowances.beside(level, mz)) ** 2
    tolerance = np.sqrt(routine**2 + added)
    wider = parameters.tolerance(level, *_factors(margin, tilt)) ** 2 + added
    wider += (ERRORS * noise) ** 2 + np.maximum(*floors) ** 2
    wider *= (1 + np.maximum(_shared(q), _shared(r))) ** 2
    sound = ~(q.marked(Doubt.SHARED | Doubt.CLIPPED) | r.marked(Doubt.SHARED | Doubt.CLIPPED))
    excused = (np.abs(seen) > tolerance) & (np.abs(left) < np.abs(seen))
    return Differences(
        mz=mz,
        questioned=first,
        reference=second,
        tolerance=tolerance,
        ratio=np.abs(left) / tolerance,
        excluding=sound * left / np.sqrt(wider),
        excused=excused,
        excused_share=(excused * np.abs(seen)).sum(axis=1) / level.sum(axis=1),
        noise=noise,
        tilt=tilt,
        floors=np.hstack([q.floor, r.floor]),
        ions=np.minimum(np.count_nonzero(q.mean, axis=1), np.count_nonzero(r.mean, axis=1)),
    )


def sparseness(level: Floats, rich: float) -> Floats:
    """A factor on `of_root`, under 1 where one ion holds most of the signal.

    At a given amount of compound such a base peak is taller, and the small ions vary by a smaller share of it.
    """
    return np.asarray(np.sqrt(np.minimum(level.sum(axis=1, keepdims=True) / rich, 1.0)))


def of_largest(values: Floats) -> Floats:
    """The root mean square of each row's largest few, whatever their signs."""
    squares, rows, total = values**2, np.arange(len(values)), np.zeros(len(values))
    for _ in range(TOP_IONS):  # quicker than a partition, where most values are 0
        at = rows, squares.argmax(axis=1)
        total += squares[at]
        squares[at] = 0
    return np.sqrt(total / TOP_IONS)


def _shared(side: Sides) -> Floats:
    """The share of its signal that a neighbour also gives. The more, the less sure the scale of all its ions."""
    return np.asarray(
        np.sum(side.mean * side.marked(Doubt.SHARED), axis=1, keepdims=True)
        / side.mean.sum(axis=1, keepdims=True)
    )


def _factors(margin: Margin, tilt: Floats) -> tuple[Floats, Floats]:
    retuned = np.abs(tilt)[:, None] > OTHER_TUNE
    return (
        np.maximum(margin.of_ion, retuned * OTHER_SERIES.of_ion),
        np.maximum(margin.of_root, retuned * OTHER_SERIES.of_root),
    )

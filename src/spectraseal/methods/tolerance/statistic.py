"""Each ion's difference against its tolerance, for many pairs at once."""

from dataclasses import dataclass

import numpy as np

from spectraseal.methods.tolerance import allowances, background
from spectraseal.methods.tolerance.alignment import align
from spectraseal.methods.tolerance.allowances import ERRORS, Mask
from spectraseal.methods.tolerance.parameters import OTHER_SERIES, Margin, ToleranceParameters
from spectraseal.methods.tolerance.sides import Sides
from spectraseal.spectra.spectrum import Doubt, Floats, Ints

# The statistic rests on this many ions. It was chosen with the tolerances, as docs/tuning.md says.
TOP_IONS = 3
OTHER_TUNE = 0.75  # a tilt that shows the tunes to differ, whatever the files say
# Background is asked to explain only the part of a difference beyond the routine tolerance divided by this. The
# project's own choice.
_ROUTINE_DIVISOR = 4
# The multiple of `rich` from which a spectrum's tolerance widens again. It was chosen as docs/tuning.md says.
_VERY_RICH = 2.0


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
    statistic: Floats
    exclusion_statistic: Floats

    def of_pair(self, row: int) -> "Differences":
        """One pair, with only the ions that either of its sides has."""
        at, ions = slice(row, row + 1), (self.questioned[row] + self.reference[row]).nonzero()[0]
        return Differences(
            mz=self.mz[ions],
            questioned=self.questioned[at].take(ions, axis=1),
            reference=self.reference[at].take(ions, axis=1),
            tolerance=self.tolerance[at].take(ions, axis=1),
            ratio=self.ratio[at].take(ions, axis=1),
            excluding=self.excluding[at].take(ions, axis=1),
            excused=self.excused[at].take(ions, axis=1),
            excused_share=self.excused_share[at],
            noise=self.noise[at].take(ions, axis=1),
            tilt=self.tilt[at],
            floors=self.floors[at],
            ions=self.ions[at],
            statistic=self.statistic[at],
            exclusion_statistic=self.exclusion_statistic[at],
        )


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

    spread = fragmentation(first, second, parameters.rich)
    routine = parameters.tolerance(level, of_root=spread)
    added = background.allowance(np.maximum(np.abs(first - second) - routine / _ROUTINE_DIVISOR, 0), mz) ** 2
    added += (allowances.SPILL * allowances.beside(level, mz)) ** 2
    tolerance = np.sqrt(routine**2 + added)
    of_ion, of_root = _factors(margin, tilt)
    wider = parameters.tolerance(level, of_ion, of_root * np.maximum(spread, 1)) ** 2 + added
    wider += (ERRORS * noise) ** 2 + np.maximum(*floors) ** 2
    wider *= (1 + np.maximum(_shared(q), _shared(r))) ** 2
    reliable = ~(q.marked(Doubt.SHARED | Doubt.CLIPPED) | r.marked(Doubt.SHARED | Doubt.CLIPPED))
    excused = (np.abs(seen) > tolerance) & (np.abs(left) < np.abs(seen))
    ratio, excluding = np.abs(left) / tolerance, reliable * left / np.sqrt(wider)
    # An exclusion needs a surplus on each side, since a co-eluting compound adds to one side alone.
    surplus = np.minimum(excluding.max(axis=1), -excluding.min(axis=1))
    return Differences(
        mz=mz,
        questioned=first,
        reference=second,
        tolerance=tolerance,
        ratio=ratio,
        excluding=excluding,
        excused=excused,
        excused_share=(excused * np.abs(seen)).sum(axis=1) / level.sum(axis=1),
        noise=noise,
        tilt=tilt,
        floors=np.concatenate([q.floor, r.floor], axis=1),
        ions=np.minimum((q.mean > 0).sum(axis=1), (r.mean > 0).sum(axis=1)),
        statistic=of_largest(ratio),
        exclusion_statistic=np.minimum(np.maximum(surplus, 0), of_largest(excluding)),
    )


def fragmentation(first: Floats, second: Floats, rich: float) -> Floats:
    """A factor on `of_root`, for how far the compound's signal is spread over its ions.

    At a given amount of compound, the base peak is tall if it holds most of the signal, and the small ions then
    vary by a small share of it. If the compound breaks into very many ions, its base peak is short, and they vary
    by a large share of it. The poorer side decides that, so that one side's noise cannot widen the tolerance.
    """
    ours, theirs = first.sum(axis=1, keepdims=True) / rich, second.sum(axis=1, keepdims=True) / rich
    sparse, very_rich = np.minimum((ours + theirs) / 2, 1.0), np.minimum(ours, theirs) / _VERY_RICH
    return np.asarray(np.sqrt(np.maximum(sparse, very_rich)))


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

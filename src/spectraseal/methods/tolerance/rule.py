"""How the tolerance test gets from differences to a verdict.

An association needs the differences to lie within the tolerance, in which noise has no part, and spectra good
enough to have shown one. An exclusion needs them to lie far outside it after noise and every doubt are allowed for.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, Context
from spectraseal.methods.tolerance import allowances, background
from spectraseal.methods.tolerance import parameters as margins
from spectraseal.methods.tolerance.allowances import ERRORS, Mask
from spectraseal.methods.tolerance.parameters import ToleranceParameters
from spectraseal.methods.tolerance.sides import Sides, summarise
from spectraseal.methods.tolerance.statistic import TOP_IONS, Differences, fragmentation, measure
from spectraseal.spectra.nominal import among
from spectraseal.spectra.spectrum import Doubt, Floats, Ints

# Past any of these, finding no difference says too little to call the spectra indistinguishable. They were
# chosen with the tolerances, on the data that docs/tuning.md names.
LEAST_IONS = 5
MOST_FLOOR = 0.08  # of the base peak
MOST_EXCUSED = 0.2  # of a spectrum's signal

# For the shortcut of `Rule.outright`. They are set so wide that the full test excludes such pairs too.
_PLAIN_LEVELS = np.array([0.1, 0.2, 0.4, 0.7])[:, None, None]  # of the base peak
_PLAIN_FOLD = 10.0
_CHUNK = 48  # pairs at a time: the arrays then stay in the processor's cache
# The most times that the estimate of the detection limit is refined. The project's own choice.
_LIMIT_STEPS = 40
_LIMIT_SETTLED = 1e-9  # a change that is too small to show in the recorded limit


class Rule:
    """The test as it applies to two stacks shaped (side, injection, m/z)."""

    def __init__(
        self, questioned: Floats, reference: Floats, parameters: ToleranceParameters, context: Context
    ) -> None:
        counted = context.questioned_has_counts, context.reference_has_counts
        self.questioned, self.reference = (
            summarise(stack, fits, context.threshold * has)
            for stack, fits, has in zip((questioned, reference), context.fits, counted, strict=True)
        )
        self.parameters, self.mz = parameters, context.mz
        if context.same_series:
            self.margin = margins.IN_COUNTS if all(counted) else margins.SCALED
        else:
            self.margin = margins.OTHER_SERIES if all(counted) else margins.LIBRARY

    def differences(self, rows: Ints, others: Ints) -> Iterator[tuple[slice, Differences]]:
        """Each of the questioned `rows` against the reference in the same place of `others`, a few at a time."""
        for start in range(0, len(rows), _CHUNK):
            part = slice(start, start + _CHUNK)
            i, j = rows[part], others[part]
            used = np.flatnonzero(self.questioned.mean[i].any(axis=0) | self.reference.mean[j].any(axis=0))
            q, r = self.questioned.take(i, used), self.reference.take(j, used)
            yield part, measure(q, r, self.mz[used], self.parameters, self.margin)

    def verdicts(self, found: Differences) -> NDArray[np.int8]:
        """For pairs that do not differ `outright`."""
        within = found.statistic <= self.parameters.association
        excluded = ~within & (found.exclusion_statistic > self.parameters.exclusion_limit)
        sharp = (found.floors.max(axis=1) <= MOST_FLOOR) & (found.ions >= LEAST_IONS)
        sharp &= found.excused_share <= MOST_EXCUSED
        codes = np.where(excluded, DISTINGUISHABLE, np.where(within & sharp, INDISTINGUISHABLE, INCONCLUSIVE))
        return codes.astype(np.int8)

    def outright(self) -> Mask:
        """For every pair: each side has a sizeable, reliable ion that is ten times smaller on the other.

        No alignment could mend that, so such a pair needs none.
        """
        (q_has, q_lacks), (r_has, r_lacks) = self._plain(self.questioned), self._plain(self.reference)
        found = (q_has @ r_lacks.T > 0) & (q_lacks @ r_has.T > 0)
        usual = self.parameters.exclusion_limit <= 2 * ToleranceParameters().exclusion
        return np.asarray(found & usual & (self.margin != margins.LIBRARY))

    def outright_in_pairs(self) -> Mask:
        """`outright`, for each questioned side against the reference in the same place."""
        first, second = self.questioned.mean, self.reference.mean
        possible = np.ones(len(first), dtype=np.bool_)
        for side, other in ((first, second), (second, first)):
            possible &= ((side > _PLAIN_LEVELS.min()) & (side > _PLAIN_FOLD * other)).any(axis=1)
        return self.outright().diagonal() if possible.any() else possible

    def judge_all(self) -> tuple[NDArray[np.int8], Floats]:
        """Every pair's verdict and statistic. A pair that differs outright gets infinity."""
        outright = self.outright()
        codes = np.full(outright.shape, DISTINGUISHABLE, dtype=np.int8)
        statistics = np.full(codes.shape, np.inf)
        rows, columns = np.nonzero(~outright)
        for part, found in self.differences(rows, columns):
            at = rows[part], columns[part]
            codes[at], statistics[at] = self.verdicts(found), found.statistic
        return codes, statistics

    def detection_limit(self, found: Differences) -> float:
        """The share of the base peak at which one ion that the other side lacks rules out an association."""
        floor = float(found.floors.max())
        spread = fragmentation(found.questioned, found.reference, self.parameters.rich).item()
        share, reach = 1.0, self.parameters.association * TOP_IONS**0.5
        for _ in range(_LIMIT_STEPS):
            before, share = (
                share,
                min(1.0, floor + reach * self.parameters.tolerance(share / 2, of_root=spread)),
            )
            if abs(before - share) < _LIMIT_SETTLED:
                break
        return share

    def _plain(self, side: Sides) -> tuple[NDArray[np.float32], NDArray[np.float32]]:
        """At each level and m/z: whether the side surely has an ion that large, and whether it surely lacks one."""
        reliable, error = ~side.marked(~Doubt.WEAK), ERRORS * np.sqrt(side.variance)
        least = side.mean - error - background.MOST * among(self.mz, background.ALL)
        most = np.maximum(side.mean + error, side.floor)
        swamping = (side.mean == 0) * allowances.beside(side.mean, self.mz) / allowances.SWAMPING
        has = reliable & (least > _PLAIN_LEVELS)
        lacks = reliable & (np.maximum(_PLAIN_FOLD * most, swamping) < _PLAIN_LEVELS)
        return np.hstack(list(has), dtype=np.float32), np.hstack(list(lacks), dtype=np.float32)

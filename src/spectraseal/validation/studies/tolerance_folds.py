"""The tolerance test, cross-validated: its two most telling constants never saw the families that they judge.

The shipped association limit and `rich` were chosen with the NIST standards in view. So both are chosen again
without each fold of isomer families and each two folds, by one fixed rule. For each value of `rich` on a grid, the
limit holds a set share of same-compound pairs. The value that then associates the fewest hard pairs is taken.
The test's form, and its other constants, cannot be chosen again in this way.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement, product
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import Context, Table
from spectraseal.methods.tolerance.parameters import ToleranceParameters
from spectraseal.methods.tolerance.rule import Rule
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.draws import SEED, deal, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.studies.calibrated import family_folds

_GRID = (1.0, 1.5, 2.0, 2.5, 3.0, 4.0)  # 1 turns the factor off
_HELD = 0.96  # of same-compound pairs of single injections, as for the shipped limit
_DRAWS = 20


@dataclass(frozen=True)
class HeldOutTolerance:
    """Called like `all_pairs`. `rows` says which standards the two stacks hold, if not all."""

    folds: Ints
    parameters: dict[frozenset[int], ToleranceParameters]  # each chosen without the folds that are its key

    @classmethod
    def choose(cls, standards: Standards) -> Self:
        folds = family_folds(standards.families)
        same = np.eye(len(standards), dtype=bool)
        rows, others = np.nonzero(same | standards.hard_pairs(DEFAULT_RANGE, DEFAULT_BOUNDARY))
        statistics = np.array([_statistics(standards, rows, others, rich) for rich in _GRID])
        parameters = {}
        for without in combinations_with_replacement(np.unique(folds).tolist(), 2):
            kept = ~np.isin(folds[rows], without) & ~np.isin(folds[others], without)
            limits = np.quantile(statistics[..., kept & (rows == others)], _HELD, axis=(1, 2)).round(3)
            confused = (statistics[..., kept & (rows != others)] <= limits[:, None, None]).sum(axis=(1, 2))
            best = int(confused.argmin())
            limit = min(float(limits[best]), ToleranceParameters().exclusion)
            parameters[frozenset(without)] = ToleranceParameters(rich=_GRID[best], association=limit)
        return cls(folds, parameters)

    def __call__(
        self, questioned: Floats, reference: Floats, context: Context, *, rows: Ints | None = None
    ) -> tuple[NDArray[np.int8], Floats]:
        folds = self.folds if rows is None else self.folds[rows]
        verdicts = np.empty((len(questioned), len(reference)), dtype=np.int8)
        statistics = np.empty(verdicts.shape)
        for fold, other in product(np.unique(folds).tolist(), repeat=2):
            first, second = folds == fold, folds == other
            rule = Rule(
                questioned[first], reference[second], self.parameters[frozenset((fold, other))], context
            )
            block = np.ix_(first, second)
            verdicts[block], statistics[block] = rule.judge_all()
        return verdicts, statistics

    def table(self) -> Table:
        chosen = {
            f"Without fold {' and '.join(str(fold + 1) for fold in sorted(without))}": parameters
            for without, parameters in self.parameters.items()
        }
        chosen["The product's defaults"] = ToleranceParameters()
        return Table(
            "The constants of tolerance in its cross-validated rows, each chosen without the standards that it judged.",
            ("Chosen", "Association limit", "Rich"),
            tuple(
                (name, f"{constants.association:.3f}", f"{constants.rich:g}")
                for name, constants in chosen.items()
            ),
        )


def _statistics(standards: Standards, rows: Ints, others: Ints, rich: float) -> Floats:
    """Of those pairs, one injection against one, shaped (draw, pair)."""
    stack = standards.stack(DEFAULT_RANGE, DEFAULT_BOUNDARY)
    context, found = Context(np.arange(DEFAULT_RANGE[0], DEFAULT_RANGE[1] + 1)), []
    for draw in range(_DRAWS):
        order = replicate_order(standards.sizes, draw, SEED + 1)
        rule = Rule(
            deal(stack, order, 0, 1), deal(stack, order, 1, 1), ToleranceParameters(rich=rich), context
        )
        found.append(np.concatenate([part.statistic for _, part in rule.differences(rows, others)]))
    return np.array(found)

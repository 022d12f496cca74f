"""The tolerance test, cross-validated: two of its constants are chosen without the families that they then judge.

The shipped association limit and `rich` were chosen with the NIST standards in view. So both are chosen again without
each fold of isomer families, and without each two folds, by one fixed rule. For each value of `rich` on a grid, the
limit is set so that a fixed share of same-compound pairs pass. The value that then associates the fewest similar
compounds is taken. The test's form, and its other constants, cannot be chosen again in this way.
"""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Self

import numpy as np

from spectraseal.methods.base import Context, Table
from spectraseal.methods.tolerance.parameters import ToleranceParameters
from spectraseal.methods.tolerance.rule import Rule
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Floats, Ints
from spectraseal.validation.draws import SEED, deal, replicate_order
from spectraseal.validation.standards import Standards
from spectraseal.validation.studies.calibrated import Verdicts, family_folds, judge_by_folds

# These three are the project's own choices.
_GRID = (1.0, 1.5, 2.0, 2.5, 3.0, 4.0)  # 1 turns the factor off
_PASSING = 0.96  # the share of same-compound pairs of single injections that pass, as under the shipped limit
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
            limits = np.quantile(statistics[..., kept & (rows == others)], _PASSING, axis=(1, 2)).round(3)
            confused = (statistics[..., kept & (rows != others)] <= limits[:, None, None]).sum(axis=(1, 2))
            best = int(confused.argmin())
            limit = min(float(limits[best]), ToleranceParameters().exclusion)
            parameters[frozenset(without)] = ToleranceParameters(rich=_GRID[best], association=limit)
        return cls(folds, parameters)

    def __call__(
        self, questioned: Floats, reference: Floats, context: Context, *, rows: Ints | None = None
    ) -> Verdicts:
        def judge(first: Ints, second: Ints, *folds: int) -> Verdicts:
            return Rule(
                questioned[first], reference[second], self.parameters[frozenset(folds)], context
            ).judge_all()

        return judge_by_folds(self.folds, rows, judge)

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
    """The statistics of those pairs, one injection against one, shaped (draw, pair)."""
    stack = standards.stack(DEFAULT_RANGE, DEFAULT_BOUNDARY)
    context, found = Context(np.arange(DEFAULT_RANGE[0], DEFAULT_RANGE[1] + 1)), []
    for draw in range(_DRAWS):
        order = replicate_order(standards.sizes, draw, SEED + 1)
        rule = Rule(
            deal(stack, order, 0, 1), deal(stack, order, 1, 1), ToleranceParameters(rich=rich), context
        )
        found.append(np.concatenate([part.statistic for _, part in rule.differences(rows, others)]))
    return np.array(found)

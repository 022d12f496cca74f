"""What a study of a given size can show, so that the manager knows before the limits are signed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from spectraseal.methods.error_rates import USEFUL_BOUND, Criteria, upper_bound
from spectraseal.methods.wording import count, percent
from spectraseal.validation.bounds import compound_rate, pair_rate, units_for
from spectraseal.validation.own.study import compares_every_pair

# Both are the project's own choices. On public spectra of drugs, about 5% of same-compound pairs are inconclusive.
USUAL_DRAWS, USUAL_INCONCLUSIVE = 100, 0.1
EXPLANATION = (
    "A limit of 0 means that no such error may be seen, and suits a study of any size. Any other limit is on the "
    "95% upper bound for compounds that were never tried, which only many compounds can bring down."
)


@dataclass(frozen=True)
class Reach:
    """The upper bounds that a study would have if it saw no error at all."""

    compounds: int
    false_association: float
    false_exclusion: float

    @classmethod
    def of(cls, compounds: int) -> Self:
        """The best case, in which every compound has the same number of runs."""
        return cls(compounds, upper_bound(0, compounds // 2), upper_bound(0, compounds))

    @classmethod
    def of_runs(cls, runs: Sequence[int]) -> Self:
        """For single injections, from each compound's number of runs. Unequal numbers widen the bounds."""
        if not compares_every_pair(runs, USUAL_DRAWS):
            return cls.of(len(runs))
        sizes = np.array(runs, dtype=np.int64)
        different, same = np.outer(sizes, sizes) - np.diag(sizes**2), sizes * (sizes - 1)
        return cls(len(runs), pair_rate(0 * different, different).upper, compound_rate(0 * same, same).upper)

    @property
    def offered(self) -> Criteria:
        """The limits that `setup` suggests: a useful bound if the study is large enough to meet it,
        and else no errors.
        """
        return Criteria(
            false_association=USEFUL_BOUND * (self.false_association <= USEFUL_BOUND),
            false_exclusion=USEFUL_BOUND * (self.false_exclusion <= USEFUL_BOUND),
            inconclusive=USUAL_INCONCLUSIVE,
            compounds=self.compounds,
        )

    def objection(self, error: str, limit: float) -> str:
        """Why this limit on "false association" or "false exclusion" cannot be met. Empty if it can."""
        # A unit of false association is a pair of compounds.
        least, per_unit = (
            (self.false_association, 2) if error == "false association" else (self.false_exclusion, 1)
        )
        if not limit or least <= limit:
            return ""
        return (
            f"A study of {count(self.compounds, 'compound')} cannot meet a limit of {100 * limit:g}% on {error}s. "
            f"Even with no {error}s at all, a study needs {per_unit * units_for(limit):,} compounds for that, with "
            f"as many runs of each. Give 0, which means that no {error} may be seen, or a limit of "
            f"{percent(least, up=True)} or more."
        )


def out_of_reach(criteria: Criteria) -> list[str]:
    """A sentence for each limit that a study of the plan's fewest compounds would miss even with no error."""
    reach = Reach.of(criteria.compounds)
    objections = (
        reach.objection("false association", criteria.false_association),
        reach.objection("false exclusion", criteria.false_exclusion),
    )
    return list(filter(None, objections))

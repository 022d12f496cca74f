"""A second solution that shows more of a compound than its preparation can explain. Pure."""

from collections.abc import Iterator
from itertools import permutations

from spectraseal.casework.cases.findings import findings, portion_of
from spectraseal.casework.cases.portions import portions
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, declare_caution
from spectraseal.casework.governance import Governance
from spectraseal.catalogue.entry import Effect
from spectraseal.methods.wording import percent

# A choice, not a measurement: a trace gives less signal than its amount predicts, so the margin is wide.
_MARGIN = 10
_MOST_IF_UNSTATED = 100  # the factor that is assumed where the analyst states none


@declare_caution(
    "preparation-unexplained",
    Effect.WARNS,
    rank=86,
    headline="Two solutions of an item differ by more than their preparation explains.",
    detail=f"A compound was detected in the stronger solution at over {_MARGIN} times the amount that the weaker "
    f"solution's detection limit allows. Where no factor is stated, {_MOST_IF_UNSTATED} is assumed.",
    remedy="Check that both vials are of this item, and that nothing contaminated the stronger solution.",
)
def unexplained_rises(lab: Governance, case: Case) -> Iterator[Cause]:
    prepared = (case.spectra[run.spectrum].item for run in case.described.values() if run.preparation)
    for item in filter(None, dict.fromkeys(prepared)):
        of_item = portions(case, item)
        for finding in findings(case, item):
            runs = [run for run in finding.runs if run.surveyed and not run.holds]
            for strong, weak in permutations(runs, 2):
                assert strong.surveyed and weak.surveyed
                amount, limit = strong.surveyed.amount, weak.surveyed.limit
                more, less = portion_of(strong, of_item), portion_of(weak, of_item)
                if strong.result != "detected" or not (amount and limit and more and less):
                    continue
                unstated = any(p.preparation and not p.preparation.factor for p in (more, less))
                factor = more.strength / less.strength * (_MOST_IF_UNSTATED if unstated else 1)
                explains = more.is_stronger_than(less) and not more.is_other_unit_than(less)
                if explains and amount > _MARGIN * factor * limit:
                    text = (
                        f"In item {item}, {finding.standard} gave {percent(amount)} of the standard’s signal in the "
                        f"stronger solution, but less than {percent(limit, up=True)} in the weaker one."
                    )
                    yield Cause(f"{strong.key} {weak.key}", text, (strong.entry.record.seq,))

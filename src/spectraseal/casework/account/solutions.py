"""What is said of an item's units, and of its diluted or concentrated solutions. Pure."""

from collections.abc import Iterator, Sequence

from spectraseal.casework.account.finding import FindingAccount, verdict_of
from spectraseal.casework.account.wording import brief, listed, sentence, tally
from spectraseal.casework.cases.findings import ItemFinding, portion_of, units_of
from spectraseal.casework.cases.portions import Portion, portions
from spectraseal.casework.cases.state import Case
from spectraseal.methods.wording import count

_MOST_NAMED = 8  # units or compounds in one sentence. More than this are counted


def tested(case: Case, item: str) -> Iterator[str]:
    """Say which material the result is for, if that is less than all of the item's units."""
    usable = [portion for run, portion in portions(case, item).items() if not case.holds_on((run,))]
    units = case.measured[item].body.units if item in case.measured else None
    separate = len({portion.unit for portion in usable if portion.unit and not portion.pooled})
    if any(portion.pooled for portion in usable):
        besides = f" {sentence(count(separate, 'unit') + ' also had a vial of its own')}" * bool(separate)
        yield (
            "Material from several units was pooled for testing. A result for the mixture does not show that "
            f"each unit contains a compound.{besides}"
        )
    elif units and 0 < separate < units.tested:
        vials = "one vial" if separate == 1 else f"{separate:,} separate vials"
        yield (
            f"The analyst recorded {units.tested:,} units as tested, but the result comes from {vials}. It does "
            f"not show what each of the {units.tested:,} contains."
        )
    elif units and usable and units.tested < units.received:
        which = f"{units.tested:,} units" if units.tested > 1 else "one unit"
        yield f"The result is for the {which} tested, and says nothing of the rest."
        return
    else:
        return
    if units and units.tested < units.received:
        yield "The result says nothing about the units that were not tested."


def by_unit(findings: Sequence[FindingAccount]) -> Iterator[str]:
    """Give the result in each unit, for each compound whose result is not the same in every unit."""
    by_result: dict[str, list[str]] = {}
    for finding in (finding for finding in findings if finding.found.others):
        names: dict[str, list[str]] = {}
        for portion, found in units_of(finding.found, finding.case):
            if portion.is_own_unit:
                names.setdefault(found.words, []).append(brief(portion.unit, 40))
        if len(names) > 1:
            told = "; ".join(f"{words} in {_some(units)}" for words, units in sorted(names.items()))
            by_result.setdefault(told, []).append(finding.standard)
    for told, standards in by_result.items():
        which = listed(standards) if len(standards) <= _MOST_NAMED else count(len(standards), "compound")
        yield f"The units gave different results for {which}: {told}."


def _some(units: Sequence[str]) -> str:
    return listed(units) if len(units) <= _MOST_NAMED else count(len(units), "unit")


def preparations(case: Case, item: str, findings: Sequence[FindingAccount]) -> Iterator[str]:
    """Say what each solution gave, for the units whose solution was diluted or concentrated."""
    of_item = portions(case, item) if case.described else {}
    changed = {portion.unit for portion in of_item.values() if portion.preparation and portion.is_own_unit}
    if not any(portion.preparation for portion in of_item.values()):
        return
    by_solution: dict[str, list[ItemFinding]] = {}
    runs = (run for finding in findings for run in finding.found.runs if not run.holds)
    for run in sorted(runs, key=lambda run: run.entry.record.seq):
        portion = portion_of(run, of_item)
        if portion and (portion.preparation or not changed or portion.unit in changed):
            by_solution.setdefault(_solution(portion), []).append(run)
    for solution, of_solution in by_solution.items():
        results = tally({run.standard: verdict_of(run) for run in reversed(of_solution)})
        saturated = any(peak.saturated for run in of_solution if run.survey for peak in run.survey.components)
        yield f"{solution} {'saturated the detector, and ' * saturated}gave: {results}."


def _solution(portion: Portion) -> str:
    of = f" of {brief(portion.unit, 40)}" * portion.is_own_unit
    if portion.preparation:
        return f"The solution{of} was {portion.preparation}, and then"
    return f"The solution{of} as first prepared"

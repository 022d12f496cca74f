"""What an item's records support under a scheme. Pure, and used both to offer and to refuse a conclusion."""

from spectraseal.casework.cases.findings import ItemFinding, units_of
from spectraseal.casework.cases.kinds import TechniqueRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.judgement import why_not_judged
from spectraseal.casework.conclusions.kinds import Extent, Outcome, Sampling, SchemeDefined, Statement
from spectraseal.casework.conclusions.sampling import at_least
from spectraseal.methods.isomers.names import key_of
from spectraseal.methods.isomers.results import reported_as
from spectraseal.methods.wording import percent

_FIRST_ENGINE_WITH_GUARD = 2  # before it, a noisy instrument could pass grossly different spectra as a match


def why_not(
    outcome: Outcome, finding: ItemFinding, scheme: SchemeDefined, case: Case, *, judged: bool = False
) -> str | None:
    """Why the records do not support an outcome, with the remedy. "Inconclusive" is always allowed."""
    if judged and outcome != "contains":
        return "A judgement can support only 'contains'."
    if judged:
        return why_not_judged(finding, scheme) or _why_not_contains(finding, scheme, case, judged=True)
    if outcome == "inconclusive":
        return None
    if finding.result != ("detected" if outcome == "contains" else "not-detected"):
        if finding.result == "differs" and outcome == "not-detected":
            return "Only a picked peak was compared. To look through all of the item, add its run whole."
        return f"The finding is: {finding.words}. {finding.reason}" + (
            " The scheme lets you conclude 'contains' on your own judgement: add --judgement REASON."
            * (outcome == "contains" and may_be_judged(finding, scheme, case))
        )
    return (_why_not_contains if outcome == "contains" else _why_not_absent)(finding, scheme, case)


def may_be_judged(finding: ItemFinding, scheme: SchemeDefined, case: Case) -> bool:
    return why_not("contains", finding, scheme, case, judged=True) is None


def _why_not_contains(
    finding: ItemFinding, scheme: SchemeDefined, case: Case, *, judged: bool = False
) -> str | None:
    if finding.basis.engine < _FIRST_ENGINE_WITH_GUARD:
        return (
            f"The analysis {finding.entry.body.id} is from before spectra were checked for gross differences. "
            f"Run it again: spectraseal analyse {case.id} --item {finding.item} --reason TEXT"
        )
    if finding.in_blank:
        return "The compound is also in the blank. Inject the item again, after a clean blank."
    if scheme.needs_blank and finding.in_blank is None:
        return (
            f"The scheme {scheme.title} needs a blank that shows the compound to be absent, and there is "
            "none. Add the blank's run."
        )
    retention = finding.comparison and finding.comparison.retention
    timed = retention and retention.passed is not None and (retention.passed or judged)
    if _techniques(finding, scheme, case) or (scheme.gcms_alone and timed):
        return None
    accepted = f" ({' or '.join(scheme.techniques)})" if scheme.techniques else ""
    needs = "a method with a retention rule, or " if scheme.gcms_alone else ""
    return (
        f"The scheme {scheme.title} needs {needs}a second technique{accepted}. Record one: spectraseal case "
        f'technique {case.id} TECHNIQUE RESULT --item {finding.item} --supports "{finding.standard}"'
    )


def _why_not_absent(finding: ItemFinding, scheme: SchemeDefined, case: Case) -> str | None:
    if shown := _showing(finding, case):
        return f"{shown[0]} is on record as showing it."
    limit = finding.surveyed.limit if finding.surveyed else None
    if scheme.highest_limit is not None and (limit is None or limit > scheme.highest_limit):
        seen = (
            "no stated amount"
            if limit is None
            else f"only more than {percent(limit, up=True)} of the standard"
        )
        return (
            f"The run would have shown {seen}, and the scheme {scheme.title} needs "
            f"{100 * scheme.highest_limit:g}% or less. Inject more of the item."
        )
    return None


def _showing(finding: ItemFinding, case: Case) -> tuple[str, ...]:
    """The second techniques that showed the compound in the item."""
    recorded = (entry.body for entry in case.all(TechniqueRecorded) if entry.body.item == finding.item)
    wanted = key_of(finding.standard)
    return tuple(
        dict.fromkeys(record.technique for record in recorded if wanted in map(key_of, record.supports))
    )


def _techniques(finding: ItemFinding, scheme: SchemeDefined, case: Case) -> tuple[str, ...]:
    accepted = {name.casefold() for name in scheme.techniques}
    return tuple(name for name in _showing(finding, case) if not accepted or name.casefold() in accepted)


def strongest(finding: ItemFinding, scheme: SchemeDefined, case: Case) -> tuple[Outcome, str | None]:
    """The strongest outcome that the records support. If that is "inconclusive", the reason comes with it."""
    outcome: Outcome = "not-detected" if finding.result in ("not-detected", "differs") else "contains"
    obstacle = why_not(outcome, finding, scheme, case)
    return ("inconclusive" if obstacle else outcome), obstacle


def statement(
    outcome: Outcome, finding: ItemFinding, scheme: SchemeDefined, case: Case, judgement: str | None = None
) -> Statement:
    """The statement of an outcome, with the techniques, look-alikes and units that the records add to it."""
    if outcome != "contains":
        return Statement(compound=finding.standard, outcome=outcome, judgement=judgement)
    others = finding.not_ruled_out
    return Statement(
        compound=finding.standard,
        outcome=outcome,
        techniques=_techniques(finding, scheme, case),
        sampling=None if why_no_sampling(finding, case) is not None else _sampling(finding, scheme, case),
        not_ruled_out=tuple(other.name for other in others) if others or finding.look_alikes else None,
        reported_as=reported_as(finding.standard, others) if others else None,
        extent=_extent(finding, case),
        judgement=judgement,
    )


def _extent(finding: ItemFinding, case: Case) -> Extent | None:
    """In how many of the tested units the compound was detected. A judgement counts only for the unit judged."""
    units = [unit for unit in units_of(finding, case) if unit.portion.is_own_unit and not unit.portion.pooled]
    holding = sum(unit.finding.result == "detected" or unit.finding.entry is finding.entry for unit in units)
    return Extent(detected=holding, tested=len(units)) if 0 < holding < len(units) else None


def why_no_sampling(finding: ItemFinding, case: Case) -> str | None:
    """Why nothing may be inferred about the untested units. Empty if every unit was tested."""
    units = case.measured[finding.item].body.units if finding.item in case.measured else None
    if units is None or units.tested == units.received:
        return ""
    if not units.at_random:
        return "The units were not chosen at random, so nothing is said of those that were not tested."
    usable = [unit for unit in units_of(finding, case) if not unit.finding.holds]
    separate = sum(bool(unit.portion.unit) and not unit.portion.pooled for unit in usable)
    if separate < units.tested or any(unit.finding.result != "detected" for unit in usable):
        return (
            f"A sampling statement needs {finding.standard} detected in a separate vial of each of the {units.tested} "
            "tested units, so nothing is said of those that were not tested."
        )
    return None


def _sampling(finding: ItemFinding, scheme: SchemeDefined, case: Case) -> Sampling | None:
    units, confidence = case.measured[finding.item].body.units, scheme.sampling_confidence
    if units is None:
        return None
    least = at_least(units.received, units.tested, confidence)
    return Sampling(received=units.received, tested=units.tested, confidence=confidence, at_least=least)

"""Define the lab's scheme, record an item's weight and units, and conclude."""

import re
from collections.abc import Mapping, Sequence
from decimal import Decimal

from spectraseal.arguments import as_list
from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.rules import require_open
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cases.steps import require_as_shown
from spectraseal.casework.conclusions.kinds import (
    POWER_OF_TEN,
    ItemConcluded,
    ItemMeasured,
    Outcome,
    SchemeDefined,
    Units,
    Weight,
)
from spectraseal.casework.conclusions.rules import require_examined, require_supported
from spectraseal.casework.conclusions.support import may_be_judged, statement, strongest, why_not
from spectraseal.casework.governance import Governance
from spectraseal.casework.isomers.unknowns import stated_unknowns
from spectraseal.casework.lab import Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.steps import next_version
from spectraseal.errors import InputError, RefusedError

_WEIGHT = re.compile(r"([0-9]+(?:\.[0-9]+)?) ?(mg|g|kg)?")


def define_scheme(
    session: Session,
    name: str,
    *,
    gcms_alone: bool,
    techniques: Sequence[str] = (),
    needs_blank: bool = True,
    highest_limit: float | None = None,
    sampling_confidence: float = 95.0,
    description: str = "",
    judgement: bool = False,
) -> Entry[SchemeDefined]:
    """Say what a conclusion needs. It is used once approved: `approve(session, "scheme", name)`.

    With `gcms_alone`, retention and spectrum from one injection are enough for "contains". Otherwise it needs a
    second technique: one of `techniques`, or any. `highest_limit` is for "not detected", as a fraction of the
    standard's signal. With `judgement`, an analyst who gives a reason may conclude "contains" from an
    inconclusive finding.
    """
    body = SchemeDefined.of(
        gcms_alone=gcms_alone,
        techniques=tuple(as_list(techniques)),
        needs_blank=needs_blank,
        highest_limit=highest_limit,
        sampling_confidence=sampling_confidence,
        description=description,
        judgement=judgement,
        name=name,
        version=next_version(session, SchemeDefined, name),
    )
    return session.append(body)


def choose_scheme(lab: Governance, title: str | None = None) -> Entry[SchemeDefined]:
    """The named scheme, or the only approved one."""
    none = (
        "The lab has no approved scheme, which says what a conclusion needs. See: spectraseal scheme --help"
    )
    return lab.choose(SchemeDefined, title, if_none=none)


def weight_of(value: str, uncertainty: str, coverage_factor: float = 2.0) -> Weight:
    """Read a weight and its uncertainty as typed, such as "1.250 g" and "4 mg".

    A figure with no unit takes the other figure's unit, or grams if neither has a unit.
    """
    (figure, unit), (spread, its_unit) = _figure(value, "weight"), _figure(uncertainty, "uncertainty")
    if unit is None and its_unit not in (None, "g"):
        raise InputError(f"Give the unit of the weight too, since its uncertainty is in {its_unit}.")
    unit = unit or "g"
    spread = format(Decimal(spread).scaleb(POWER_OF_TEN[its_unit or unit] - POWER_OF_TEN[unit]), "f")
    values = {"value": figure, "uncertainty": spread, "unit": unit, "coverage_factor": coverage_factor}
    return Weight.parse(values, "The weight")


def _figure(text: str, what: str) -> tuple[str, str | None]:
    if not (match := _WEIGHT.fullmatch(str(text).strip())):
        raise InputError(
            f"The {what} '{text}' is not understood. Write it with a decimal point, as 1.250 g or 84 mg."
        )
    return match[1], match[2]


def measurement_of(
    case: Case, item: str | None, weight: Weight | None, units: Units | None, reason: str | None
) -> ItemMeasured:
    """The item's new measurement. A weight or a count of units that is not given keeps its last value."""
    item = case.choose_item(item)
    if (weight or units) and (earlier := case.measured.get(item)):
        weight, units = weight or earlier.body.weight, units or earlier.body.units
    return ItemMeasured.of(case=case.id, item=item, weight=weight, units=units, reason=reason)


def record_measurement(
    session: Session,
    case_id: str,
    *,
    item: str | None = None,
    weight: Weight | None = None,
    units: Units | None = None,
    reason: str | None = None,
) -> Entry[ItemMeasured]:
    """Record an item's net weight, its units received and tested, or both. A change needs a `reason`."""
    _, case = session.case(case_id, ItemMeasured)
    return session.append(measurement_of(case, item, weight, units, reason))


def draft_conclusions(
    lab: Governance,
    case: Case,
    *,
    item: str | None = None,
    contains: Sequence[str] = (),
    not_detected: Sequence[str] = (),
    inconclusive: Sequence[str] = (),
    tentative: Sequence[str] = (),
    as_found: bool = False,
    scheme: str | None = None,
    remarks: str = "",
    reason: str | None = None,
    judgements: Mapping[str, str] | None = None,
) -> list[ItemConcluded]:
    """The conclusions that `conclude` would record, checked against the rules. Nothing is signed."""
    require_open(case)
    chosen = choose_scheme(lab, scheme)
    judged = {name.strip().casefold(): why.strip() for name, why in (judgements or {}).items()}
    if not all(judged.values()):
        raise InputError("A judgement needs its reason, which the certificate will state.")
    said = _said([*as_list(contains), *(judgements or ())], not_detected, inconclusive)
    items = (
        [case.choose_item(item)] if item or said or tentative or not case.examined() else case.unconcluded()
    )
    bodies = []
    for item_id in items:
        require_examined(case, item_id)
        item_findings = findings(case, item_id)
        _require_answered(said, item_findings, as_found=as_found)
        outcomes = (
            said.get(finding.standard.casefold()) or strongest(finding, chosen.body, case)[0]
            for finding in item_findings
        )
        body = ItemConcluded.of(
            case=case.id,
            item=item_id,
            scheme=chosen.hash,
            statements=tuple(
                statement(outcome, finding, chosen.body, case, judged.get(finding.standard.casefold()))
                for outcome, finding in zip(outcomes, item_findings, strict=True)
            ),
            grounds=case.grounds(item_id),
            unknowns=stated_unknowns(
                case,
                item_id,
                as_list(tentative),
                [finding.standard for finding in item_findings if finding.standard.casefold() in judged],
            ),
            remarks=remarks,
            supersedes=case.concluded[item_id].hash if item_id in case.concluded else None,
            reason=reason,
        )
        require_supported(body, lab, case)
        bodies.append(body)
    return bodies


def finding_to_judge(case: Case, scheme: SchemeDefined, item: str = "", compound: str = "") -> ItemFinding:
    """The one finding that an analyst's judgement is about. Refuses if none of those meant may be judged."""
    require_open(case)
    meant = [
        finding
        for finding in findings(case, case.item(item).id if item else None)
        if compound.casefold() in ("", finding.standard.casefold()) and finding.item not in case.settled
    ]
    allowed = [finding for finding in meant if may_be_judged(finding, scheme, case)]
    if len(allowed) > 1:
        choices = ", ".join(f"{case.id}:{finding.item}:{finding.standard}" for finding in allowed)
        raise InputError(f"Say which finding your judgement is about: {choices}.")
    if not meant:
        raise InputError(f"Case {case.id} has no such finding to judge. See: spectraseal case show {case.id}")
    if not allowed:
        nearest = min(meant, key=lambda finding: finding.result != "inconclusive")
        raise RefusedError(
            f"No judgement is allowed on {nearest.standard} in item {nearest.item} of case {case.id}. "
            f"{why_not('contains', nearest, scheme, case, judged=True)}"
        )
    return allowed[0]


def _said(
    contains: Sequence[str], not_detected: Sequence[str], inconclusive: Sequence[str]
) -> dict[str, Outcome]:
    named: dict[Outcome, Sequence[str]] = {
        "contains": contains,
        "not-detected": not_detected,
        "inconclusive": inconclusive,
    }
    said: dict[str, Outcome] = {}
    for outcome, names in named.items():
        for name in as_list(names):
            if said.setdefault(name.strip().casefold(), outcome) != outcome:
                raise InputError(f"{name} is given two conclusions. Give only one.")
    return said


def _require_answered(said: dict[str, Outcome], found: list[ItemFinding], *, as_found: bool) -> None:
    standards = {finding.standard.casefold(): finding.standard for finding in found}
    for name in said.keys() - standards.keys():
        raise RefusedError(
            f"Item {found[0].item} was not examined for '{name}', but for: {', '.join(standards.values())}."
        )
    if not as_found and (open_ones := [standards[name] for name in standards if name not in said]):
        raise RefusedError(
            f"Item {found[0].item} needs a conclusion on {', '.join(open_ones)}. Give --contains, --not-detected "
            "or --inconclusive for each, or adopt what the records support with --as-found."
        )


def conclude(
    session: Session,
    case_id: str,
    *,
    item: str | None = None,
    contains: Sequence[str] = (),
    not_detected: Sequence[str] = (),
    inconclusive: Sequence[str] = (),
    tentative: Sequence[str] = (),
    as_found: bool = False,
    scheme: str | None = None,
    remarks: str = "",
    reason: str | None = None,
    shown: str | None = None,
    judgements: Mapping[str, str] | None = None,
) -> list[Entry[ItemConcluded]]:
    """State the analyst's opinion on an item, for each standard that it was examined for.

    A statement that the records do not support under the lab's scheme is refused. With `as_found`, the analyst
    adopts the most that they support for each standard not named; with no `item` and no name, for every item
    that has no conclusion. To conclude otherwise than before needs a `reason`.

    Each unknown peak is stated as not identified, unless `tentative` names it, as "NAME" or "NAME@TIME".

    `judgements` gives each compound that the item is said to contain although its finding is inconclusive, with
    the analyst's reason. The scheme must allow that.
    """
    lab, case = session.case(case_id, ItemConcluded)
    require_as_shown(case, shown)
    bodies = draft_conclusions(
        lab,
        case,
        item=item,
        contains=contains,
        not_detected=not_detected,
        inconclusive=inconclusive,
        tentative=tentative,
        as_found=as_found,
        scheme=scheme,
        remarks=remarks,
        reason=reason,
        judgements=judgements,
    )
    return session.append_all(bodies) if bodies else []

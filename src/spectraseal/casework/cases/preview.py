"""What a person is shown of a case before they give their passphrase. Pure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from spectraseal.casework.cases.drift import changes_in
from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.kinds import CaseAmended, CaseReviewed, CaseSigned
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.conclusions.kinds import ItemConcluded, SchemeDefined
from spectraseal.casework.conclusions.sampling import sentence
from spectraseal.casework.conclusions.support import strongest, why_no_sampling
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.intake import Reader
from spectraseal.casework.records import times
from spectraseal.methods.wording import percent

Line = tuple[str, str]  # a label and its text


@dataclass(frozen=True)
class Preview:
    case: str
    code: str  # pass it to the step as `shown`
    lines: tuple[Line, ...]
    cautions: tuple[Caution, ...]


def preview(
    lab: Governance, case: Case, drafts: Sequence[ItemConcluded] = (), reader: Reader | None = None
) -> Preview:
    """`drafts` are conclusions that are about to be signed.

    With a `reader` of the lab's raw files, it also says what today's release would give otherwise. A case that was
    begun before an upgrade may rest on a finding that is now known to be wrong.
    """
    concluded = {body.item: body for body in (*(entry.body for entry in case.conclusions()), *drafts)}
    lines = [("Customer", case.customer)]
    for item in case.items:
        lines += _item_lines(lab, case, item, concluded.get(item))
    lines += (*_people_lines(case), *change_lines(lab, case))
    lines += (
        (
            "UPGRADED",
            f"An earlier release gave '{change.recorded}' for {change.standard} in item {change.item} "
            f"({change.id}). Today's gives '{change.today}'. {change.reason}",
        )
        for change in (changes_in(lab, case, reader) if reader else ())
        if change.stands
    )
    return Preview(case.id, case.code, tuple(lines), tuple(cautions(lab, case)))


def _item_lines(lab: Governance, case: Case, item: str, conclusion: ItemConcluded | None) -> Iterator[Line]:
    found = findings(case, item)
    described = case.items[item]
    condition = f" ({described.condition})" if described.condition else ""
    yield f"Item {item}", described.description + condition + ("" if found else ": no result")
    if measured := case.measured.get(item):
        facts = (("  Net weight", measured.body.weight), ("  Units", measured.body.units))
        yield from ((label, str(value)) for label, value in facts if value)
    yield from (("  Finding", finding_text(finding)) for finding in found)
    if conclusion:
        yield "  Conclusion", "; ".join(map(str, conclusion.statements))
        yield from (("  Note", text) for text in _comments(lab, case, conclusion, found) if text)


def finding_text(finding: ItemFinding) -> str:
    """Such as "Etizolam: detected at 10.251 min (W1)". The reason is added where it is needed to judge."""
    text = f"{finding.standard}: {finding.words}"
    limit = finding.surveyed.limit if finding.surveyed else None
    if finding.result == "detected" and finding.component:
        text += f" at {finding.component.retention_time:.3f} min"
    elif finding.result == "not-detected" and limit is not None:
        text += f", down to {percent(limit, up=True)} of the standard's signal"
    others = "".join(f"; {one.entry.body.id}: {_alone(one)}" for one in finding.others)
    text += f" ({finding.entry.body.id}{others})"
    return f"{text}. {finding.reason}" if finding.result == "inconclusive" else text


def _alone(finding: ItemFinding) -> str:
    if not finding.holds:
        return finding.words
    return (
        f"held, and {finding.surveyed.result.replace('-', ' ')} taken alone" if finding.surveyed else "held"
    )


def _comments(
    lab: Governance, case: Case, conclusion: ItemConcluded, found: list[ItemFinding]
) -> Iterator[str | None]:
    scheme = lab.get(SchemeDefined, conclusion.scheme).body
    for stated, finding in zip(conclusion.statements, found, strict=True):
        if stated.outcome == "contains":
            yield (
                sentence(stated.sampling, stated.compound)
                if stated.sampling
                else why_no_sampling(finding, case)
            )
        elif stated.outcome == "inconclusive" and finding.result != "inconclusive":
            yield strongest(finding, scheme, case)[1]
    yield conclusion.remarks


def _people_lines(case: Case) -> Iterator[Line]:
    if performers := case.performers():
        yield "Performed by", ", ".join(performers.values())
    if signature := case.signature:
        yield "Signed by", f"{signature.record.name}, {times.shown(signature.record.time)}"
        if signature.body.remarks:
            yield "Remarks", signature.body.remarks


def change_lines(lab: Governance, case: Case) -> Iterator[Line]:
    """For a case that was reopened: why, and each finding and conclusion that an earlier signature had otherwise."""
    for entry in case.entries:
        body = entry.body
        if isinstance(body, CaseAmended) or (isinstance(body, CaseReviewed) and body.decision == "returned"):
            yield "REOPENED", f"{entry.record.name}, {times.shown(entry.record.time)}: {describe(body, lab)}"
    now = set(_said(case))
    for signature in case.all(CaseSigned):
        for text in _said(case.before(signature)) if signature != case.signature else ():
            if text not in now:
                yield "CHANGED", f'As signed on {times.shown(signature.record.time)}, it read "{text}".'


def _said(case: Case) -> Iterator[str]:
    for finding in findings(case):
        yield f"item {finding.item}, {finding.standard}: {finding.words}"
    for entry in case.conclusions():
        yield from (f"item {entry.body.item}: {stated}" for stated in entry.body.statements)

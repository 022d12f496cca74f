"""What `conclude` shows before anything is signed."""

from collections.abc import Iterator, Sequence
from typing import TypedDict, Unpack

from spectraseal.casework.account.preview import Preview, preview
from spectraseal.casework.cases.drift import changes_in
from spectraseal.casework.cases.findings import findings
from spectraseal.casework.conclusions.rules import require_examined
from spectraseal.casework.conclusions.steps import choose_scheme, draft_conclusions
from spectraseal.casework.conclusions.support import statement, strongest
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.errors import InputError, RefusedError


class Opinion(TypedDict):
    """What the analyst typed, under the names of the arguments of `conclude`."""

    item: str | None
    contains: Sequence[str]
    not_detected: Sequence[str]
    inconclusive: Sequence[str]
    tentative: Sequence[str]
    as_found: bool
    scheme: str | None
    remarks: str
    reason: str | None
    judgements: dict[str, str]


def judged(lab: Lab, case_id: str, item: str | None, contains: Sequence[str], reason: str) -> dict[str, str]:
    """Attach the analyst's reason to each compound of `contains` that was not detected outright."""
    if not contains:
        raise InputError("Name the compound that your judgement is about, with --contains COMPOUND.")
    case = lab.case(case_id)[1]
    detected = {
        found.standard.casefold()
        for found in findings(case, case.choose_item(item))
        if found.result == "detected"
    }
    return dict.fromkeys(
        [name for name in contains if name.strip().casefold() not in detected] or contains, reason
    )


def to_conclude(lab: Lab, case_id: str, **opinion: Unpack[Opinion]) -> Preview:
    """Preview the case with its new conclusions. A conclusion that could not be signed is refused here."""
    governance, case = lab.case(case_id)
    drafts = draft_conclusions(governance, case, **opinion)
    if not drafts:
        raise RefusedError(
            f"Each item of case {case.id} has its conclusion. To change a conclusion, give --item."
        )
    return preview(governance, case, drafts, changes_in(lab, governance, case, Reader(lab.file)))


class Supported(TypedDict):
    """A row of `conclude --json`, when nothing is concluded."""

    item: str
    compound: str
    finding: str
    supports: str
    text: str
    reason: str | None


def supported(lab: Lab, case_id: str, item: str | None, scheme: str | None) -> Iterator[Supported]:
    """Give the strongest conclusion that each finding supports, and the reason why it supports no more."""
    governance, case = lab.case(case_id)
    chosen = choose_scheme(governance, scheme).body
    for item_id in [item] if item else case.examined() or [case.choose_item(None)]:
        require_examined(case, item_id)
        for finding in findings(case, item_id):
            outcome, obstacle = strongest(finding, chosen, case)
            yield {
                "item": item_id,
                "compound": finding.standard,
                "finding": finding.result,
                "supports": outcome,
                "text": str(statement(outcome, finding, chosen, case)),
                "reason": obstacle,
            }

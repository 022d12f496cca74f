"""Which analyst has each unfinished case, and how a colleague takes cases over.

The listings here read records without checking them by the rules. They only choose what to offer, and each step that
signs loads its case through the rules.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from spectraseal.arguments import as_list
from spectraseal.casework.cases.kinds import CaseSigned
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cases.steps import amend_case
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records.body import CASE_PREFIX, Entry
from spectraseal.casework.records.registry import body_of
from spectraseal.casework.records.rule import require
from spectraseal.casework.sequences.kinds import CaseAssigned, InjectionsRecorded
from spectraseal.casework.standards.kinds import folded
from spectraseal.ledger.record import Record


@dataclass(frozen=True)
class Unfinished:
    case: str
    status: str
    waiting_for: str
    analyst: str
    sequence: str | None  # the last sequence in which its items were injected
    is_held: bool  # one of those injections failed a quality check


def analyst_of(records: Sequence[Record]) -> str:
    """Whoever was last assigned the case or last signed it, and otherwise whoever opened it."""
    for record in reversed(records):
        if record.kind == CaseAssigned.kind:
            return str(record.body["analyst"])
        if record.kind == CaseSigned.kind:
            return record.signer
    return records[0].signer


def analyst_of_case(case: Case) -> str:
    return analyst_of([entry.record for entry in case.entries])


def unfinished_cases(lab: Lab) -> list[Unfinished]:
    """The unfinished cases, in the order of their last records."""
    found = []
    with lab.store.read() as view:
        rows = [row for row in view.summaries(CASE_PREFIX) if row.summary["waiting_for"] != "nothing"]
        for row in sorted(rows, key=lambda row: row.head_seq):
            records = view.stream(row.stream)
            injected = [record for record in records if record.kind == InjectionsRecorded.kind]
            last = body_of(injected[-1], InjectionsRecorded) if injected else None
            found.append(
                Unfinished(
                    case=row.summary["case"],
                    status=row.summary["status"],
                    waiting_for=row.summary["waiting_for"],
                    analyst=analyst_of(records),
                    sequence=last.sequence if last else None,
                    is_held=last is not None and any(run.holds for run in last.runs),
                )
            )
    return found


def analyst_called(lab: Governance, name: str) -> str | None:
    """The id of the only current analyst who has this id or this name, in any letter case."""
    wanted = folded(name)
    matches = [
        person.id
        for person in lab.people.values()
        if "analyst" in person.roles
        and not person.revoked
        and wanted in (person.id.casefold(), folded(person.name))
    ]
    return matches[0] if len(matches) == 1 else None


def require_open_to_take_over(case: Case, analyst: str) -> None:
    require(case.stage != "nothing", f"Case {case.id} is {case.status}, so there is nothing to take over.")
    require(analyst_of_case(case) != analyst, f"Case {case.id} is already yours.")


def must_sign_again(case: Case) -> bool:
    """Whether a new analyst must sign the case again. A certificate states the opinion of whoever signed it."""
    return case.signature is not None and not case.unconcluded()


def take_over(session: Session, cases: Iterable[str], reason: str) -> list[Entry[CaseAssigned]]:
    """Make unfinished cases the signer's own: all of them or, if any is refused, none.

    A signed case that still lacks its certificate is reopened, to be signed and reviewed again.
    """
    entries = []
    with session.batch() as batch:
        for case_id in as_list(cases):
            _, case = batch.case(case_id, CaseAssigned)
            require_open_to_take_over(case, session.person)
            if must_sign_again(case):
                amend_case(batch, case.id, reason)
            entries.append(batch.append(CaseAssigned.of(case=case.id, analyst=session.person, reason=reason)))
    return entries

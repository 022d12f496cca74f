"""A case's issued documents: their ids, and which are in force. Pure."""

from typing import TypeVar

from spectraseal.casework.cases.findings import ItemFinding, findings_in
from spectraseal.casework.cases.kinds import CaseSupplemented
from spectraseal.casework.cases.state import Case, InForce
from spectraseal.casework.documents.kinds import Issued, ReportIssued
from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.errors import RefusedError

D = TypeVar("D", bound=Issued)


def issued(case: Case) -> list[Entry[Issued]]:
    """Reports and certificates together, oldest first."""
    return [Entry(entry.record, entry.body) for entry in case.entries if isinstance(entry.body, Issued)]


def in_force(case: Case, kind: type[D]) -> Entry[D] | None:
    """The document of this kind that was issued on the case's current approval."""
    review = case.review.hash if case.review else None
    return next((entry for entry in case.all(kind) if entry.body.issuance.review == review), None)


def report_in_force(case: Case) -> Entry[ReportIssued] | None:
    """The newest report that no amendment has withdrawn. Items that were added since are not in it."""
    return next(
        (entry for entry in reversed(case.all(ReportIssued)) if entry.hash not in case.withdrawn_by), None
    )


def next_id(kind: type[Issued], lab: Governance, case: Case) -> str:
    """The id of the next document. A restored lab adds its tag, since the original lab may have used the plain id."""
    tag = f"-{lab.restore_tag}" if lab.restore_tag else ""
    return f"{case.id}-{kind.letter}{len(case.all(kind)) + 1}{tag}"


def each_finding(case: Case) -> list[ItemFinding]:
    """The findings of every current survey and analysis, before an item's several runs are merged."""
    order = list(case.items)
    found = (finding for entry in case.results() for finding in findings_in(entry, case))
    return sorted(found, key=lambda finding: order.index(finding.item))


def quote_key(finding: ItemFinding) -> str:
    """The key of a finding's quoted rates, such as "A1" or "W1/fit/2". Findings with the same design share a key."""
    design = f"/{'+'.join(finding.taken)}/{len(finding.reference)}" if finding.surveyed else ""
    return finding.entry.body.id + design


def find_issued(case: Case, kind: type[D], document_id: str | None = None) -> Entry[D]:
    """The record of one of a case's documents of a kind; by default, of its newest."""
    entries = case.all(kind)
    if not entries:
        raise RefusedError(
            f"Case {case.id} has no issued {kind.noun}. Next: spectraseal {kind.noun} {case.id}"
        )
    ids = [entry.body.issuance.report_id for entry in entries]
    if document_id is None:
        return entries[-1]
    for entry, known in zip(entries, ids, strict=True):
        own = known[len(case.id) + 1 :]
        if document_id.lower() in (known.lower(), own.lower(), own.partition("-")[0].lower()):
            return entry
    raise RefusedError(f"Case {case.id} has no {kind.noun} '{document_id}'. It has: {', '.join(ids)}.")


def superseded(document: Entry[Issued], case: Case, zone: str = "") -> str | None:
    """A warning, if an amendment has withdrawn an issued document."""
    body, amendment = document.body, case.withdrawn_by.get(document.hash)
    if amendment is None:
        return None
    text = (
        f"The {body.noun} {body.issuance.report_id} is NO LONGER IN FORCE. Its case was reopened on "
        f"{times.shown(amendment.record.time, zone)} (record {amendment.record.seq}): {amendment.body.reason}"
    )
    since = [entry.body for entry in issued(case) if entry.record.seq > amendment.record.seq]
    if not since:
        return f"{text.rstrip('.')}. No {body.noun} has replaced it yet."
    newest = ([later for later in since if later.kind == body.kind] or since)[-1]
    return f"{text.rstrip('.')}. The newest {newest.noun} is {newest.issuance.report_id}."


def supplemented(document: Entry[Issued], case: Case, zone: str = "") -> str | None:
    """A notice, if a document is in force but the case has since been reopened for more items."""
    body, seq = document.body, document.record.seq
    later = [entry for entry in case.all(CaseSupplemented) if entry.record.seq > seq]
    if not later or document.hash in case.withdrawn_by:
        return None
    titles = [other.title for other in case.in_force if other.entry.record.seq > later[0].record.seq]
    where = (
        f"They are in the {' and the '.join(titles)}." if titles else "No document in force reports them yet."
    )
    return (
        f"The {body.noun} {body.issuance.report_id} stays in force. More items were added to its case on "
        f"{times.shown(later[0].record.time, zone)}. {where}"
    )


def supplements(case: Case, kind: type[Issued]) -> list[InForce]:
    """The earlier documents of a kind that stay in force beside the one that rests on the current signature."""
    return [
        document
        for document in case.in_force
        if isinstance(document.entry.body, kind) and document.signature is not case.signature
    ]


def reporting(case: Case, kind: type[Issued], item: str) -> InForce | None:
    """The document of a kind, among those in force, that first reported an item."""
    alike = (document for document in case.in_force if isinstance(document.entry.body, kind))
    return next((document for document in alike if item in document.items), None)

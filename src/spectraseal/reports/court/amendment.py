"""What an amended report changes, against the report that it replaces."""

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.state import Case, Pair
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.history import describe
from spectraseal.casework.records.body import Body, Entry
from spectraseal.reports.findings.finding import subject_of
from spectraseal.reports.wording import Facts, brief, when

_NO_CHANGE = (
    cases.CaseSigned,
    cases.CaseReviewed,
    reports.ReportIssued,
    reports.StatementSigned,
    reports.CaseDisclosed,
)


def _as_of(case: Case, seq: int) -> Case:
    """The case before record `seq`."""
    earlier = Case(case.opening)
    for entry in case.entries[1:]:
        if entry.record.seq < seq:
            earlier.apply(entry)
    return earlier


def changed_results(dossier: Dossier) -> list[tuple[str, str, str]]:
    """Each comparison whose verdict is not as it was reported: its name, the old verdict and the new."""
    replaced = dossier.replaced_report()
    if replaced is None:
        return []
    old, new = (
        {Pair.of(entry.body): entry.body.result.verdict for entry in case.current()}
        for case in (_as_of(dossier.case, replaced.record.seq), dossier.case)
    )
    return [
        (
            f"{subject_of(pair.item, pair.component)} against {brief(pair.standard)}",
            old.get(pair, "not reported"),
            new.get(pair, "withdrawn"),
        )
        for pair in old | new
        if old.get(pair) != new.get(pair)
    ]


def changes(dossier: Dossier) -> Facts:
    """Every record since the replaced report that alters what is reported, and any other error rates."""
    replaced = dossier.replaced_report()
    if replaced is None:
        return []
    found = [event(dossier, entry) for entry in dossier.changes() if not isinstance(entry.body, _NO_CHANGE)]
    before, case = _as_of(dossier.case, replaced.record.seq), dossier.case
    was, now = (one.signature.body.remarks if one.signature else "" for one in (before, case))
    if case.signature and was != now:
        found.append(("Analyst’s remarks", f"Now: {now or 'none'}\nBefore: {was or 'none'}"))
    quoted = replaced.body.issuance.quotes
    if other := [
        e.body.id
        for e in case.current()
        if e.body.id in quoted and quoted[e.body.id] != dossier.quote(e.body)
    ]:
        found.append(
            ("Error rates", f"Those of {', '.join(other)} come from another validation than before.")
        )
    return found


def event(dossier: Dossier, entry: Entry[Body]) -> tuple[str, str]:
    """When, and what was done by whom. A correction also gives the value that it replaced."""
    text, body = describe(entry.body, dossier.governance), entry.body
    if isinstance(body, cases.CaseCorrected):
        old = _as_of(dossier.case, entry.record.seq)
        pairs = ((body.customer, old.customer), (body.request, old.request), (body.received, old.received))
        values = [before or "not stated" for after, before in pairs if after is not None]
        if body.item:
            item = old.items[body.item.id]
            values.append(f"{item.description} ({item.condition or 'condition not stated'})")
        text += f"\nBefore: {'; '.join(values)}"
    return when(entry.record.time), f"{text}\n({entry.record.name}, record {entry.record.seq})"

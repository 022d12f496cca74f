"""What an amended report or certificate changes, against the document that it replaces."""

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.findings import findings
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.standing import each_finding, quote_key
from spectraseal.casework.history import describe
from spectraseal.casework.records.body import Body, Entry
from spectraseal.methods.wording import count
from spectraseal.reports.wording import Facts, brief, sentence, when

_NO_CHANGE = (
    cases.CaseSigned,
    cases.CaseReviewed,
    cases.CaseClosed,
    reports.Issued,
    reports.StatementSigned,
    reports.CaseDisclosed,
)
_OUTCOMES = {"contains": "“contains”", "not-detected": "“not detected”", "inconclusive": "“inconclusive”"}
_TOLD = 3  # changed results, on the first page


def _as_of(case: Case, seq: int) -> Case:
    """The case before record `seq`."""
    earlier = Case(case.opening)
    for entry in case.entries[1:]:
        if entry.record.seq < seq:
            earlier.apply(entry)
    return earlier


def _results(case: Case) -> dict[str, str]:
    """Each result's name, and what it is. An item's conclusion comes before the findings behind it."""
    found = {
        f"the conclusion on {brief(one.compound)} in item {entry.body.item}": _OUTCOMES[one.outcome]
        for entry in case.conclusions()
        for one in entry.body.statements
    }
    for one in findings(case):
        picked = one.comparison if not one.surveyed and not one.holds else None
        found[f"item {one.item} against {brief(one.standard)}"] = picked.verdict if picked else one.words
    return found


def changed_results(dossier: Dossier) -> list[tuple[str, str, str]]:
    """Each result that is not as it was reported: its name, the old outcome and the new."""
    replaced = dossier.replaced_report()
    if replaced is None:
        return []
    old, new = _results(_as_of(dossier.case, replaced.record.seq)), _results(dossier.case)
    return [
        (name, old.get(name, "not reported"), new.get(name, "withdrawn"))
        for name in new | old
        if old.get(name) != new.get(name)
    ]


def amendment_of(dossier: Dossier) -> str:
    """What an amended document replaces and why, for its first page. Empty for a first one."""
    replaced = dossier.replaced_report()
    if replaced is None:
        return ""
    old, changed = replaced.body.issuance, changed_results(dossier)
    reasons = [entry.body.reason for entry in dossier.changes() if isinstance(entry.body, cases.CaseAmended)]
    told = [row for row in changed if row[0].startswith("the conclusion")] or changed
    texts = [
        sentence(
            f"{name if name.startswith('the ') else f'the result for {name}'} was {before}, and is now {now}"
        )
        for name, before, now in told[:_TOLD]
    ]
    if len(told) > _TOLD:
        texts.append(f"{count(len(told) - _TOLD, 'more result')} changed.")
    follows = (
        "replaces"
        if dossier.is_amended
        else f"follows an amendment of the case since the {replaced.body.noun}"
    )
    return (
        f"This {dossier.kind.noun} {follows} {old.report_id}, issued {when(old.issued)[:10]}, which should no "
        f"longer be relied on. Reason: {sentence(brief('; '.join(reasons), 200))} "
        + (" ".join(texts) or "No result changed.")
    )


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
    requoted = (
        one
        for one in each_finding(case)
        if quote_key(one) in quoted and _study(quoted[quote_key(one)]) != _study(dossier.quote(one))
    )
    if other := dict.fromkeys(one.entry.body.id for one in requoted):
        found.append(
            ("Error rates", f"Those of {', '.join(other)} come from another validation than before.")
        )
    return found


def _study(quote: reports.Quote | None) -> object:
    return quote and (quote.validation, quote.rates)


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

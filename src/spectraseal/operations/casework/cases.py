"""A case as a script reads it, and what the commands show or check before they ask for a passphrase."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from spectraseal.casework.account.preview import Preview, preview
from spectraseal.casework.cases import kinds, rules
from spectraseal.casework.cases.drift import changes_in
from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSpectrum, Item, SurveyRecorded
from spectraseal.casework.cases.state import Case, ResultEntry, Stage, Status, as_code
from spectraseal.casework.cautions.finders.signatures import clock_note
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.cautions.rules import require_overridden
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.documents.kinds import CertificateIssued, ReportIssued
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import Body, Entry, case_stream
from spectraseal.errors import RefusedError
from spectraseal.model import JsonObject


@dataclass(frozen=True, slots=True)
class CaseView:
    """A case at the moment that it was read."""

    id: str
    customer: str
    status: Status
    waiting_for: Stage
    items: Mapping[str, Item]
    spectra: Mapping[str, CaseSpectrum]
    rejected: Mapping[str, str]  # each rejected spectrum's id, with the reason
    analyses: tuple[Entry[AnalysisRecorded], ...]  # the current ones, which no later analysis has replaced
    history: tuple[Entry[Body], ...]  # every record
    warnings: tuple[str, ...]
    findings: tuple[ItemFinding, ...] = ()  # one for each item and standard
    surveys: tuple[Entry[SurveyRecorded], ...] = ()  # the current whole-run analyses
    conclusions: tuple[Entry[ItemConcluded], ...] = ()  # the current ones
    review_code: str = ""


def read_case(lab: Lab, case_id: str) -> CaseView:
    """Read a case, and check each of its records."""
    governance, case = lab.case(case_id)
    return CaseView(
        id=case.id,
        customer=case.customer,
        status=case.status,
        waiting_for=case.stage,
        items=case.items,
        spectra=case.spectra,
        rejected={spectrum: entry.body.reason for spectrum, entry in case.rejections.items()},
        analyses=tuple(case.current()),
        history=tuple(case.entries),
        warnings=tuple(note.text for note in cautions(governance, case)),
        findings=tuple(findings(case)),
        surveys=tuple(case.surveys()),
        conclusions=tuple(case.conclusions()),
        review_code=case.code,
    )


def require_case(lab: Lab, case_id: str, *, is_new: bool = False) -> None:
    with lab.store.read() as view:
        exists = view.stream_head(case_stream(case_id)) is not None
    if exists and is_new:
        raise RefusedError(f"There is already a case {case_id}.")
    if not exists and not is_new:
        raise RefusedError(f"The lab has no case '{case_id}'. See: spectraseal case list")


def clock_warning(lab: Lab, entry: Entry[Body]) -> str | None:
    with lab.store.read() as view:
        note = clock_note(entry.record, view.record(entry.record.seq - 1))
    return note.text if note else None


def bench_advice(case: Case) -> list[tuple[str, str]]:
    """List what the analyst can do about the inconclusive findings that await a conclusion, each with its item.

    An item that is on hold is left out, because it has to be injected again whatever its run showed.
    """
    advice = (
        (item, finding.surveyed.advice)
        for item in case.unconcluded()
        for finding in findings(case, item)
        if finding.result == "inconclusive"
        and finding.surveyed
        and finding.surveyed.advice
        and not finding.holds
    )
    return list(dict.fromkeys(advice))


def to_sign(lab: Lab, case_id: str, analyst: str) -> tuple[Preview, str]:
    """Preview the case, and say what the analyst's signature will mean. A case that is not ready is refused."""
    governance, case = lab.case(case_id)
    rules.require_ready_to_sign(case)
    require_overridden(governance, case)
    shown = preview(governance, case, upgrade=changes_in(lab, governance, case, Reader(lab.file)))
    return shown, kinds.MEANING_OF[case.share_of(analyst)]


def to_review(lab: Lab, case_id: str, reviewer: str, *, approve: bool, code: str | None) -> Preview:
    """Preview the case for its reviewer. A review that the rules would not allow is refused."""
    governance, case = lab.case(case_id)
    rules.require_reviewable(case, reviewer)
    rules.require_code(governance, case, None if code is None else as_code(code), approving=approve)
    if approve:
        require_overridden(governance, case)
    return preview(governance, case, upgrade=changes_in(lab, governance, case, Reader(lab.file)))


def result_json(entry: ResultEntry) -> JsonObject:
    return {**entry.body.headline(), "record": entry.hash, **entry.body.to_json()}


def finding_json(finding: ItemFinding) -> JsonObject:
    return {
        "item": finding.item,
        "compound": finding.standard,
        "result": finding.result,
        "reason": finding.reason,
        "source": finding.entry.body.id,
        "limit": finding.surveyed.limit if finding.surveyed else None,
        "held": bool(finding.holds),
    }


def case_json(lab: Governance, case: Case) -> JsonObject:
    current = {entry.hash for entry in (*case.results(), *case.conclusions())}

    def results(entries: Iterable[ResultEntry]) -> list[JsonObject]:
        return [result_json(entry) | {"stands": entry.hash in current} for entry in entries]

    return {
        **case.summary(),
        "simulated": case.simulated,
        "review_code": case.code,
        "items": [item.to_json() for item in case.items.values()],
        "measurements": [entry.body.to_json() for entry in case.measured.values()],
        "custody": [entry.body.to_json() for entry in case.all(kinds.CustodyRecorded)],
        "spectra": [
            spectrum.to_json() | {"rejected": spectrum.id in case.rejections}
            for spectrum in case.spectra.values()
        ],
        "analyses": results(case.all(AnalysisRecorded)),
        "surveys": results(case.all(SurveyRecorded)),
        "findings": [finding_json(finding) for finding in findings(case)],
        "conclusions": [
            entry.body.to_json() | {"stands": entry.hash in current} for entry in case.all(ItemConcluded)
        ],
        "searches": [entry.body.to_json() for entry in case.all(kinds.SearchRecorded)],
        "performed_by": list(case.performers()),
        "reports": [entry.body.issuance.report_id for entry in case.all(ReportIssued)],
        "certificates": [entry.body.issuance.report_id for entry in case.all(CertificateIssued)],
        "cautions": [caution.to_json() for caution in cautions(lab, case)],
    }


def history_rows(lab: Lab, case_id: str) -> list[dict[str, str | int]]:
    from spectraseal.casework.proof.trail import audit_row, flagged_records

    governance, case = lab.case(case_id)
    flagged = flagged_records(lab, [case.id])
    return [audit_row(entry, governance, flagged) for entry in case.entries]

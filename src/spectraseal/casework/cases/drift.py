"""The stored verdicts that today's engine would give otherwise. Nothing is recorded, and no record is at fault."""

from dataclasses import dataclass

from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.computation import compute
from spectraseal.casework.documents.standing import issued
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.replay import inputs_of
from spectraseal.errors import SpectrasealError
from spectraseal.progress import Progress, silent
from spectraseal.version import ENGINE


@dataclass(frozen=True)
class ChangedVerdict:
    case: str
    id: str  # of the analysis
    item: str
    standard: str
    engine: int  # that gave the recorded verdict
    recorded: str
    today: str  # a verdict, or "refused"
    reason: str  # today's
    stands: bool
    documents: tuple[str, ...]  # the ids of the case's reports and certificates since


def changed_verdicts(
    lab: Lab, case_id: str | None = None, only: str | None = None, *, progress: Progress = silent
) -> list[ChangedVerdict]:
    """Read the raw files of each earlier engine's analysis again, and compare them, as today's engine does."""
    case_ids = [case_id] if case_id else [summary["case"] for summary in lab.cases()]
    reader = Reader(lab.file, engine=ENGINE)
    changed = []
    for done, one in enumerate(case_ids, 1):
        governance, case = lab.case(one)
        standing = {entry.hash for entry in case.current()}
        for entry in case.all(AnalysisRecorded):
            body = entry.body
            if body.result.engine == ENGINE or (only and only.upper() != body.id):
                continue
            today, reason = _today(body, governance, case, reader)
            if today != body.result.verdict:
                since = (d.body.issuance.report_id for d in issued(case) if d.record.seq > entry.record.seq)
                subject = (
                    case.id,
                    body.id,
                    body.item,
                    body.standard,
                    body.result.engine,
                    body.result.verdict,
                )
                changed.append(ChangedVerdict(*subject, today, reason, entry.hash in standing, tuple(since)))
        progress("Comparing with today's engine", done, len(case_ids))
    return changed


def _today(body: AnalysisRecorded, lab: Governance, case: Case, reader: Reader) -> tuple[str, str]:
    try:
        result = compute(inputs_of(body), lab, case, reader).result
    except SpectrasealError as error:
        return "refused", str(error)
    return result.verdict, result.reason

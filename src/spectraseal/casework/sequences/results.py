"""A sequence's results for a LIMS, and the lab's list of sequences."""

from collections import Counter
from collections.abc import Iterator
from typing import TypedDict

from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.documents.standing import in_force, reporting
from spectraseal.casework.isomers.unknowns import unknowns
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import case_stream
from spectraseal.casework.sequences.stored import newest, stored_sequence
from spectraseal.casework.sequences.views import SequenceView, read_sequence
from spectraseal.methods.isomers.results import reported_as


class ResultRow(TypedDict):
    """One item and one compound. An item with no finding has one row, with no compound."""

    sequence: str | None
    case: str
    item: str
    description: str
    compound: str | None  # only the standard's name: a LIMS that reports a result must print `reported_as`
    finding: str | None
    conclusion: str | None
    retention_time: float | None
    run: str | None
    held: str
    weight: str | None
    uncertainty: str | None
    unit: str | None
    units_received: int | None
    units_tested: int | None
    qualifier: str
    status: str
    final: bool  # true once a document is issued
    analyst: str | None
    reviewer: str | None
    certificate: str | None
    issued: str | None
    cautions: str
    reported_as: str
    not_ruled_out: str
    unknown_peaks: str


class SequenceRow(TypedDict):
    sequence: str
    instrument: str
    entered: str
    by: str
    runs: int
    cases: int
    held: int
    waiting_for: dict[str, int]  # how many of its cases wait for each step


def sequence_results(lab: Lab, sequence_id: str | None = None) -> list[ResultRow]:
    """A row for each item and compound, as its case is now. `final` is true once a document is issued."""
    view = read_sequence(lab, sequence_id)
    items = dict.fromkeys((run.case, run.item) for run in view.runs if run.case)
    return [row for case_id, item in items for row in _rows_of(view, case_id, item)]


def _rows_of(view: SequenceView, case_id: str, item: str) -> Iterator[ResultRow]:
    case = view.cases[case_id]
    certified = _as_certified(case, item)
    certificate = in_force(certified, CertificateIssued)
    measured = case.measured[item].body if item in case.measured else None
    weight, units = (measured.weight, measured.units) if measured else (None, None)
    concluded = (entry.body for entry in case.conclusions() if entry.body.item == item)
    statements = {stated.compound: stated for body in concluded for stated in body.statements}
    unknown_peaks = "; ".join(str(unknown.peak) for unknown in unknowns(case, item))
    found: list[ItemFinding | None] = [] if case.status == "void" else [*findings(case, item)]
    for finding in found or [None]:
        stated = statements.get(finding.standard) if finding else None
        peak = finding.component if finding and finding.result == "detected" else None
        runs = [case.spectra[spectrum_id] for spectrum_id in finding.questioned] if finding else []
        look_alikes = finding.not_ruled_out if finding else ()
        yield ResultRow(
            sequence=view.id,
            case=case.id,
            item=item,
            description=case.items[item].description,
            compound=finding.standard if finding else None,
            finding=finding.result if finding else None,
            conclusion=stated.outcome if stated else None,
            retention_time=round(peak.retention_time, 3) if peak else None,
            run="; ".join(run.evidence.label for run in runs) or None,
            held=" ".join(dict.fromkeys(note.code for note in finding.holds)) if finding else "",
            weight=weight.value if weight else None,
            uncertainty=weight.uncertainty if weight else None,
            unit=weight.unit if weight else None,
            units_received=units.received if units else None,
            units_tested=units.tested if units else None,
            qualifier=stated.qualifier.strip() if stated else "",
            status=case.status,
            final=certified.is_issued or item in certified.settled,
            analyst=certified.signature.record.name if certified.signature else None,
            reviewer=certified.review.record.name if certified.review else None,
            certificate=certificate.body.issuance.report_id if certificate else None,
            issued=certificate.record.time if certificate else None,
            cautions=" ".join(dict.fromkeys(caution.code for caution in view.cautions[case_id])),
            reported_as=reported_as(finding.standard, look_alikes) if finding else "",
            not_ruled_out="; ".join(compound.name for compound in look_alikes),
            unknown_peaks=unknown_peaks,
        )


def _as_certified(case: Case, item: str) -> Case:
    """The case as of the item's certificate, if it has one.

    An item keeps its certificate, analyst and reviewer when its case is reopened for more items.
    """
    if document := reporting(case, CertificateIssued, item):
        case = case.before(document.entry)
        case.apply(document.entry)
    return case


def list_sequences(lab: Lab, most: int = 20) -> list[SequenceRow]:
    """The last entered first, each with how many of its cases wait for what."""
    rows: list[SequenceRow] = []
    with lab.store.read() as view:
        for stored in (stored_sequence(lab, name) for name in newest(view, most)):
            summaries = filter(None, (view.summary(case_stream(case)) for case in stored.cases))
            record, account = stored.entered.record, stored.entered.body
            rows.append(
                {
                    "sequence": stored.id,
                    "instrument": account.instrument,
                    "entered": record.time,
                    "by": record.signer,
                    "runs": len(account.injections),
                    "cases": len(stored.cases),
                    "held": len({at for problem in stored.filed.body.problems for at in problem.holds}),
                    "waiting_for": dict(Counter(row.summary["waiting_for"] for row in summaries)),
                }
            )
    return rows

"""A sequence's results for a LIMS, and the lab's list of sequences."""

from collections import Counter
from typing import Any

from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.kinds import CertificateIssued
from spectraseal.casework.documents.standing import in_force, reporting
from spectraseal.casework.isomers.unknowns import unknowns
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import case_stream
from spectraseal.casework.sequences.stored import newest, stored_sequence
from spectraseal.casework.sequences.views import read_sequence
from spectraseal.methods.isomers.results import reported_as


def sequence_results(lab: Lab, sequence_id: str | None = None) -> list[dict[str, Any]]:
    """A row for each item and compound, as its case stands now. `final` is true once a document is issued."""
    view = read_sequence(lab, sequence_id)
    rows = []
    for name, item in dict.fromkeys((run.case, run.item) for run in view.runs if run.case):
        case = view.cases[name]
        found: list[ItemFinding | None] = [] if case.status == "void" else [*findings(case, item)]
        common = {
            "sequence": view.id,
            "case": case.id,
            "item": item,
            "description": case.items[item].description,
        }
        codes = " ".join(dict.fromkeys(caution.code for caution in view.cautions[name]))
        for finding in found or [None]:
            rows.append(
                common
                | _result(case, item, finding)
                | _standing(case, item)
                | {"cautions": codes}
                | _alternatives(case, item, finding)
            )
    return rows


def _result(case: Case, item: str, finding: ItemFinding | None) -> dict[str, object]:
    said = [
        stated
        for entry in case.conclusions()
        for stated in entry.body.statements
        if finding and (entry.body.item, stated.compound) == (item, finding.standard)
    ]
    measured = case.measured[item].body if item in case.measured else None
    weight, units = (measured.weight, measured.units) if measured else (None, None)
    is_detected = finding is not None and finding.result == "detected"
    peak = finding.component if finding and is_detected else None
    return {
        "compound": finding and finding.standard,
        "finding": finding and finding.result,
        "conclusion": said[0].outcome if said else None,
        "retention_time": peak and round(peak.retention_time, 3),
        "run": finding
        and "; ".join(case.spectra[spectrum_id].evidence.label for spectrum_id in finding.questioned),
        "held": " ".join(dict.fromkeys(note.code for note in finding.holds)) if finding else "",
        "weight": weight and weight.value,
        "uncertainty": weight and weight.uncertainty,
        "unit": weight and weight.unit,
        "units_received": units and units.received,
        "units_tested": units and units.tested,
        "qualifier": said[0].qualifier.strip() if said else "",
    }


def _alternatives(case: Case, item: str, finding: ItemFinding | None) -> dict[str, str]:
    """`compound` is only the standard's name. A LIMS that reports a result must print `reported_as`."""
    others = finding.not_ruled_out if finding else ()
    return {
        "reported_as": reported_as(finding.standard, others) if finding else "",
        "not_ruled_out": "; ".join(compound.name for compound in others),
        "unknown_peaks": "; ".join(str(unknown.peak) for unknown in unknowns(case, item)),
    }


def _standing(case: Case, item: str) -> dict[str, object]:
    """An item keeps its certificate, analyst and reviewer when its case is reopened for more items."""
    status = case.status
    if document := reporting(case, CertificateIssued, item):
        signed, case = document.entry, case.before(document.entry)
        case.apply(signed)
    certificate = in_force(case, CertificateIssued)
    return {
        "status": status,
        "final": case.is_issued or item in case.settled,
        "analyst": case.signature and case.signature.record.name,
        "reviewer": case.review and case.review.record.name,
        "certificate": certificate and certificate.body.issuance.report_id,
        "issued": certificate and certificate.record.time,
    }


def list_sequences(lab: Lab, most: int = 20) -> list[dict[str, Any]]:
    """The last entered first, each with how many of its cases wait for what."""
    rows = []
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

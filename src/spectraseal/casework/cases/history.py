"""This subject's records, each in one plain sentence."""

from spectraseal.casework.cases import kinds
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.times import shown
from spectraseal.methods.wording import count

_SIGNED = {
    "all": "Signed",
    "some": "Signed, for work that others partly performed",
    "none": "Signed, for work that others performed",
}


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    match body:
        case kinds.CaseOpened():
            return f"Opened for {body.customer}, with {count(len(body.items), 'item')}"
        case kinds.ItemAdded():
            return f"Added item {body.item.id}: {body.item.description}"
        case kinds.CaseCorrected():
            values = {"customer": body.customer, "request": body.request, "date received": body.received}
            if item := body.item:
                values[f"item {item.id}"] = f"{item.description} ({item.condition or 'condition not stated'})"
            return "Corrected " + "; ".join(
                f"{key} to: {text}" for key, text in values.items() if text is not None
            )
        case kinds.CustodyRecorded():
            hands = f"from {body.released_by} to {body.received_by}"
            return f"Item {', '.join(body.items)} passed {hands}, {shown(body.at, lab.profile.time_zone)}"
        case kinds.SpectraAdded():
            return "Added " + ", ".join(
                f"{spectrum.id} ({spectrum.evidence.label})" for spectrum in body.spectra
            )
        case kinds.SpectrumRejected():
            return f"Rejected {body.spectrum}"
        case kinds.AnalysisRecorded():
            return f"Analysis {body.id}, {body.pair}: {body.result.verdict}"
        case kinds.SurveyRecorded():
            outcomes = (
                f"{finding.compound} {finding.result.replace('-', ' ')}" for finding in body.result.findings
            )
            return f"Whole-run analysis {body.id} of item {body.item} ({body.questioned[0]}): {', '.join(outcomes)}"
        case kinds.SearchRecorded():
            part = f" ({body.component})" if body.component else ""
            return f"Search {body.id} of item {body.item}{part}: {count(len(body.hits), 'candidate')}"
        case kinds.TechniqueRecorded():
            shows = f" (supports {', '.join(body.supports)})" if body.supports else ""
            shows += " (showed no particular compound)" * body.no_compound
            files = "".join(f"; file {file.name}" for file in body.files)
            return f"{body.technique} on item {body.item}: {body.result}{shows}{files}"
        case kinds.RunsDescribed():
            return "; ".join(f"Run {run.spectrum}: {run}" for run in body.runs)
        case kinds.CaseSupplemented():
            return "Reopened for more items"
        case kinds.CaseSigned():
            return _SIGNED[body.performed] + (f". Remarks: {body.remarks}" if body.remarks else "")
        case kinds.CaseReviewed():
            return f"Reviewed and {body.decision}" + (f", citing the code {body.code}" if body.code else "")
        case kinds.CaseAmended():
            return "Reopened for amendment"
        case kinds.CaseVoided():
            return "Voided"
        case kinds.CaseClosed():
            return "Closed" + (f": {body.note}" if body.note else "")
    return ""

"""Each record in one plain sentence, for histories, audit lists and reports."""

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.state import Case, Pair
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.governance import Governance
from spectraseal.casework.people import kinds as people
from spectraseal.casework.proof import kinds as audit
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.times import shown
from spectraseal.casework.resources import kinds as resources
from spectraseal.methods.wording import count


def describe(body: Body, lab: Governance) -> str:
    text = _of_case(body) or _of_people(body) or _of_resources(body, lab) or _of_documents(body)
    reason = getattr(body, "reason", None)
    return f"{text}. Reason: {reason}" if reason else text


def waiting_for(case: Case) -> str:
    return WAITING[case.stage][0]


def next_command(case: Case) -> str | None:
    command = WAITING[case.stage][1]
    if case.stage == "analysis" and any(case.is_stale(entry.body) for entry in case.current()):
        command += " --reason TEXT"
    return f"spectraseal {command.format(case.id)}" if command else None


WAITING = {
    "spectra": ("questioned and reference spectra", "case add {} -q SOURCE -r SOURCE --standard NAME"),
    "analysis": ("an analysis", "analyse {}"),
    "signature": ("the analyst's signature", "sign {}"),
    "review": ("technical review", "review {} --approve --as REVIEWER"),
    "report": ("the report", "report {} --as EXPERT"),
    "nothing": ("nothing", ""),
}


def _of_case(body: Body) -> str:
    match body:
        case cases.CaseOpened():
            return f"Opened for {body.customer}, with {count(len(body.items), 'item')}"
        case cases.ItemAdded():
            return f"Added item {body.item.id}: {body.item.description}"
        case cases.CaseCorrected():
            values = {"customer": body.customer, "request": body.request, "date received": body.received}
            if item := body.item:
                values[f"item {item.id}"] = f"{item.description} ({item.condition or 'condition not stated'})"
            return "Corrected " + "; ".join(
                f"{key} to: {text}" for key, text in values.items() if text is not None
            )
        case cases.CustodyRecorded():
            hands = f"from {body.released_by} to {body.received_by}"
            return f"Item {', '.join(body.items)} passed {hands}, {shown(body.at)}"
        case cases.SpectraAdded():
            return "Added " + ", ".join(
                f"{spectrum.id} ({spectrum.evidence.label})" for spectrum in body.spectra
            )
        case cases.SpectrumRejected():
            return f"Rejected {body.spectrum}"
        case cases.AnalysisRecorded():
            return f"Analysis {body.id}, {Pair.of(body)}: {body.result.verdict}"
        case cases.SearchRecorded():
            return f"Search {body.id} of item {body.item}: {count(len(body.hits), 'candidate')}"
        case cases.TechniqueRecorded():
            return f"{body.technique} on item {body.item}: {body.result}"
        case cases.CaseSigned():
            return "Signed" + (f". Remarks: {body.remarks}" if body.remarks else "")
        case cases.CaseReviewed():
            return f"Reviewed and {body.decision}"
        case cases.CaseAmended():
            return "Reopened for amendment"
    return ""


def _of_people(body: Body) -> str:
    match body:
        case people.LabCreated():
            return f"Set up {body.name}"
        case people.LabProfile():
            return f"Set the details of {body.name}, with {count(len(body.templates), 'template override')}"
        case people.RecoveryReplaced():
            return "Replaced the recovery code"
        case people.LabRecovered():
            return f"Appointed {body.credential.name} ({body.credential.person}) as manager, with the recovery code"
        case people.PersonEnrolled():
            return f"Enrolled {body.credential.name} ({body.credential.person}) as {', '.join(body.granted)}"
        case people.RolesChanged():
            return f"Set the roles of {body.person} to {', '.join(body.granted)}"
        case people.PersonRevoked():
            return f"Revoked {body.person}"
        case people.KeyRotated() | people.KeyRecovered():
            return f"Replaced the key of {body.credential.person}"
        case people.KeyCompromised():
            return (
                f"Declared the key {body.key_id[:12]} of {body.person} compromised from {shown(body.since)}"
            )
    return ""


def _of_resources(body: Body, lab: Governance) -> str:
    def name(record_hash: str) -> str:
        subject = lab.get(resources.Resource, record_hash).body
        return f"the {subject.noun} {subject.title}"

    match body:
        case resources.InstrumentRegistered():
            return f"Registered {body.instrument}: {body.description}"
        case resources.InstrumentMaintained():
            done = "vented" if body.vented else "maintained"
            return f"{body.instrument} {done}, {shown(body.at)}: {body.description}"
        case resources.Resource():
            return f"Added the {body.noun} {body.title}"
        case resources.Approved():
            return f"Approved {name(body.subject)}" + (
                f". Validation waived: {body.waiver}" if body.waiver else ""
            )
        case resources.Withdrawn():
            return f"Withdrew {name(body.subject)}"
        case resources.ValidationPlanned():
            return f"Planned the validation {body.id} of {name(body.method)} on {body.instrument}"
        case resources.ValidationRecorded():
            plan = lab.get(resources.ValidationPlanned, body.plan).body
            return f"Validation {plan.id} {'did not meet' if body.shortfalls else 'met'} its criteria"
        case audit.ControlChecked():
            return f"Checked {name(body.noise_model)} on {body.standard}: {body.result.text}"
    return ""


def _of_documents(body: Body) -> str:
    match body:
        case reports.ReportIssued():
            return f"Issued the report {body.issuance.report_id}"
        case reports.StatementSigned():
            return "Signed a disclosure statement"
        case reports.CaseDisclosed():
            return "Exported a disclosure bundle" + (f" for {body.recipient}" if body.recipient else "")
        case audit.CheckpointSigned():
            return f"Signed a checkpoint of {body.note.splitlines()[1]} records"
        case audit.CheckpointStamped():
            return f"Filed a time-stamp of {shown(body.time)} from {body.authority}"
        case audit.ReplayRecorded():
            results = count(body.replayed, "result")
            return f"Replayed {results} with version {body.software}: {len(body.failures)} differ"
        case audit.SuiteRecorded():
            return f"Ran the validation suite of version {body.software}: {'passed' if body.ok else 'failed'}"
    return body.meaning.capitalize()

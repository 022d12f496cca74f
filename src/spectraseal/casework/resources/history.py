"""This subject's records, each in one plain sentence."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.times import shown
from spectraseal.casework.resources import kinds


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""

    def name(record_hash: str) -> str:
        subject = lab.get(kinds.Resource, record_hash).body
        return f"the {subject.noun} {subject.title}"

    match body:
        case kinds.InstrumentRegistered():
            return f"Registered {body.instrument}: {body.description}"
        case kinds.InstrumentMaintained():
            done = ("vented" if body.vented else "maintained") + (", with a new column" * body.column_changed)
            return f"{body.instrument} {done}, {shown(body.at, lab.profile.time_zone)}: {body.description}"
        case kinds.Resource():
            return f"Added the {body.noun} {body.title}"
        case kinds.Approved():
            return f"Approved {name(body.subject)}" + (
                f". Validation waived: {body.waiver}" if body.waiver else ""
            )
        case kinds.Withdrawn():
            return f"Withdrew {name(body.subject)}"
        case kinds.ValidationPlanned():
            return f"Planned the validation {body.id} of {name(body.method)} on {body.instrument}"
        case kinds.ValidationRecorded():
            plan = lab.get(kinds.ValidationPlanned, body.plan).body
            return f"Validation {plan.id} {'did not meet' if body.shortfalls else 'met'} its criteria"
    return ""

"""List a lab's people, keys and resources, and say what a manager should know before an approval."""

from typing import TypedDict

from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.finders.reliance import self_approval
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import Approved, CalibrationAdded, NoiseModelAdded, Resource
from spectraseal.casework.resources.steps import RESOURCES
from spectraseal.casework.resources.warnings import before_approval
from spectraseal.methods.calibrated.calibration import Calibration, read_calibration


class PersonRow(TypedDict):
    id: str
    name: str
    roles: list[str]
    status: str


class ResourceRow(TypedDict):
    name: str
    version: int
    status: str
    added: str  # the time of the record
    by: str
    record: str  # its hash


def people_rows(lab: Governance) -> list[PersonRow]:
    return [
        {
            "id": person.id,
            "name": person.name,
            "roles": list(person.roles),
            "status": "revoked" if person.revoked else "active" if person.can_sign else "needs a new key",
        }
        for person in lab.people.values()
    ]


def key_rows(lab: Governance) -> list[dict[str, str]]:
    rows = []
    for person in lab.people.values():
        for key in person.keys:
            status = "replaced" if key is not person.key else "revoked" if person.revoked else "current"
            rows.append(
                {
                    "person": person.id,
                    "key_id": key.id,
                    "bound": key.bound_by.record.time,
                    "bound_by": key.bound_by.record.signer,
                    "status": f"compromised from {key.compromise.body.since}" if key.compromise else status,
                }
            )
    return rows


def resource(lab: Governance, what: str, title: str) -> Entry[Resource]:
    return lab.named(RESOURCES[what], title)


def resource_rows(lab: Governance, what: str) -> list[ResourceRow]:
    return [resource_row(lab, entry) for entry in lab.all(RESOURCES[what])]


def resource_row(lab: Governance, entry: Entry[Resource]) -> ResourceRow:
    status: str = lab.standing[entry.hash]
    if isinstance(entry.body, NoiseModelAdded) and status != "withdrawn" and lab.ended_by(entry.body):
        status = "ended by a venting"
    return {
        "name": entry.body.name,
        "version": entry.body.version,
        "status": status,
        "added": entry.record.time,
        "by": entry.record.signer,
        "record": entry.hash,
    }


def approval_warnings(lab: Lab, what: str, title: str) -> list[str]:
    """List what a manager should know before `approve`, such as that a noise model is far from the usual range."""
    governance = lab.governance()
    return before_approval(governance, resource(governance, what, title))


def approval_cautions(lab: Governance, approval: Entry[Approved]) -> list[Caution]:
    return [caution] if (caution := self_approval(approval, lab)) else []


def stored_calibration(lab: Lab, title: str) -> Calibration:
    file = lab.governance().named(CalibrationAdded, title).body.file
    return read_calibration(lab.file(file.sha256), title)

"""This subject's records, each in one plain sentence."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.people import kinds
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.times import shown
from spectraseal.methods.wording import count


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    match body:
        case kinds.LabCreated():
            return f"Set up {body.name}"
        case kinds.LabUpgraded():
            return f"Took spectraseal {body.software} into use, with engine {body.engine}"
        case kinds.LabProfile():
            own = f", with {count(len(body.templates), 'template')} of its own" if body.templates else ""
            return f"Set the details of {body.name}{own}"
        case kinds.RecoveryReplaced():
            return "Replaced the recovery code"
        case kinds.LabRecovered():
            return f"Appointed {body.credential.name} ({body.credential.person}) as manager, with the recovery code"
        case kinds.PersonEnrolled():
            return f"Enrolled {body.credential.name} ({body.credential.person}) as {', '.join(body.granted)}"
        case kinds.RolesChanged():
            return f"Set the roles of {body.person} to {', '.join(body.granted)}"
        case kinds.PersonRevoked():
            return f"Revoked {body.person}"
        case kinds.KeyRotated() | kinds.KeyRecovered():
            return f"Replaced the key of {body.credential.person}"
        case kinds.KeyCompromised():
            return (
                f"Declared the key {body.key_id[:12]} of {body.person} compromised from {shown(body.since)}"
            )
    return ""

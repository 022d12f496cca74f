"""This subject's records, each in one plain sentence."""

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body
from spectraseal.casework.standards import kinds
from spectraseal.methods.wording import count


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    match body:
        case kinds.StandardRegistered():
            return (
                f"Registered the standard {body.title}: {body.compound} ({body.origin}), "
                f"authenticated by {body.authenticated_by}"
            )
        case kinds.StandardInjected():
            return f"Entered {count(len(body.runs), 'run')} of the standard {body.name}, in {body.sequence}"
        case kinds.LookAlikeSetAside():
            verb = "Set aside" if body.set_aside else "Restored"
            return f"{verb} {body.look_alike} as a look-alike of the standard {body.standard}"
    return ""

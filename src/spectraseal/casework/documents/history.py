"""This subject's records, each in one plain sentence."""

from spectraseal.casework.documents import kinds
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    match body:
        case kinds.Issued():
            return f"Issued the {body.noun} {body.issuance.report_id}"
        case kinds.StatementSigned():
            return "Signed a disclosure statement"
        case kinds.CaseDisclosed():
            return "Exported a disclosure bundle" + (f" for {body.recipient}" if body.recipient else "")
    return ""

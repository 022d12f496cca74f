"""This subject's records, each in one plain sentence."""

from spectraseal.casework.conclusions import kinds
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    match body:
        case kinds.ItemMeasured():
            facts = (("net weight", body.weight), ("units", body.units))
            return f"Item {body.item}: " + "; ".join(f"{label} {value}" for label, value in facts if value)
        case kinds.ItemConcluded():
            remarks = f". Remarks: {body.remarks}" if body.remarks else ""
            reasons = dict.fromkeys(stated.judgement for stated in body.statements if stated.judgement)
            judged = "".join(f". The judgement's reason: {reason}" for reason in reasons)
            said = "; ".join(map(str, (*body.statements, *body.unknowns)))
            return f"Concluded on item {body.item}: {said}{judged}{remarks}"
    return ""

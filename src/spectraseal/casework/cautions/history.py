"""This subject's records, each in one plain sentence."""

from spectraseal.casework.cautions import kinds
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body


def describe(body: Body, lab: Governance) -> str:
    """Empty for a record of another subject."""
    match body:
        case kinds.PolicySet():
            stops = (
                f"these cautions stop a case: {', '.join(body.refuse)}"
                if body.refuse
                else "no caution stops a case"
            )
            must = "must" if body.review_code else "need not"
            return f"Set the policy: {stops}; an approval {must} cite the review code"
        case kinds.CautionsOverridden():
            return f"Overrode {', '.join(dict.fromkeys(caution.code for caution in body.cautions))}"
        case kinds.StandardDoubted():
            return f"Query about {', '.join(body.spectra)}: {body.text.rstrip('.')}"
    return ""

"""Rules for the policy and its overrides. None asks for a record's schema, so none is escaped by an old one."""

from spectraseal.casework.cases.kinds import CaseReviewed, CaseSigned
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import CODES, Caution
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.cautions.kinds import CautionsOverridden, PolicySet
from spectraseal.casework.cautions.policy import policy_for
from spectraseal.casework.documents.kinds import CertificateIssued, ReportIssued
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.errors import RefusedError

# This one is refused where it arises, at the method's approval, and not again in each case.
_REFUSED_EARLIER = frozenset({"self-approved"})


def blocking(lab: Governance, case: Case) -> list[Caution]:
    """The cautions that stop this case's signature, approval and documents until a reason is recorded."""
    refused = policy_for(lab, case).refuse - _REFUSED_EARLIER
    if not refused:
        return []
    return [one for one in cautions(lab, case) if one.code in refused and one.override is None]


def require_overridden(lab: Governance, case: Case) -> None:
    if stopped := blocking(lab, case):
        codes = " ".join(dict.fromkeys(one.code for one in stopped))
        raise RefusedError(
            f"Case {case.id} cannot go on under the lab's policy. {' '.join(one.text for one in stopped)} "
            f"Mend the cause, or record why it may: spectraseal override {case.id} {codes} --reason TEXT"
        )


@rule(CaseSigned, CaseReviewed, ReportIssued, CertificateIssued)
def _held(body: Body, step: Step) -> None:
    if not (isinstance(body, CaseReviewed) and body.decision == "returned"):
        require_overridden(step.lab, step.case)


@rule(PolicySet)
def _policy(body: PolicySet, step: Step) -> None:
    for code in body.refuse:
        require(code in CODES, f"There is no caution '{code}'. Choose from: {', '.join(CODES)}.")


@rule(CautionsOverridden)
def _overridden(body: CautionsOverridden, step: Step) -> None:
    require(
        step.case.review is None or "manager" in step.lab.person(step.signer).roles,
        f"Case {body.case} has passed review, so only a manager can override a caution now. "
        f"Or reopen it: spectraseal amend {body.case} --reason TEXT",
    )

"""Rules for the policy and its overrides."""

from spectraseal.casework.cases.kinds import CaseReviewed, CaseSigned
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import declared_cautions
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.gather import found
from spectraseal.casework.cautions.kinds import CautionsOverridden, PolicySet, StandardDoubted
from spectraseal.casework.cautions.policy import lab_policy, policy_for
from spectraseal.casework.documents.kinds import CertificateIssued, ReportIssued
from spectraseal.casework.governance import Governance
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.casework.resources.kinds import Approved, Resource
from spectraseal.errors import RefusedError

GATES = (CaseSigned, CaseReviewed, ReportIssued, CertificateIssued)  # the steps that a caution can stop


def blocking(lab: Governance, case: Case) -> list[Caution]:
    """The cautions that stop this case's signature, approval and documents until a reason is recorded."""
    refused = policy_for(lab, case).refuse
    return [caution for caution in found(lab, case, refused) if caution.override is None] if refused else []


def require_overridden(lab: Governance, case: Case) -> None:
    if stopped := blocking(lab, case):
        codes = " ".join(dict.fromkeys(caution.code for caution in stopped))
        remedies = " ".join(dict.fromkeys(declared_cautions()[caution.code].remedy for caution in stopped))
        raise RefusedError(
            f"Case {case.id} cannot go on under the lab's policy. {' '.join(caution.text for caution in stopped)} "
            f"{remedies} Or record why the case may go on: "
            f"spectraseal override {case.id} {codes} --reason TEXT"
        )


@rule(*GATES)
def _held(body: Body, step: Step) -> None:
    if not (isinstance(body, CaseReviewed) and body.decision == "returned"):
        require_overridden(step.lab, step.case)


@rule(Approved)
def _second_person(body: Approved, step: Step) -> None:
    subject = step.lab.get(Resource, body.subject)
    alone = body.waiver and not body.validation and subject.record.signer == step.signer
    require(alone or not body.override, "There is nothing to override. Leave out --override.")
    require(
        not alone or body.override or "self-approved" not in lab_policy(step.lab).refuse,
        f"You defined {subject.body.title}, so the lab's policy does not let you also waive its validation. "
        "Validate it, or ask another manager. If neither can be done, say why with --override REASON.",
    )


@rule(LabRestored)
def _not_a_backup(body: LabRestored, step: Step) -> None:
    made = times.shown(body.made, step.lab.profile.time_zone)
    require(
        body.made_by != "backup" or "worked-in-backup" not in lab_policy(step.lab).refuse,
        f"This is a backup, made on {made}, and the lab's policy lets nobody sign in one. "
        "Check --lab and SPECTRASEAL_LAB. If the lab itself is lost: spectraseal restore BACKUP --lab NEW_LAB",
    )


@rule(StandardDoubted)
def _contradicted(body: StandardDoubted, step: Step) -> None:
    references = {spectrum.id for spectrum in step.case.active("reference")}
    require(references.issuperset(body.spectra), "It queries spectra that are not references of its case.")


@rule(PolicySet)
def _policy(body: PolicySet, step: Step) -> None:
    known = declared_cautions()
    for code in body.refuse:
        require(code in known, f"There is no caution '{code}'. Choose from: {', '.join(known)}.")


@rule(CautionsOverridden)
def _overridden(body: CautionsOverridden, step: Step) -> None:
    require(
        step.case.review is None or "manager" in step.lab.person(step.signer).roles,
        f"Case {body.case} has passed review, so only a manager can override a caution now. "
        f"Or reopen it: spectraseal amend {body.case} --reason TEXT",
    )

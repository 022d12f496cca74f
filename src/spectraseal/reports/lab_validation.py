"""A lab's own validation records, as a report."""

from spectraseal.casework import times
from spectraseal.casework.governance import Governance
from spectraseal.casework.kinds.base import Entry
from spectraseal.casework.kinds.resources import MethodDefined, NoiseModelAdded, ValidationPlanned
from spectraseal.errors import RefusedError
from spectraseal.reports.validation_report import own_validation_pdf


def lab_validation_pdf(lab: Governance, planned: Entry[ValidationPlanned]) -> bytes:
    plan, outcome = planned.body, lab.validation_of(planned.hash)
    if outcome is None:
        raise RefusedError(
            f"The validation {plan.id} has not been run. Next: spectraseal validation run {plan.id}"
        )
    facts = [
        ("Laboratory", lab.profile.name),
        ("Validation", plan.id),
        ("Method", lab.get(MethodDefined, plan.method).body.title),
        ("Instrument", plan.instrument),
        (
            "Noise model",
            lab.get(NoiseModelAdded, plan.noise_model).body.title if plan.noise_model else "none",
        ),
        ("Record of the plan", planned.hash),
        ("Record of the result", outcome.hash),
        ("Lab fingerprint", lab.fingerprint),
    ]
    signatures = [(r.name, times.shown(r.time), r.meaning) for r in (planned.record, outcome.record)]
    return own_validation_pdf(outcome.body.rates, plan.criteria, facts=facts, signatures=signatures)

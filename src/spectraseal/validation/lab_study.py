"""A lab's validation of one of its methods: criteria signed first, then the study, as records."""

from pathlib import Path

from spectraseal.casework.analysis import choose_noise_model
from spectraseal.casework.computation import calibration_of, noise_model_of
from spectraseal.casework.evidence import Intake, Reader
from spectraseal.casework.governance import Governance
from spectraseal.casework.kinds.base import Entry
from spectraseal.casework.kinds.resources import MethodDefined, ValidationPlanned, ValidationRecorded
from spectraseal.casework.lab import Session
from spectraseal.casework.manifest import read_groups
from spectraseal.casework.rules.resources import require_fresh_data
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.error_rates import Criteria, shortfalls
from spectraseal.methods.settings import basis_of
from spectraseal.progress import Progress, silent
from spectraseal.validation.own import measure


def plan_validation(
    session: Session,
    method: str,
    criteria: Criteria,
    *,
    instrument: str | None = None,
    noise_model: str | None = None,
    questioned_injections: int = 3,
    reference_injections: int = 3,
    draws: int = 100,
    seed: int = 1,
) -> Entry[ValidationPlanned]:
    """Sign what a study of a method, on one instrument, must show."""
    lab = session.require(ValidationPlanned)
    chosen = lab.named(MethodDefined, method)
    instrument = lab.choose_instrument(instrument)
    model = choose_noise_model(lab, chosen.body, instrument, noise_model)
    calibration = calibration_of(lab, chosen.body.calibration, Reader(session.lab.file))
    return session.append(
        ValidationPlanned.of(
            id=f"V{len(lab.all(ValidationPlanned)) + 1}",
            method=chosen.hash,
            instrument=instrument,
            noise_model=model,
            basis=basis_of(chosen.body.settings, noise_model_of(lab, model), calibration),
            criteria=criteria,
            questioned_injections=questioned_injections,
            reference_injections=reference_injections,
            draws=draws,
            seed=seed,
        )
    )


def find_plan(lab: Governance, validation_id: str) -> Entry[ValidationPlanned]:
    for entry in lab.all(ValidationPlanned):
        if entry.body.id == validation_id.upper():
            return entry
    raise RefusedError(f"The lab has no validation '{validation_id}'. See: spectraseal validation list")


def run_validation(
    session: Session,
    validation_id: str,
    manifest: str | Path,
    *,
    simulated: bool = False,
    intake: Intake | None = None,
    progress: Progress = silent,
) -> Entry[ValidationRecorded]:
    """Measure a planned method's error rates on the lab's replicates. The outcome is recorded, pass or fail."""
    lab = session.require(ValidationRecorded)
    planned = find_plan(lab, validation_id)
    plan = planned.body
    intake = intake or Intake()
    groups = read_groups(intake, manifest=manifest)
    if len({group.name.casefold() for group in groups}) < len(groups):
        raise InputError(f"{manifest}: a compound is in more than one series. Validate one series at a time.")
    require_fresh_data(lab, planned.hash, groups)
    method = lab.get(MethodDefined, plan.method).body
    reader = intake.reader()
    rates = measure(
        {group.name: reader.spectra(group.spectra) for group in groups},
        method.settings,
        noise_model=noise_model_of(lab, plan.noise_model),
        calibration=calibration_of(lab, method.calibration, Reader(session.lab.file)),
        data=f"{'simulated standards' if simulated else 'standards'} of {lab.profile.name}, on {plan.instrument}",
        simulated=simulated,
        questioned_injections=plan.questioned_injections,
        reference_injections=plan.reference_injections,
        draws=plan.draws,
        seed=plan.seed,
        families={group.name: group.family for group in groups if group.family} or None,
        progress=progress,
    )
    body = ValidationRecorded.of(
        plan=planned.hash, groups=groups, rates=rates, shortfalls=shortfalls(plan.criteria, rates)
    )
    return session.append(body, intake.files)

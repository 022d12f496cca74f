"""Rules for instruments, for resources and their approval, and for validation."""

from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.governance import Governance
from spectraseal.casework.proof import kinds as audit
from spectraseal.casework.records.evidence import Group, spectra_of
from spectraseal.casework.records.rule import Step, require, require_separate_runs, rule, shared_run
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.resources.kinds import MethodDefined, NoiseModelAdded, Resource
from spectraseal.casework.resources.studies import not_studied, studies_of_settings, study_for
from spectraseal.errors import RefusedError
from spectraseal.methods.error_rates import shortfalls


def require_approved(lab: Governance, kind: type[Resource], record_hash: str) -> None:
    body = lab.get(kind, record_hash).body
    status = lab.standing[record_hash]
    if status == "awaiting approval":
        raise RefusedError(
            f"The {body.noun} {body.title} is not approved. "
            f"A manager must first run: spectraseal {body.command} approve {body.title}"
        )
    require(status == "approved", f"The {body.noun} {body.title} is {status}, so it is no longer approved.")


def require_usable_method(lab: Governance, method: MethodDefined) -> None:
    """Refuse unless every table, calibration and library that the method names is approved."""
    pins: tuple[tuple[type[Resource], str | None], ...] = (
        (resources.TableAdded, method.table),
        (resources.CalibrationAdded, method.calibration),
        (resources.LibraryAdded, method.library),
    )
    for kind, record_hash in pins:
        if record_hash is not None:
            require_approved(lab, kind, record_hash)


def require_not_vented(lab: Governance, model: NoiseModelAdded) -> None:
    if venting := lab.ended_by(model):
        raise RefusedError(
            f"The noise model {model.title} was measured before {model.instrument} was vented "
            f"({venting.body.at}), and a model ends at a venting. Fit a new one from new injections: "
            "spectraseal noise fit"
        )


def require_model_for(lab: Governance, record_hash: str, instrument: str) -> None:
    """Refuse unless the noise model is approved, is this instrument's, and has not been ended by a venting."""
    model = lab.get(NoiseModelAdded, record_hash).body
    require(
        model.instrument == instrument,
        f"The noise model {model.title} belongs to another instrument, {model.instrument}; "
        f"these spectra are from {instrument}.",
    )
    require_approved(lab, NoiseModelAdded, record_hash)
    require_not_vented(lab, model)


def require_calibration_for(lab: Governance, method: MethodDefined, instrument: str) -> None:
    if method.calibration:
        calibration = lab.get(resources.CalibrationAdded, method.calibration).body
        require(
            calibration.instrument == instrument,
            f"The calibration {calibration.title} belongs to another instrument, {calibration.instrument}; "
            f"these spectra are from {instrument}.",
        )


@rule(resources.InstrumentRegistered, permanent=True)
def _registered(body: resources.InstrumentRegistered, step: Step) -> None:
    taken = {name.lower() for name in step.lab.instruments}
    require(
        body.instrument.lower() not in taken, f"The instrument '{body.instrument}' is already registered."
    )


@rule(resources.InstrumentMaintained)
def _maintained(body: resources.InstrumentMaintained, step: Step) -> None:
    step.lab.instrument(body.instrument)
    step.require_past(body.at, "The maintenance date")


@rule(
    NoiseModelAdded,
    MethodDefined,
    resources.TableAdded,
    resources.LibraryAdded,
    resources.CalibrationAdded,
    SchemeDefined,
)
def _versioned(body: Resource, step: Step) -> None:
    expected = step.lab.next_version(type(body), body.name)
    require(
        body.version == expected, f"The next version of {body.name} is {expected}. Run the command again."
    )


@rule(NoiseModelAdded)
def _noise_model(body: NoiseModelAdded, step: Step) -> None:
    step.lab.instrument(body.instrument)
    step.require_past(body.measured, "The date of measurement")
    for group in body.groups:
        require_separate_runs(group.spectra, "Replicates")
    require_not_vented(step.lab, body)
    for earlier in step.lab.all(NoiseModelAdded):
        if not (shared := shared_run(spectra_of(earlier.body.groups), spectra_of(body.groups))):
            continue
        used = f"{shared[1].label} was already used for the noise model {earlier.body.title}"
        require(earlier.body.instrument == body.instrument, f"{used}, of another instrument.")
        require(not step.lab.ended_by(earlier.body), f"{used}, before a venting. Use new injections.")


@rule(resources.CalibrationAdded)
def _calibration(body: resources.CalibrationAdded, step: Step) -> None:
    step.lab.instrument(body.instrument)
    for group in body.groups:
        require_separate_runs(group.spectra, "Replicates")


@rule(MethodDefined)
def _method(body: MethodDefined, step: Step) -> None:
    require_usable_method(step.lab, body)


@rule(resources.Approved)
def _approved(body: resources.Approved, step: Step) -> None:
    lab = step.lab
    subject = lab.get(Resource, body.subject).body
    name = f"The {subject.noun} {subject.title}"
    status = lab.standing[body.subject]
    require(status == "awaiting approval", f"{name} is already {status}.")
    newer = [entry.body for entry in lab.approved(type(subject)) if entry.body.name == subject.name]
    require(
        all(other.version < subject.version for other in newer), f"{name} is older than the approved one."
    )
    if isinstance(subject, NoiseModelAdded):
        require_not_vented(lab, subject)
    if not isinstance(subject, MethodDefined):
        require(not (body.validation or body.waiver), "Only a method takes a validation or a waiver.")
        return
    require_usable_method(lab, subject)
    if not (body.validation or body.waiver):
        for alike in studies_of_settings(lab, subject)[-1:]:
            added = ", ".join(not_studied(lab, alike, subject))
            require(
                not added,
                f"{name} has standards that the validation {alike.plan.id} lacks: {added}. Inject only those, each at "
                f"least twice. Then: spectraseal validation repeat {alike.plan.id} --method {subject.title} "
                "--sequence FOLDER --worklist FILE",
            )
    require(
        body.validation or body.waiver,
        f"{name} has no validation that met its criteria. Run one (spectraseal validation plan), "
        "or record why none is needed with --waiver REASON.",
    )
    if body.validation:
        validation = lab.get(resources.ValidationRecorded, body.validation).body
        plan = lab.get(resources.ValidationPlanned, validation.plan).body
        kept = study_for(lab, lab.get(MethodDefined, body.subject))
        require(
            plan.method == body.subject or (kept and kept.result.hash == body.validation),
            f"The validation {plan.id} is of another method.",
        )
        require(
            not validation.shortfalls,
            f"The validation {plan.id} did not meet its criteria. Change the method, or record a --waiver.",
        )


@rule(resources.Withdrawn, permanent=True)
def _withdrawn(body: resources.Withdrawn, step: Step) -> None:
    subject = step.lab.get(Resource, body.subject).body
    require(step.lab.standing[body.subject] != "withdrawn", f"{subject.title} is already withdrawn.")


@rule(resources.ValidationPlanned)
def _planned(body: resources.ValidationPlanned, step: Step) -> None:
    taken = {entry.body.id for entry in step.lab.all(resources.ValidationPlanned)}
    require(body.id not in taken, f"There is already a validation {body.id}. Run the command again.")
    method = step.lab.get(MethodDefined, body.method).body
    step.lab.instrument(body.instrument)
    require_calibration_for(step.lab, method, body.instrument)
    if body.noise_model:
        require_model_for(step.lab, body.noise_model, body.instrument)


def require_fresh_data(lab: Governance, plan_hash: str, groups: tuple[Group, ...]) -> None:
    """Refuse if the plan has been run, or if anything that it tests was fitted on these spectra."""
    plan = lab.get(resources.ValidationPlanned, plan_hash).body
    require(not lab.validation_of(plan_hash), f"The validation {plan.id} has been run. Plan a new one.")
    for group in groups:
        require_separate_runs(group.spectra, "Replicates")
    fitted: list[NoiseModelAdded | resources.CalibrationAdded] = []
    if plan.noise_model:
        fitted.append(lab.get(NoiseModelAdded, plan.noise_model).body)
    if calibration := lab.get(MethodDefined, plan.method).body.calibration:
        fitted.append(lab.get(resources.CalibrationAdded, calibration).body)
    for resource in fitted:
        if shared := shared_run(spectra_of(resource.groups), spectra_of(groups)):
            raise RefusedError(
                f"{shared[1].label} is from a run that the {resource.noun} {resource.title} was fitted on. "
                "Error rates must be measured on other injections."
            )


@rule(resources.ValidationRecorded)
def _validated(body: resources.ValidationRecorded, step: Step) -> None:
    require_fresh_data(step.lab, body.plan, body.groups)
    plan = step.lab.get(resources.ValidationPlanned, body.plan).body
    rates = body.rates
    require(
        (rates.basis, rates.questioned_injections, rates.reference_injections)
        == (plan.basis, plan.questioned_injections, plan.reference_injections),
        f"The study is not the one that {plan.id} planned. After an engine upgrade, plan a new one.",
    )
    require(
        bool(body.shortfalls) == bool(shortfalls(plan.criteria, rates)),
        "The stated outcome does not follow from the rates and the criteria.",
    )


@rule(audit.ControlChecked)
def _control(body: audit.ControlChecked, step: Step) -> None:
    model = step.lab.get(NoiseModelAdded, body.noise_model).body
    step.require_past(body.measured, "The date of measurement")
    require_not_vented(step.lab, model)
    require_separate_runs(body.spectra, "Replicates")
    if shared := shared_run(spectra_of(model.groups), body.spectra):
        raise RefusedError(f"{model.title} was fitted on {shared[1].label}. A check needs new injections.")

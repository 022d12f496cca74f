"""A lab's validation of one of its methods: criteria signed first, then the study, as records."""

import sys
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TypedDict

from spectraseal.casework.cases.analysis import choose_noise_model
from spectraseal.casework.computation import calibration_of, noise_model_of
from spectraseal.casework.documents.quotes import taken_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.lab import Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Group, spectra_of
from spectraseal.casework.records.rule import shared_run
from spectraseal.casework.resources.kinds import MethodDefined, ValidationPlanned, ValidationRecorded
from spectraseal.casework.resources.replicates import read_groups
from spectraseal.casework.resources.rules import require_fresh_data
from spectraseal.casework.resources.studies import studies
from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.error_rates import Criteria, ErrorRates, shortfalls
from spectraseal.methods.settings import basis_of
from spectraseal.progress import Progress, silent
from spectraseal.validation.draws import REPLICATES
from spectraseal.validation.own.sequences import Folder, groups_of_sequences
from spectraseal.validation.own.size import USUAL_DRAWS
from spectraseal.validation.own.study import measure
from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.tally import DrawDesign


class _StudyDesign(TypedDict):
    """The part of a plan that is kept when its study is repeated with another method or noise model."""

    criteria: Criteria
    questioned_injections: int
    reference_injections: int
    draws: int
    seed: int


def plan_validation(
    session: Session,
    method: str,
    criteria: Criteria,
    *,
    instrument: str | None = None,
    noise_model: str | None = None,
    questioned_injections: int | None = REPLICATES,
    reference_injections: int | None = REPLICATES,
    draws: int = USUAL_DRAWS,
    seed: int = 1,
) -> Entry[ValidationPlanned]:
    """Sign what a study of a method, on one instrument, must show.

    None for a number of injections means what the method is made for: one under `tolerance`, and else three.
    """
    lab = session.require(ValidationPlanned)
    chosen = lab.named(MethodDefined, method)
    usual = 1 if _takes_single_injections(chosen.body) else REPLICATES
    design: _StudyDesign = {
        "criteria": criteria,
        "questioned_injections": usual if questioned_injections is None else questioned_injections,
        "reference_injections": usual if reference_injections is None else reference_injections,
        "draws": draws,
        "seed": seed,
    }
    return session.append(_plan(session, lab, chosen, lab.choose_instrument(instrument), noise_model, design))


def _takes_single_injections(method: MethodDefined) -> bool:
    return method.settings.deciding.test == "tolerance" and not method.settings.agree


def _plan(
    session: Session,
    lab: Governance,
    method: Entry[MethodDefined],
    instrument: str,
    noise_model: str | None,
    design: _StudyDesign,
) -> ValidationPlanned:
    model = choose_noise_model(lab, method.body, instrument, noise_model)
    calibration = calibration_of(lab, method.body.calibration, Reader(session.lab.file))
    return ValidationPlanned.of(
        id=f"V{len(lab.all(ValidationPlanned)) + 1}",
        method=method.hash,
        instrument=instrument,
        noise_model=model,
        basis=basis_of(method.body.settings, noise_model_of(lab, model), calibration),
        **design,
    )


def find_plan(lab: Governance, validation_id: str) -> Entry[ValidationPlanned]:
    for entry in lab.all(ValidationPlanned):
        if entry.body.id == validation_id.upper():
            return entry
    raise RefusedError(f"The lab has no validation '{validation_id}'. See: spectraseal validation list")


def run_validation(
    session: Session,
    validation_id: str,
    manifest: str | Path | None,
    *,
    simulated: bool = False,
    intake: Intake | None = None,
    progress: Progress = silent,
    sequences: Sequence[Folder] = (),
) -> Entry[ValidationRecorded]:
    """Measure a planned method's error rates on the lab's standards. The outcome is recorded, pass or fail.

    The standards are those of a `manifest`, or of `sequences`: each a folder, or a folder and its worklist.
    """
    lab = session.require(ValidationRecorded)
    planned = find_plan(lab, validation_id)
    if bool(sequences) == (manifest is not None):
        raise InputError("Give the standards either as sequences, with --sequence, or as a --manifest.")
    method = lab.get(MethodDefined, planned.body.method).body
    intake = intake or Intake(extraction=usual_extraction(lab, validation_id))
    if manifest is None:
        reader = Reader(intake.files.__getitem__, size=sys.maxsize)  # so each run is deconvolved once
        groups = groups_of_sequences(sequences, lab, method.settings, intake, reader, progress)
    else:
        groups, reader = read_groups(intake, manifest=manifest), intake.reader()
    require_fresh_data(lab, planned.hash, groups)
    _require_instrument(lab, planned.body.instrument, groups)
    rates = _measured(session, lab, planned.body, groups, reader, simulated, progress)
    body = _outcome(planned, groups, rates)
    # Only the standards' runs are stored, and not the sequence's samples or blanks.
    return session.append(body, {sha: intake.files[sha] for sha in body.cited_files()})


def usual_extraction(lab: Governance, validation_id: str) -> Extraction:
    """How casework takes spectra from runs under the method of this plan."""
    method = lab.get(MethodDefined, find_plan(lab, validation_id).body.method).body
    return Extraction(method.settings.scans)


def repeat_validation(
    session: Session,
    validation_id: str,
    *,
    method: str | None = None,
    noise_model: str | None = None,
    progress: Progress = silent,
    sequences: Sequence[Folder] = (),
    simulated: bool = False,
    intake: Intake | None = None,
) -> Entry[ValidationRecorded]:
    """Measure a study's rates again from its stored runs, under today's engine and the noise model now in use.

    It is a new study with the same design and criteria. `method` names another method or version to measure.
    The standards of `sequences` are added to the stored runs, so a new standard needs only its own runs.
    """
    lab = session.require(ValidationRecorded)
    first = find_plan(lab, validation_id)
    old, result = first.body, lab.validation_of(first.hash)
    if result is None:
        raise RefusedError(
            f"The validation {old.id} has not been run. Next: spectraseal validation run {old.id}"
        )
    chosen = lab.named(MethodDefined, method) if method else lab.get(MethodDefined, old.method)
    design: _StudyDesign = {
        "criteria": old.criteria,
        "questioned_injections": old.questioned_injections,
        "reference_injections": old.reference_injections,
        "draws": old.draws,
        "seed": old.seed,
    }
    plan = _plan(session, lab, chosen, old.instrument, noise_model, design)
    intake = intake or Intake(extraction=Extraction(chosen.body.settings.scans))
    reader = Reader(lambda sha: intake.files[sha] if sha in intake.files else session.lab.file(sha))
    groups, simulated = result.body.groups, simulated or result.body.rates.simulated
    if sequences:
        added = groups_of_sequences(sequences, lab, chosen.body.settings, intake, reader, progress)
        groups = _joined(groups, added)
        _require_instrument(lab, plan.instrument, groups)
    for done in studies(lab):
        if done.plan == plan.model_copy(update={"id": done.plan.id}) and done.result.body.groups == groups:
            raise RefusedError(
                f"{done.plan.id} measured these runs with this method, engine and noise model, "
                "so its rates still apply."
            )
    rates = _measured(session, lab, plan, groups, reader, simulated, progress)
    with session.batch() as both:
        body = _outcome(both.append(plan), groups, rates)
        return both.append(
            body, {sha: intake.files[sha] for sha in body.cited_files() if sha in intake.files}
        )


def _joined(stored: Sequence[Group], added: Sequence[Group]) -> tuple[Group, ...]:
    """Further runs of a compound that the study has go into that compound's group."""
    new = {group.name: group for group in added}
    joined = [
        group.model_copy(update={"spectra": (*group.spectra, *more.spectra)})
        if (more := new.pop(group.name, None))
        else group
        for group in stored
    ]
    return (*joined, *new.values())


def _measured(
    session: Session,
    lab: Governance,
    plan: ValidationPlanned,
    groups: Sequence[Group],
    reader: Reader,
    simulated: bool,
    progress: Progress,
) -> ErrorRates:
    _require_criteria_first(lab, plan, groups)
    method, taken = lab.get(MethodDefined, plan.method).body, taken_of(spectra_of(groups))
    data = (
        f"{'simulated standards' if simulated else 'standards'} of {lab.profile.name}, on {plan.instrument}"
    )
    return measure(
        Standards(_standards(groups, reader), data, simulated),
        method.settings,
        DrawDesign(plan.questioned_injections, plan.reference_injections, plan.draws, taken),
        noise_model=noise_model_of(lab, plan.noise_model),
        calibration=calibration_of(lab, method.calibration, Reader(session.lab.file)),
        seed=plan.seed,
        progress=progress,
    )


def _outcome(
    planned: Entry[ValidationPlanned], groups: Sequence[Group], rates: ErrorRates
) -> ValidationRecorded:
    missed = shortfalls(planned.body.criteria, rates)
    return ValidationRecorded.of(
        plan=planned.hash, groups=tuple(groups), rates=rates, shortfalls=tuple(missed)
    )


def _require_instrument(lab: Governance, instrument: str, groups: Sequence[Group]) -> None:
    """The result is bound to one instrument, so no file may say that it is from another."""
    expected = lab.instrument(instrument).registration.body.name_in_files
    stated = [(evidence.label, evidence.instrument) for evidence in spectra_of(groups) if evidence.instrument]
    for label, name in stated:
        if name.casefold() != (expected or stated[0][1]).casefold():
            conflict = (
                f"{instrument} writes '{expected}'" if expected else f"{stated[0][0]} says '{stated[0][1]}'"
            )
            raise RefusedError(
                f"{label} says that it was acquired on '{name}', but {conflict}. Validate one instrument at a time."
            )


def _require_criteria_first(lab: Governance, plan: ValidationPlanned, groups: Sequence[Group]) -> None:
    """Refuse a plan whose limits were eased after the same study missed them.

    Acceptance limits must be set before the result is known.
    """

    def study(planned: ValidationPlanned) -> object:
        retention = lab.get(MethodDefined, planned.method).body.settings.retention
        return (
            planned.basis,
            planned.noise_model,
            retention,
            planned.questioned_injections,
            planned.reference_injections,
        )

    for entry in lab.all(ValidationRecorded):
        earlier = lab.get(ValidationPlanned, entry.body.plan).body
        eased = len(shortfalls(plan.criteria, entry.body.rates)) < len(entry.body.shortfalls)
        repeated = study(earlier) == study(plan) and shared_run(
            spectra_of(entry.body.groups), spectra_of(groups)
        )
        if eased and repeated:
            raise RefusedError(
                f"{repeated[1].label} was in the validation {earlier.id}, which missed criteria that {plan.id} has "
                "eased. Criteria must be set before the result is known: use new injections, or approve the method "
                "with a --waiver that gives the reason."
            )


def _standards(groups: Sequence[Group], reader: Reader) -> tuple[Standard, ...]:
    times = Counter(group.name for group in groups)
    return tuple(
        Standard(
            code=(
                label := f"{group.name} (series {group.series or 'not named'})"
                if times[group.name] > 1
                else group.name
            ),
            name=label,
            replicates=tuple(reader.spectra(group.spectra)),
            compound=group.name,
            family=f"family {group.family}" if group.family else f"alone {group.name}",
            series=group.series,
        )
        for group in groups
    )

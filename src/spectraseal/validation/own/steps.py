"""A lab's validation of one of its methods: criteria signed first, then the study, as records."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from spectraseal.casework.cases.analysis import choose_noise_model
from spectraseal.casework.computation import calibration_of, noise_model_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.lab import Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Group, spectra_of
from spectraseal.casework.records.rule import shared_run
from spectraseal.casework.resources.kinds import MethodDefined, ValidationPlanned, ValidationRecorded
from spectraseal.casework.resources.replicates import read_groups
from spectraseal.casework.resources.rules import require_fresh_data
from spectraseal.errors import RefusedError
from spectraseal.methods.error_rates import Criteria, shortfalls
from spectraseal.methods.settings import basis_of
from spectraseal.progress import Progress, silent
from spectraseal.validation.bounds import units_for
from spectraseal.validation.own.study import measure
from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.tally import Design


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
    require_fresh_data(lab, planned.hash, groups)
    _require_instrument(lab, plan.instrument, groups)
    _require_criteria_first(lab, plan, groups)
    method = lab.get(MethodDefined, plan.method).body
    data = (
        f"{'simulated standards' if simulated else 'standards'} of {lab.profile.name}, on {plan.instrument}"
    )
    rates = measure(
        Standards(_standards(groups, intake.reader()), data, simulated),
        method.settings,
        Design(plan.questioned_injections, plan.reference_injections, plan.draws),
        noise_model=noise_model_of(lab, plan.noise_model),
        calibration=calibration_of(lab, method.calibration, Reader(session.lab.file)),
        seed=plan.seed,
        progress=progress,
    )
    body = ValidationRecorded.of(
        plan=planned.hash, groups=groups, rates=rates, shortfalls=shortfalls(plan.criteria, rates)
    )
    return session.append(body, intake.files)


def _require_instrument(lab: Governance, instrument: str, groups: Sequence[Group]) -> None:
    """The result is bound to one instrument, so no file may say that it is from another."""
    expected = lab.instrument(instrument).registration.body.name_in_files
    stated = [(one.label, one.instrument) for one in spectra_of(groups) if one.instrument]
    for label, name in stated:
        if name.casefold() != (expected or stated[0][1]).casefold():
            other = (
                f"{instrument} writes '{expected}'" if expected else f"{stated[0][0]} says '{stated[0][1]}'"
            )
            raise RefusedError(
                f"{label} says that it was acquired on '{name}', but {other}. Validate one instrument at a time."
            )


def _require_criteria_first(lab: Governance, plan: ValidationPlanned, groups: Sequence[Group]) -> None:
    """Limits that were eased after a study missed them were not set before its result was known."""

    def study(one: ValidationPlanned) -> object:
        retention = lab.get(MethodDefined, one.method).body.settings.retention
        return one.basis, one.noise_model, retention, one.questioned_injections, one.reference_injections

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


def out_of_reach(criteria: Criteria) -> list[str]:
    """A sentence for each limit that even a study with no error would miss, with so few compounds."""
    sentences = []
    for what, limit, per_unit in (
        ("false associations", criteria.false_association, 2),  # a unit is a pair that shares no compound
        ("false exclusions", criteria.false_exclusion, 1),
    ):
        if (needed := per_unit * units_for(limit)) > criteria.compounds:
            sentences.append(
                f"With no {what} at all, a study needs {needed:,} compounds to bring their bound down to "
                f"{100 * limit:g}%. With {criteria.compounds} it would miss this limit."
            )
    return sentences

"""Limitations of a result that only the lab's records show."""

from collections.abc import Iterator, Sequence
from itertools import islice

from spectraseal.casework.cases.kinds import BlankCheck
from spectraseal.casework.cases.state import Case
from spectraseal.casework.computation import Inputs
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.records import times
from spectraseal.casework.records.evidence import spectra_of
from spectraseal.casework.records.rule import shared_run
from spectraseal.casework.resources.kinds import NoiseModelAdded
from spectraseal.casework.resources.noise_models import checks_of
from spectraseal.methods.base import Note


def control_notes(lab: Lab, model_hash: str | None) -> Iterator[Note]:
    checks = checks_of(lab, model_hash) if model_hash else []
    if checks and not (latest := checks[-1].body).result.passed:
        text = f"The noise model failed its latest control check, of {latest.measured[:10]}. {latest.result.text}"
        yield Note(code="control-failed", text=text)


def limits(inputs: Inputs, checks: Sequence[BlankCheck], lab: Governance, case: Case) -> Iterator[Note]:
    if not inputs.blanks:
        yield Note(
            code="no-blank", text="No blank was recorded, so carry-over and contamination were not checked."
        )
    for check in checks:
        if check.found is None:
            yield Note(code="blank-unclear", text=f"{check.blank}: {check.text}")
    if inputs.noise_model is not None:
        model = lab.get(NoiseModelAdded, inputs.noise_model).body
        yield from _model_notes(model, inputs, case)
        yield from islice(_venting_notes(model, inputs, lab, case), 1)


def survey_limits(inputs: Inputs, lab: Governance, case: Case) -> Iterator[Note]:
    for blank in (case.spectra[blank_id] for blank_id in inputs.blanks):
        if not blank.evidence.is_run:
            text = (
                f"{blank.id} is a single spectrum, and a whole-run analysis needs the blank's whole run too."
            )
            yield Note(code="blank-unclear", text=text)
    yield from limits(inputs, (), lab, case)


def _model_notes(model: NoiseModelAdded, inputs: Inputs, case: Case) -> Iterator[Note]:
    if model.model.origin != "fitted":
        text = f"The noise model {model.title} was not measured on this lab's instrument, whose noise may differ."
        yield Note(code="noise-model-borrowed", text=text)
    members = [case.spectra[spectrum_id] for spectrum_id in inputs.questioned + inputs.reference]
    if shared := shared_run(spectra_of(model.groups), [member.evidence for member in members]):
        text = f"The noise model {model.title} was fitted partly on {shared[1].label}, which is also compared here."
        yield Note(code="noise-model-overlap", text=text)
    fitted_on = {evidence.instrument for evidence in spectra_of(model.groups)} - {None}
    stated = {case.spectra[spectrum_id].evidence.instrument for spectrum_id in inputs.questioned} - {None}
    if fitted_on and not stated <= fitted_on:
        text = (
            f"The questioned files name another instrument than the files of the noise model {model.title}."
        )
        yield Note(code="noise-model-instrument", text=text)


def _venting_notes(model: NoiseModelAdded, inputs: Inputs, lab: Governance, case: Case) -> Iterator[Note]:
    for member in (case.spectra[spectrum_id] for spectrum_id in inputs.questioned + inputs.reference):
        last = times.latest(member.evidence.acquired or case.added_by[member.id].record.time)
        venting = lab.instrument(model.instrument).vented_since(last)
        if member.instrument == model.instrument and venting and venting != lab.ended_by(model):
            text = (
                f"{member.evidence.label} was acquired before {model.instrument} was vented ({venting.body.at}), "
                f"and the noise model {model.title} after it. The model may not describe that run."
            )
            yield Note(code="before-venting", text=text)

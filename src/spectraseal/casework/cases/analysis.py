"""Run an approved method on a case, and record the result."""

from collections.abc import Iterator

from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.cases.rules import instrument_of, require_open
from spectraseal.casework.cases.state import Case, Pair
from spectraseal.casework.computation import Computed, Inputs, compute
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import spectra_of
from spectraseal.casework.records.rule import shared_run
from spectraseal.casework.resources.kinds import MethodDefined, NoiseModelAdded
from spectraseal.casework.resources.noise_models import checks_of
from spectraseal.casework.resources.rules import require_approved, require_model_for
from spectraseal.errors import RefusedError
from spectraseal.methods.base import Note
from spectraseal.version import VERSION


def analyse(
    session: Session,
    case_id: str,
    *,
    method: str | None = None,
    item: str | None = None,
    standard: str | None = None,
    noise_model: str | None = None,
    other_series: bool = False,
    reason: str | None = None,
) -> list[Entry[AnalysisRecorded]]:
    """Compare each item with each standard, or only those named.

    Pairs with no analysis, or whose spectra have changed, go first. If there are none, every pair is run
    again, which needs a `reason`. The method and the noise model may be left out where only one is approved.
    """
    lab, case = session.case(case_id, AnalysisRecorded)
    require_open(case)
    chosen = choose_method(lab, method)
    require_approved(lab, MethodDefined, chosen.hash)
    reader = Reader(session.lab.file)
    bodies: list[AnalysisRecorded] = []
    for pair in _pairs_to_run(case, item, standard):
        questioned, reference, blanks = case.inputs(pair)
        model = choose_noise_model(lab, chosen.body, instrument_of(case, questioned), noise_model)
        ions = (case.spectra[one].molecular_ion for one in reversed(reference))
        molecular_ion = next((ion for ion in ions if ion), None)
        inputs = Inputs(
            questioned, reference, blanks, chosen.hash, model, molecular_ion, False if other_series else None
        )
        try:
            computed = compute(inputs, lab, case, reader)
        except RefusedError as error:
            raise RefusedError(f"Cannot compare {pair}. {error}") from None
        earlier = case.latest.get(pair)
        bodies.append(
            AnalysisRecorded.of(
                case=case.id,
                id=f"A{len(case.all(AnalysisRecorded)) + len(bodies) + 1}",
                **pair._asdict(),
                **vars(inputs),
                **vars(computed),
                spectra_records=case.records_of(questioned + reference + blanks),
                software=VERSION,
                supersedes=earlier.hash if earlier else None,
                reason=reason,
                notes=(*_notes(inputs, computed, lab, case), *_control_notes(session.lab, model)),
            )
        )
    return session.append_all(bodies)


def _pairs_to_run(case: Case, item: str | None, standard: str | None) -> list[Pair]:
    if item is not None:
        case.item(item)
    pairs = [
        pair
        for pair in case.pairs()
        if item in (None, pair.item) and (standard or pair.standard).casefold() == pair.standard.casefold()
    ]
    if not pairs:
        wanted = "questioned spectra" + (f" of item {item}" if item else "")
        wanted += " and reference spectra" + (f" of '{standard}'" if standard else "")
        raise RefusedError(f"Case {case.id} needs both {wanted}. Next: spectraseal case add {case.id}")
    return [
        pair for pair in pairs if pair not in case.latest or case.is_stale(case.latest[pair].body)
    ] or pairs


def choose_method(lab: Governance, title: str | None) -> Entry[MethodDefined]:
    if title is not None:
        return lab.named(MethodDefined, title, prefer_approved=True)
    approved = lab.approved(MethodDefined)
    if not approved:
        raise RefusedError("The lab has no approved method. A manager must run: spectraseal method approve")
    if len(approved) > 1:
        raise RefusedError(f"Say which method, with --method: {', '.join(e.body.name for e in approved)}.")
    return approved[0]


def choose_noise_model(
    lab: Governance, method: MethodDefined, instrument: str, title: str | None
) -> str | None:
    """The hash of the noise model that `method` is to use on `instrument`, if it uses one."""
    if not method.settings.uses_noise_model(available=True):
        if title is not None:
            raise RefusedError(f"The method {method.title} uses no noise model. Leave out --noise-model.")
        return None
    if title is not None:
        chosen = lab.named(NoiseModelAdded, title, prefer_approved=True)
    else:
        chosen = _only_model(lab, instrument)
    require_model_for(lab, chosen.hash, instrument)
    return chosen.hash


def _only_model(lab: Governance, instrument: str) -> Entry[NoiseModelAdded]:
    """The instrument's one usable model. Failing that, its newest, so that the rules say what is wrong with it."""
    own = [entry for entry in lab.all(NoiseModelAdded) if entry.body.instrument == instrument]
    usable = [
        entry for entry in own if lab.standing[entry.hash] == "approved" and not lab.ended_by(entry.body)
    ]
    if len(usable) > 1:
        raise RefusedError(
            f"Say which noise model, with --noise-model: {', '.join(e.body.name for e in usable)}."
        )
    if not own:
        raise RefusedError(
            f"The instrument {instrument} has no noise model, and one from another instrument cannot be used. "
            "Next: spectraseal noise fit"
        )
    return (usable or own)[-1]


def _control_notes(lab: Lab, model_hash: str | None) -> Iterator[Note]:
    checks = checks_of(lab, model_hash) if model_hash else []
    if checks and not (latest := checks[-1].body).result.passed:
        text = f"The noise model failed its latest control check, of {latest.measured[:10]}. {latest.result.text}"
        yield Note(code="control-failed", text=text)


def _notes(inputs: Inputs, computed: Computed, lab: Governance, case: Case) -> Iterator[Note]:
    if not inputs.blanks:
        yield Note(
            code="no-blank", text="No blank was recorded, so carry-over and contamination were not checked."
        )
    for check in computed.blank_checks:
        if check.found is None:
            yield Note(code="blank-unclear", text=f"{check.blank}: {check.text}")
    if inputs.noise_model is None:
        return
    model = lab.get(NoiseModelAdded, inputs.noise_model).body
    if model.model.origin != "fitted":
        text = f"The noise model {model.title} was not measured on this lab's instrument, whose noise may differ."
        yield Note(code="noise-model-borrowed", text=text)
    members = [case.spectra[one] for one in inputs.questioned + inputs.reference]
    if shared := shared_run(spectra_of(model.groups), [member.evidence for member in members]):
        text = f"The noise model {model.title} was fitted partly on {shared[1].label}, which is also compared here."
        yield Note(code="noise-model-overlap", text=text)
    fitted_on = {one.instrument for one in spectra_of(model.groups)} - {None}
    stated = {case.spectra[one].evidence.instrument for one in inputs.questioned} - {None}
    if fitted_on and not stated <= fitted_on:
        text = (
            f"The questioned files name another instrument than the files of the noise model {model.title}."
        )
        yield Note(code="noise-model-instrument", text=text)
    for member in members:
        last = times.latest(member.evidence.acquired or case.added_by[member.id].record.time)
        if member.instrument == model.instrument and (
            venting := lab.instrument(model.instrument).vented_since(last)
        ):
            text = (
                f"{member.evidence.label} was acquired before {model.instrument} was vented ({venting.body.at}), "
                f"and the noise model {model.title} after it. The model may not describe that run."
            )
            yield Note(code="before-venting", text=text)
            break

"""Rules for adding and rejecting spectra, and for the results that are drawn from them."""

from collections import Counter, defaultdict
from collections.abc import Callable

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSpectrum, ResultBody, SurveyRecorded
from spectraseal.casework.cases.state import Case, Ids
from spectraseal.casework.cases.venting import require_model_for_runs
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.rule import Step, require, require_separate_runs, rule
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.resources.rules import (
    require_approved,
    require_calibration_for,
    require_usable_method,
)
from spectraseal.errors import RefusedError
from spectraseal.version import ENGINE


def _require_todays(*engines: int) -> None:
    """Refuse a record that names an earlier engine, which would escape today's checks when it is replayed."""
    require(
        set(engines) == {ENGINE}, f"It claims another engine than {ENGINE}, which the lab has taken into use."
    )


def spectrum_ids(case: Case) -> Callable[[str], str]:
    """Gives the case's next id for a role each time that it is called.

    They are Q1, Q2, ... for questioned spectra, R1, R2, ... for references, and B1, B2, ... for blanks.
    """
    counts: Counter[str] = Counter(spectrum.role for spectrum in case.spectra.values())

    def next_id(role: str) -> str:
        counts[role] += 1
        return f"{role[0].upper()}{counts[role]}"

    return next_id


@rule(cases.SpectraAdded)
def _spectra_added(body: cases.SpectraAdded, step: Step) -> None:
    case = step.case
    next_id, known = spectrum_ids(case), list(case.spectra.values())
    # For each mark of a run, the places in `known` of the spectra that have it.
    places: defaultdict[tuple[str, ...], list[int]] = defaultdict(list)
    for place, earlier in enumerate(known):
        for mark in earlier.evidence.run_marks():
            places[mark].append(place)
    for spectrum in body.spectra:
        require(
            spectrum.id == next_id(spectrum.role),
            "Someone else added spectra to this case meanwhile. Run the command again.",
        )
        _require_well_described(spectrum, step)
        for run_id in spectrum.serves:
            require(
                any(earlier.id == run_id and earlier.role == "questioned" for earlier in known),
                f"{spectrum.id} is assigned to {run_id}, which is not a questioned spectrum of the case.",
            )
        own = spectrum.evidence.run_marks()
        for earlier in (known[place] for place in sorted({at for mark in own for at in places[mark]})):
            if earlier.id not in case.rejections and (purpose := _why_separate(earlier, spectrum)):
                require_separate_runs([earlier.evidence, spectrum.evidence], purpose)
        for mark in own:
            places[mark].append(len(known))
        known.append(spectrum)


def _require_well_described(spectrum: CaseSpectrum, step: Step) -> None:
    evidence = spectrum.evidence
    _require_todays(evidence.engine)
    is_reference = spectrum.role == "reference"
    require(
        is_reference == (spectrum.standard is not None),
        "Every reference must name a standard, and no other spectrum may name one.",
    )
    require(spectrum.item or spectrum.role != "questioned", "A questioned spectrum needs an item.")
    require(spectrum.instrument or is_reference, "Only a reference can come from outside the lab.")
    step.require_past(evidence.acquired if evidence.acquired_declared else None, "The time of acquisition")
    require(
        not spectrum.serves or spectrum.role != "questioned",
        "Only a blank or a reference can be assigned to other spectra.",
    )
    if spectrum.item:
        step.case.item(spectrum.item)
    if spectrum.instrument:
        expected = step.lab.instrument(spectrum.instrument).registration.body.name_in_files
        if expected and evidence.instrument and evidence.instrument.casefold() != expected.casefold():
            raise RefusedError(
                f"{evidence.label} says that it was acquired on '{evidence.instrument}', "
                f"but {spectrum.instrument} writes '{expected}' in its files."
            )


def _why_separate(first: CaseSpectrum, second: CaseSpectrum) -> str | None:
    """What to call two spectra that must come from separate runs, or None if they may share a run.

    A mixture, or a mixed standard, rightly gives several peaks in one run.
    """
    if first.role != second.role:
        return f"The {first.role} and the {second.role} spectra"
    if first.serves and second.serves and set(first.serves).isdisjoint(second.serves):
        return None
    if first.role == "blank":
        return "Blanks" if None in (first.item, second.item) or first.item == second.item else None
    if first.item != second.item:
        return "The spectra of two items"
    if first.role == "reference" and first.is_whole_run and second.is_whole_run:
        return "Standards that are given with no time"
    if first.role == "questioned" and first.is_whole_run != second.is_whole_run:
        return None
    return "Replicates" if (first.component, first.standard) == (second.component, second.standard) else None


@rule(cases.SpectrumRejected, permanent=True)
def _rejected(body: cases.SpectrumRejected, step: Step) -> None:
    case = step.case
    require(
        body.spectrum in case.spectra,
        f"Case {case.id} has no spectrum '{body.spectrum}'. See: spectraseal case show {case.id}",
    )
    require(body.spectrum not in case.rejections, f"{body.spectrum} is already rejected.")


def instrument_of(case: Case, questioned: Ids) -> str:
    """The one instrument that these questioned spectra are from."""
    instruments = sorted({case.spectra[spectrum].instrument or "" for spectrum in questioned})
    require(
        len(instruments) == 1,
        f"The questioned spectra {', '.join(questioned)} are from different instruments "
        f"({', '.join(instruments)}), so they are not replicates. Keep the spectra from one instrument, "
        "and reject the others.",
    )
    return instruments[0]


@rule(AnalysisRecorded)
def _analysed(body: AnalysisRecorded, step: Step) -> None:
    case = step.case
    require(
        body.id == f"A{len(case.all(AnalysisRecorded)) + 1}"
        and not case.is_stale(body)
        and body.passed_over is not None,
        "An analysis must use every spectrum of its item and standard that is not rejected. "
        "If the case changed meanwhile, run the command again.",
    )
    _require_by_the_method(body, step)
    _require_repeat_explained(body, case.latest.get(body.pair), f"compares {body.pair}")


@rule(SurveyRecorded)
def _surveyed(body: SurveyRecorded, step: Step) -> None:
    case, run = step.case, body.questioned[0]
    require(
        body.id == f"W{len(case.all(SurveyRecorded)) + 1}"
        and (run, body.item) in ((run.id, run.item) for run in case.runs())
        and not case.is_stale(body),
        "A whole-run analysis must use every standard and blank of its run that is not rejected. "
        "If the case changed meanwhile, run the command again.",
    )
    standards = dict.fromkeys(case.spectra[reference_id].standard for reference_id in body.reference)
    require(
        [finding.compound for finding in body.result.findings] == list(standards),
        "A whole-run analysis must give one finding for each standard.",
    )
    _require_by_the_method(body, step)
    _require_repeat_explained(
        body, case.surveyed.get(run), f"analyses the whole run {run}, of item {body.item}"
    )


def _require_by_the_method(body: cases.AnyResult, step: Step) -> None:
    case, lab = step.case, step.lab
    _require_todays(body.result.engine, body.basis.engine)
    require(
        body.spectra_records == case.records_of(body.questioned + body.reference + body.blanks),
        "It does not cite the records of its spectra.",
    )
    require_approved(lab, resources.MethodDefined, body.method)
    if body.library:
        require_approved(lab, resources.LibraryAdded, body.library)
    method = lab.get(resources.MethodDefined, body.method).body
    require_usable_method(lab, method)
    basis, settings = body.basis, method.settings
    require(
        (basis.test, basis.bin_boundary, basis.mz_range)
        == (settings.deciding.test, settings.bin_boundary, settings.mz_range)
        and all(
            value in ("auto", basis.parameters.get(key))
            for key, value in settings.deciding.parameters.items()
        ),
        f"Its parameters are not those of the method {method.title}.",
    )
    instrument = instrument_of(case, body.questioned)
    require_calibration_for(lab, method, instrument)
    require(
        (body.noise_model is not None) == settings.uses_noise_model(available=True),
        f"It must use a noise model if the method {method.title} does, and not otherwise.",
    )
    if body.noise_model:
        require_model_for_runs(lab, body.noise_model, instrument, case, body.questioned + body.reference)


def _require_repeat_explained(body: ResultBody, earlier: Entry[ResultBody] | None, does: str) -> None:
    require(
        body.supersedes == (earlier.hash if earlier else None), "It must cite the analysis that it repeats."
    )
    if earlier and not body.reason:
        raise RefusedError(
            f"{earlier.body.id} already {does}. Both will be kept and reported: "
            "say why it is run again, with --reason TEXT."
        )


@rule(cases.SearchRecorded)
def _searched(body: cases.SearchRecorded, step: Step) -> None:
    case = step.case
    _require_todays(body.engine)
    if body.retention_time is None:
        allowed = [case.questioned(body.item, body.component)]
    else:
        allowed = [(run.id,) for run in case.runs() if run.item == body.item]
    require(
        body.id == f"S{len(case.all(cases.SearchRecorded)) + 1}"
        and body.questioned in allowed
        and body.spectra_records == case.records_of(body.questioned),
        "A search must use every questioned spectrum of its item. If the case changed, run the command again.",
    )
    require_approved(step.lab, resources.LibraryAdded, body.library)

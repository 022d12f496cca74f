"""Rules for a case, from opening to review."""

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSpectrum, ResultBody, SurveyRecorded
from spectraseal.casework.cases.state import Case, Ids, Pair, code_of
from spectraseal.casework.cases.venting import require_model_for_runs
from spectraseal.casework.cautions.policy import policy_for
from spectraseal.casework.governance import Governance
from spectraseal.casework.history import describe
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.rule import Step, require, require_separate_runs, rule
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.resources.rules import (
    require_approved,
    require_calibration_for,
    require_usable_method,
)
from spectraseal.errors import RefusedError

_MOST_CHANGES = 6


def require_not_void(case: Case) -> None:
    require(
        case.status != "void", f"Case {case.id} is void, so nothing more can be done in it. Open a new one."
    )


def require_open(case: Case) -> None:
    require_not_void(case)
    if case.status != "open":
        raise RefusedError(
            f"Case {case.id} is signed, so it can change only by amendment: "
            f"spectraseal amend {case.id} --reason TEXT"
        )


@rule(
    cases.ItemAdded,
    cases.CaseCorrected,
    cases.SpectraAdded,
    cases.SpectrumRejected,
    AnalysisRecorded,
    SurveyRecorded,
    cases.SearchRecorded,
    cases.TechniqueRecorded,
    cases.CaseSigned,
)
def _only_while_open(body: cases.CaseBody, step: Step) -> None:
    require_open(step.case)


@rule(cases.CaseOpened)
def _opened(body: cases.CaseOpened, step: Step) -> None:
    require(step.stream_state is None, f"There is already a case {body.case}.")
    require(len({item.id for item in body.items}) == len(body.items), "Two items have the same id.")
    step.require_past(body.received, "The date received")


@rule(cases.ItemAdded)
def _item_added(body: cases.ItemAdded, step: Step) -> None:
    require(body.item.id not in step.case.items, f"Case {body.case} already has an item {body.item.id}.")


@rule(cases.CaseCorrected)
def _corrected(body: cases.CaseCorrected, step: Step) -> None:
    changes = (body.customer, body.request, body.received, body.item)
    require(any(value is not None for value in changes), "Say what to correct.")
    step.require_past(body.received, "The date received")
    if body.item:
        step.case.item(body.item.id)


@rule(cases.CustodyRecorded)
def _custody(body: cases.CustodyRecorded, step: Step) -> None:
    for item in body.items:
        step.case.item(item)
    step.require_past(body.at, "The time of the transfer")
    # Items move on after the work is signed. That changes nothing that was signed; an earlier transfer would.
    signature = step.case.signature
    if signature and times.latest(body.at) < times.earliest(signature.record.time):
        require_open(step.case)


def next_spectrum_id(role: str, earlier: list[CaseSpectrum]) -> str:
    return f"{role[0].upper()}{1 + sum(spectrum.role == role for spectrum in earlier)}"


@rule(cases.SpectraAdded)
def _spectra_added(body: cases.SpectraAdded, step: Step) -> None:
    case = step.case
    known = list(case.spectra.values())
    marks = {mark for other in known for mark in other.evidence.run_marks()}
    for spectrum in body.spectra:
        require(
            spectrum.id == next_spectrum_id(spectrum.role, known),
            "Someone else added spectra to this case meanwhile. Run the command again.",
        )
        _require_well_described(spectrum, step)
        for served in spectrum.serves:
            require(
                any(other.id == served and other.role == "questioned" for other in known),
                f"{spectrum.id} serves {served}, which is no questioned spectrum of the case.",
            )
        own = spectrum.evidence.run_marks()
        for other in known if own & marks else ():
            if other.id not in case.rejections and (purpose := _why_separate(other, spectrum)):
                require_separate_runs([other.evidence, spectrum.evidence], purpose)
        known.append(spectrum)
        marks |= own


def _require_well_described(spectrum: CaseSpectrum, step: Step) -> None:
    evidence = spectrum.evidence
    is_reference = spectrum.role == "reference"
    require(
        is_reference == (spectrum.standard is not None), "A reference, and nothing else, names a standard."
    )
    require(spectrum.item or spectrum.role != "questioned", "A questioned spectrum needs an item.")
    require(spectrum.instrument or is_reference, "Only a reference can come from outside the lab.")
    step.require_past(evidence.acquired if evidence.acquired_declared else None, "The time of acquisition")
    require(
        not spectrum.serves or spectrum.role != "questioned", "Only a blank or a reference serves others."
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
    """Why two spectra may not share a run. A mixture, or a mixed standard, rightly gives several peaks."""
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


@rule(cases.SpectrumRejected)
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
        f"({', '.join(instruments)}), so they are not replicates. Reject those of all but one.",
    )
    return instruments[0]


@rule(AnalysisRecorded)
def _analysed(body: AnalysisRecorded, step: Step) -> None:
    case = step.case
    require(
        body.id == f"A{len(case.all(AnalysisRecorded)) + 1}"
        and not case.is_stale(body)
        and (body.passed_over is not None or step.schema == 1),
        "An analysis must use every spectrum of its item and standard that is not rejected. "
        "If the case changed meanwhile, run the command again.",
    )
    _require_by_the_method(body, step)
    _require_repeat_explained(body, case.latest.get(Pair.of(body)), f"compares {Pair.of(body)}")


@rule(SurveyRecorded)
def _surveyed(body: SurveyRecorded, step: Step) -> None:
    case, run = step.case, body.questioned[0]
    require(
        body.id == f"V{len(case.all(SurveyRecorded)) + 1}"
        and (run, body.item) in ((one.id, one.item) for one in case.runs())
        and not case.is_stale(body),
        "A survey must use every standard and blank of its run that is not rejected. "
        "If the case changed meanwhile, run the command again.",
    )
    standards = dict.fromkeys(case.spectra[one].standard for one in body.reference)
    require(
        [finding.compound for finding in body.result.findings] == list(standards),
        "A survey must give one finding for each standard.",
    )
    _require_by_the_method(body, step)
    if body.library:
        require_approved(step.lab, resources.LibraryAdded, body.library)
    _require_repeat_explained(body, case.surveyed.get(run), f"surveys {run}, of item {body.item}")


def _require_by_the_method(body: ResultBody, step: Step) -> None:
    case, lab = step.case, step.lab
    require(
        body.spectra_records == case.records_of(body.questioned + body.reference + body.blanks),
        "It does not cite the records of its spectra.",
    )
    require_approved(lab, resources.MethodDefined, body.method)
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
        f"It must use a noise model exactly if the method {method.title} does.",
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
    require(
        body.id == f"S{len(case.all(cases.SearchRecorded)) + 1}"
        and body.questioned == case.questioned(body.item, body.component)
        and body.spectra_records == case.records_of(body.questioned),
        "A search must use every questioned spectrum of its item. If the case changed, run the command again.",
    )
    require_approved(step.lab, resources.LibraryAdded, body.library)


@rule(cases.TechniqueRecorded)
def _technique(body: cases.TechniqueRecorded, step: Step) -> None:
    step.case.item(body.item)


def require_ready_to_sign(case: Case) -> None:
    require_open(case)
    command = f"spectraseal analyse {case.id}"
    require(case.results(), f"Case {case.id} has no analysis to sign. Next: {command}")
    for item, component in case.unanalysed():
        part = f" ({component})" if component else ""
        raise RefusedError(f"Item {item}{part} has spectra but no analysis. Next: {command}")
    for entry in case.results():
        require_fresh(case, entry.body)
    if case.concluded and (items := case.unconcluded()):
        state = "has changed since its conclusion" if items[0] in case.concluded else "has no conclusion"
        raise RefusedError(f"Item {items[0]} {state}. Next: spectraseal conclude {case.id} --item {items[0]}")


def require_fresh(case: Case, result: ResultBody) -> None:
    require(
        not case.is_stale(result),
        f"Spectra were added or rejected after the analysis {result.id}. "
        f"Next: spectraseal analyse {case.id} --reason TEXT",
    )


@rule(cases.CaseSigned)
def _signed(body: cases.CaseSigned, step: Step) -> None:
    case = step.case
    require_ready_to_sign(case)
    standing = (case.current(), case.surveys(), case.conclusions())
    require(
        (body.analyses, body.surveys, body.conclusions)
        == tuple(tuple(e.hash for e in one) for one in standing),
        "A signature must cover every analysis that stands. If the case changed, run the command again.",
    )
    require(
        body.performed == ("all" if step.schema == 1 else case.share_of(step.signer)),
        "A signature must say truly whether its signer performed the work.",
    )


def require_reviewable(case: Case, reviewer: str) -> None:
    require_not_void(case)
    require(case.status != "open", f"Case {case.id} is not signed yet. Next: spectraseal sign {case.id}")
    require(case.status == "signed", f"Case {case.id} has already been reviewed and approved.")
    require(
        reviewer not in case.authors,
        f"'{reviewer}' worked on case {case.id}, and nobody may review their own work. Ask another reviewer.",
    )


def require_code(lab: Governance, case: Case, code: str | None, *, approving: bool) -> None:
    """A review that cites a code is of the case as it stands. The lab's policy may demand one."""
    read = f"Read it with: spectraseal case show {case.id}"
    if code is None:
        require(
            not (approving and policy_for(lab, case).review_code),
            f"An approval of case {case.id} must cite the review code of what you read, with --code CODE. "
            f"It is printed on drafts and on the case's page. {read}",
        )
    elif code != case.code:
        codes = {code_of(entry): entry.record.seq for entry in case.marks}
        require(code in codes, f"{code} is no review code of case {case.id}. Check the case and the code.")
        since = [entry for entry in case.entries if entry.record.seq > codes[code]]
        changes = "; ".join(describe(entry.body, lab) for entry in since[:_MOST_CHANGES])
        more = "; and more" if len(since) > _MOST_CHANGES else ""
        raise RefusedError(
            f"Case {case.id} has changed since it had the code {code}, so this is not what you read. "
            f"Since then: {changes}{more}. {read}"
        )


@rule(cases.CaseReviewed)
def _reviewed(body: cases.CaseReviewed, step: Step) -> None:
    case = step.case
    require_reviewable(case, step.signer)
    require(case.signature and case.signature.hash == body.signature, "The case was signed again meanwhile.")
    require_code(step.lab, case, body.code, approving=body.decision == "approved")
    require(
        body.decision == "approved" or body.reason.strip(), "Say why the case is returned, with --reason."
    )


@rule(cases.CaseAmended)
def _amended(body: cases.CaseAmended, step: Step) -> None:
    signature = step.case.signature
    require(signature and signature.hash == body.signature, "An amendment must cite the signature in force.")


def require_voidable(case: Case) -> None:
    require_not_void(case)
    require(
        not case.all(cases.CaseSigned),
        f"Case {case.id} has been signed, so it was no mere mistake and cannot be voided. Correct it instead.",
    )


@rule(cases.CaseVoided)
def _voided(body: cases.CaseVoided, step: Step) -> None:
    require_voidable(step.case)


def require_closable(case: Case) -> None:
    require_not_void(case)
    require(case.status != "closed", f"Case {case.id} is already closed.")
    require(
        case.status == "reported",
        f"Case {case.id} has no certificate or report in force, so it is not finished. "
        f"See: spectraseal case show {case.id}",
    )


@rule(cases.CaseClosed)
def _closed(body: cases.CaseClosed, step: Step) -> None:
    require_closable(step.case)

"""Run an approved method on a case, and record the result."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypedDict

from spectraseal.casework.cases.kinds import (
    AnalysisRecorded,
    AnyResult,
    ResultBody,
    SpectraAdded,
    SurveyRecorded,
)
from spectraseal.casework.cases.limits import control_notes, limits, survey_limits
from spectraseal.casework.cases.material_rules import instrument_of
from spectraseal.casework.cases.peak_choice import compute_chosen
from spectraseal.casework.cases.rules import require_open
from spectraseal.casework.cases.state import Case, Ids, Pair, ResultEntry
from spectraseal.casework.cases.surveying import compute_survey
from spectraseal.casework.cases.venting import ended_after, require_model_for_runs
from spectraseal.casework.cautions.doubts import contradicted_standards
from spectraseal.casework.cautions.kinds import StandardDoubted
from spectraseal.casework.computation import Inputs, molecular_ion_of, peak_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import FIT, Reader
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import LibraryAdded, MethodDefined, NoiseModelAdded
from spectraseal.casework.resources.rules import require_approved
from spectraseal.casework.sequences.checks.single_case import run_notes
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
    library: str | None = None,
    reader: Reader | None = None,
) -> list[ResultEntry]:
    """Give each item one finding for each standard, or only for the `item` and `standard` named.

    A run that was added whole is searched for every standard, and `library` names look-alikes and suggests what its
    other components are. Of the peaks that the analyst picked, the one at the standard's time is compared.

    Only what has no result, or has had spectra added or rejected, is analysed. If there is nothing of that kind,
    everything is analysed again, which needs a `reason`. The method, noise model and library may be left out where
    only one is approved.
    """
    lab, case = session.case(case_id, AnalysisRecorded, elsewhere=False)
    require_open(case)
    chosen = choose_method(lab, method)
    require_approved(lab, MethodDefined, chosen.hash)
    work = _Work(
        session.lab, lab, case, reader or Reader(session.lab.file), chosen, noise_model, other_series, reason
    )
    runs, subjects = _to_run(case, item, standard)
    source = choose_library(lab, chosen.body, library)
    first_survey, first_analysis = (len(case.all(kind)) + 1 for kind in (SurveyRecorded, AnalysisRecorded))
    bodies: list[AnyResult] = [
        *(work.survey(f"W{number}", run, source) for number, run in enumerate(runs, first_survey)),
        *(
            work.analysis(f"A{number}", pairs, source)
            for number, pairs in enumerate(subjects, first_analysis)
        ),
    ]
    contradictions = work.contradictions(bodies)
    with session.batch() as batch:
        entries = batch.append_all(bodies)
        batch.append_all(contradictions)
    return entries


class _SharedFields(TypedDict):
    """The fields that the record of a survey and the record of an analysis fill in the same way."""

    case: str
    questioned: Ids
    reference: Ids
    blanks: Ids
    spectra_records: tuple[str, ...]
    method: str
    noise_model: str | None
    same_series: bool | None
    software: str
    supersedes: str | None
    reason: str | None
    notes: tuple[Note, ...]


@dataclass(frozen=True)
class _Work:
    """One call of `analyse`, with what the analyst asked."""

    store: Lab
    lab: Governance
    case: Case
    reader: Reader
    method: Entry[MethodDefined]
    noise_model: str | None
    other_series: bool
    reason: str | None

    def survey(self, result_id: str, run: str, library: str | None) -> SurveyRecorded:
        case = self.case
        inputs = self._inputs(*case.survey_inputs(run))
        try:
            surveyed = compute_survey(inputs, library, self.lab, case, self.reader)
        except RefusedError as error:
            raise RefusedError(
                f"Cannot analyse the whole run {case.spectra[run].evidence.label}. {error}"
            ) from None
        earlier = case.surveyed.get(run)
        reason = _standard_added(earlier.body, inputs, case) if earlier else None
        return SurveyRecorded.of(
            **self._common(inputs, earlier, reason, survey_limits(inputs, self.lab, case)),
            result=surveyed.result,
            basis=surveyed.basis,
            table_digest=surveyed.table_digest,
            id=result_id,
            item=case.spectra[run].item or "",
            library=library,
        )

    def analysis(self, result_id: str, pairs: list[Pair], library: str | None) -> AnalysisRecorded:
        """Compare an item with one standard. `pairs` has an entry for each peak picked from the item."""
        case = self.case
        choices = {pair: self._inputs(*case.inputs(pair)) for pair in pairs}
        consulted = Consulted.of(self.lab, library)
        pair, computed, look_alikes, chosen = compute_chosen(choices, consulted, self.lab, case, self.reader)
        inputs = choices[pair]
        notes = (*chosen, *limits(inputs, computed.blank_checks, self.lab, case))
        earlier = case.latest.get(pair)
        reason = _peak_added(earlier.body, inputs, case) if earlier else None
        return AnalysisRecorded.of(
            **self._common(inputs, earlier, reason, notes),
            item=pair.item,
            component=pair.component,
            standard=pair.standard,
            result=computed.result,
            blank_checks=computed.blank_checks,
            library=library,
            look_alikes=look_alikes,
            basis=computed.basis,
            table_digest=computed.table_digest,
            taken=computed.taken,
            id=result_id,
            molecular_ion=inputs.molecular_ion,
            passed_over=case.other_peaks(pair.item, pair.component),
        )

    def contradictions(self, results: list[AnyResult]) -> list[StandardDoubted]:
        """Check the standards that were added as whole runs, and return a record for each that looks wrong.

        They could not be checked when they were added, because their peaks are only chosen during analysis.
        """
        case, peaks = self.case, {}
        checked = {
            reference_id
            for entry in case.entries
            if isinstance(entry.body, ResultBody)
            for reference_id in entry.body.reference
        }
        for result in results:
            blanks = [case.spectra[blank_id] for blank_id in result.blanks]
            for member in (
                case.spectra[reference_id] for reference_id in result.reference if reference_id not in checked
            ):
                if member.is_whole_run:
                    peak = peak_of(member, FIT, blanks, self.method.body.settings, self.reader)
                    peaks[member.id] = member.model_copy(update={"evidence": peak})
        if not peaks:
            return []
        return contradicted_standards(
            self.store, self.lab, SpectraAdded(case=case.id, spectra=tuple(peaks.values())), self.reader
        )

    def _inputs(self, questioned: Ids, reference: Ids, blanks: Ids) -> Inputs:
        case, instrument = self.case, instrument_of(self.case, questioned)
        model = choose_noise_model(
            self.lab, self.method.body, instrument, self.noise_model, case, questioned + reference
        )
        ion = molecular_ion_of([case.spectra[reference_id] for reference_id in reference])
        same_series = False if self.other_series else None
        return Inputs(questioned, reference, blanks, self.method.hash, model, ion, same_series)

    def _common(
        self, inputs: Inputs, earlier: Entry[ResultBody] | None, reason: str | None, notes: Iterable[Note]
    ) -> _SharedFields:
        """The fields that both kinds of result share. `reason` explains a repeat that only adds spectra."""
        return {
            "questioned": inputs.questioned,
            "reference": inputs.reference,
            "blanks": inputs.blanks,
            "method": inputs.method,
            "noise_model": inputs.noise_model,
            "same_series": inputs.same_series,
            "case": self.case.id,
            "spectra_records": self.case.records_of(inputs.questioned + inputs.reference + inputs.blanks),
            "software": VERSION,
            "supersedes": earlier.hash if earlier else None,
            "reason": self.reason or reason,
            "notes": (
                *notes,
                *control_notes(self.store, inputs.noise_model),
                *run_notes(inputs, self.store, self.lab, self.case, self.reader),
            ),
        }


def _peak_added(earlier: AnalysisRecorded, inputs: Inputs, case: Case) -> str | None:
    others = case.other_peaks(earlier.item, earlier.component)
    more = set(earlier.passed_over or ()) < set(others) and earlier.reference == inputs.reference
    return "Another peak of the item was added." if more and _is_otherwise_same(earlier, inputs) else None


def _standard_added(earlier: SurveyRecorded, inputs: Inputs, case: Case) -> str | None:
    known = {case.spectra[reference_id].standard for reference_id in earlier.reference}
    kept = tuple(
        reference_id for reference_id in inputs.reference if case.spectra[reference_id].standard in known
    )
    more = kept == earlier.reference != inputs.reference
    return "Another standard was added." if more and _is_otherwise_same(earlier, inputs) else None


def _is_otherwise_same(earlier: ResultBody, inputs: Inputs) -> bool:
    keys = ("questioned", "blanks", "method", "noise_model", "same_series")
    return all(getattr(earlier, key) == getattr(inputs, key) for key in keys)


def _to_run(case: Case, item: str | None, standard: str | None) -> tuple[list[str], list[list[Pair]]]:
    """The runs to survey, and each item's peaks against each standard."""
    if item is not None:
        case.item(item)

    def wanted(of_item: str | None, name: str | None) -> bool:
        return item in (None, of_item) and (standard or name or "").casefold() == (name or "").casefold()

    runs = [
        run.id
        for run in case.runs()
        if any(
            wanted(run.item, case.spectra[reference_id].standard)
            for reference_id in case.survey_inputs(run.id)[1]
        )
    ]
    subjects: dict[tuple[str, str], list[Pair]] = {}
    for pair in case.pairs():
        if wanted(pair.item, pair.standard):
            subjects.setdefault((pair.item, pair.standard), []).append(pair)
    if not runs and not subjects:
        needs = "questioned spectra" + (f" of item {item}" if item else "")
        needs += " and reference spectra" + (f" of '{standard}'" if standard else "")
        raise RefusedError(f"Case {case.id} needs both {needs}. Next: spectraseal case add {case.id}")
    due_runs = [run for run in runs if run not in case.surveyed or case.is_stale(case.surveyed[run].body)]
    due = [pairs for pairs in subjects.values() if _is_due(pairs, case)]
    return (due_runs, due) if due_runs or due else (runs, list(subjects.values()))


def _is_due(pairs: list[Pair], case: Case) -> bool:
    current = [entry.body for entry in case.current() if entry.body.pair in pairs]
    chose = any(body.passed_over for body in current)
    return any(map(case.is_stale, current)) or not (chose or len(current) == len(pairs))


def choose_library(lab: Governance, method: MethodDefined, title: str | None) -> str | None:
    """The named library, else the method's, else the only approved one."""
    if title is not None:
        return lab.named(LibraryAdded, title, prefer_approved=True).hash
    approved = lab.approved(LibraryAdded)
    return method.library or (approved[0].hash if len(approved) == 1 else None)


def choose_method(lab: Governance, title: str | None) -> Entry[MethodDefined]:
    none = "The lab has no approved method. A manager must run: spectraseal method approve"
    return lab.choose(MethodDefined, title, if_none=none)


def choose_noise_model(
    lab: Governance,
    method: MethodDefined,
    instrument: str,
    title: str | None,
    case: Case | None = None,
    runs: Ids = (),
) -> str | None:
    """The hash of the noise model that `method` is to use on `instrument`, if the method uses one.

    Venting an instrument ends its noise model, but `runs` that were acquired earlier may still use that model.
    """
    if not method.settings.uses_noise_model(available=True):
        if title is not None:
            raise RefusedError(f"The method {method.title} uses no noise model. Leave out --noise-model.")
        return None
    if title is not None:
        chosen = lab.named(NoiseModelAdded, title, prefer_approved=True)
    else:
        chosen = _only_model(lab, instrument, case, runs)
    require_model_for_runs(lab, chosen.hash, instrument, case, runs)
    return chosen.hash


def _only_model(lab: Governance, instrument: str, case: Case | None, runs: Ids) -> Entry[NoiseModelAdded]:
    """The instrument's only usable noise model.

    If none is usable, return the newest, so that the rules can tell the user what is wrong with that model.
    """
    own = [entry for entry in lab.all(NoiseModelAdded) if entry.body.instrument == instrument]
    approved = [entry for entry in own if lab.standing[entry.hash] == "approved"]
    of_their_time = [entry for entry in approved if case and ended_after(lab, entry.body, case, runs)]
    usable = of_their_time[:1] or [entry for entry in approved if not lab.ended_by(entry.body)]
    if len(usable) > 1:
        raise RefusedError(
            f"Say which noise model, with --noise-model: {', '.join(entry.body.name for entry in usable)}."
        )
    if not own:
        raise RefusedError(
            f"The instrument {instrument} has no noise model, and one from another instrument cannot be used. "
            "Next: spectraseal noise fit"
        )
    return (usable or own)[-1]

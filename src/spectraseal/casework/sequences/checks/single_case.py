"""The checks of a sequence, made on the runs of a result that was put together with `case add`.

The same functions judge both routes. Here what they find becomes a note on the result, and so a caution on
the case. A further note lists the checks that need a whole sequence, or facts that the files do not state.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cases.state import Case
from spectraseal.casework.computation import Inputs, peak_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import FIT, Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.sequences.checks import conditions
from spectraseal.casework.sequences.checks.accounting import check_finished
from spectraseal.casework.sequences.checks.identity import is_its_name, is_of_another
from spectraseal.casework.sequences.checks.injected import Injected, Problems
from spectraseal.casework.sequences.checks.names import CaseFinder
from spectraseal.casework.sequences.checks.quality import lapsed_text
from spectraseal.casework.sequences.checks.references import warning_text
from spectraseal.casework.sequences.checks.roles import contrary_role, role_text
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.sequences.stored import cases_named, lab_wording
from spectraseal.casework.standards.service import why_not_serving
from spectraseal.formats.tables.worklist import Row, RunRole
from spectraseal.methods.base import Note

_ROLES: dict[str, RunRole] = {"questioned": "sample", "reference": "standard", "blank": "blank"}


def run_notes(inputs: Inputs, store: Lab, lab: Governance, case: Case, reader: Reader) -> Iterator[Note]:
    """The checks that these runs fail, and those that could not be made."""
    method = lab.get(MethodDefined, inputs.method).body
    samples, references, blanks = (
        [case.spectra[spectrum_id] for spectrum_id in ids]
        for ids in (inputs.questioned, inputs.reference, inputs.blanks)
    )
    entered = {
        mark
        for entry in case.all(InjectionsRecorded)
        for run in entry.body.runs
        for mark in run.evidence.run_marks()
    }
    by_hand = [
        _injected(sample, case, reader)
        for sample in samples
        if entered.isdisjoint(sample.evidence.run_marks())
    ]
    # A sequence ties each blank and standard to the samples that it serves, and has checked it already.
    standards = [member for member in references if not member.serves]
    others = [
        _injected(member, case, reader)
        for member in (*standards, *blanks)
        if member.instrument and not member.serves
    ]
    yield from _failures(by_hand, others, method, store, lab, case)
    yield from _lapses(samples, standards, method.routine, lab)
    if samples[0].is_whole_run:  # a comparison of picked peaks already carries its spectra's warnings
        yield from _standard_warnings(references, blanks, method, reader)
    yield from _not_made(
        by_hand, [_injected(sample, case, reader) for sample in samples], method.routine, case
    )


def _standard_warnings(
    references: Sequence[CaseSpectrum], blanks: Sequence[CaseSpectrum], method: MethodDefined, reader: Reader
) -> Iterator[Note]:
    """A sequence has compared its runs of a standard, so there a run free of warnings answers for the rest."""
    peaks = [
        (member, reader.spectrum(peak_of(member, FIT, blanks, method.settings, reader)))
        for member in references
    ]
    has_clean_run = {member.standard for member, peak in peaks if not peak.warnings}
    for member, peak in peaks:
        if not (member.serves and member.standard in has_clean_run):
            for warning in peak.warnings:
                yield Note(code="spectrum-warning", text=warning_text(member.standard or "", peak, warning))


def _injected(spectrum: CaseSpectrum, case: Case, reader: Reader) -> Injected:
    evidence, role = spectrum.evidence, _ROLES[spectrum.role]
    row = Row(spectrum.id, evidence.label, role)
    if role == "sample":
        row = replace(row, case=case.id, item=spectrum.item or "")
    return Injected(evidence.label, row, reader=reader, evidence=evidence)


def _failures(
    samples: Sequence[Injected],
    others: Sequence[Injected],
    method: MethodDefined,
    store: Lab,
    lab: Governance,
    case: Case,
) -> Iterator[Note]:
    runs, problems = [*samples, *others], Problems()
    if not runs:
        return
    # Only runs that name one method are known to have been meant to last equally long.
    check_finished([run for run in runs if run.acquisition.method], problems)
    for run in runs:
        if not run.acquisition.method:
            check_finished([run], problems)
        conditions.check_internal_standards([run], method.settings.internal_standard, problems)
        stated = contrary_role(run, lab_wording(lab).roles)
        if stated and (run.role, stated) != ("standard", "control"):
            problems.add("role-differs", run.name, role_text(run, stated))
    finder = CaseFinder([case.id, *cases_named(store, [run.acquisition.sample or "" for run in runs])])
    for sample in samples:
        if is_of_another(sample, set(case.items), finder):
            problems.add(
                "sample-name-differs", sample.name, "Its file's sample name is that of another case or item."
            )
        for other in (other for other in others if other.run is not None and sample.run is not None):
            for code, fact in conditions.source_faults(sample.acquisition, other.acquisition):
                problems.add(code, sample.name, fact.format(other=f"the {other.role} {other.name}"))
    for problem in problems.listed():
        yield Note(code=problem.code, text=f"{problem.file}: {problem.text}")


def _lapses(
    samples: Sequence[CaseSpectrum],
    standards: Sequence[CaseSpectrum],
    routine: Routine | None,
    lab: Governance,
) -> Iterator[Note]:
    days, texts = routine.standard_days if routine else None, []
    for sample in samples:
        for standard in standards:
            dates = standard.evidence.acquired, sample.evidence.acquired
            is_comparable = standard.instrument == sample.instrument and all(dates)
            if is_comparable and (
                why := why_not_serving(lab.instrument(sample.instrument or ""), days, *dates)
            ):
                texts.append(lapsed_text(standard.standard or "", why))
    return (Note(code="standard-lapsed", text=text) for text in dict.fromkeys(texts))


def _not_made(
    by_hand: Sequence[Injected], samples: Sequence[Injected], routine: Routine | None, case: Case
) -> Iterator[Note]:
    unstated = dict.fromkeys(fact for sample in samples for fact in conditions.unstated(sample.acquisition))
    if not by_hand:
        if unstated:
            text = f"An item's data file does not state its {' or '.join(unstated)}, so that could not be checked."
            yield Note(code="facts-not-stated", text=text)
        return
    left = ["that every injection is accounted for", "the vial", "the controls", "the tune"]
    if not all(is_its_name(sample, set(case.items), CaseFinder([case.id])) for sample in by_hand):
        left.append("that the sample name in the file is the item's")
    left += (f"the {fact}" for fact in unstated if fact not in (conditions.SAMPLE_NAME, conditions.VIAL))
    text = f"Data were added by hand and not as part of a sequence, so these were not checked: {'; '.join(left)}."
    yield Note(code="checks-not-made", text=text)
    if routine and (
        required := ["controls"] * (routine.controls != "none")
        + ["a current tune"] * bool(routine.tune_hours)
    ):
        text = f"The method requires {' and '.join(required)}, which the records of this item do not show."
        yield Note(code="controls-not-shown", text=text)

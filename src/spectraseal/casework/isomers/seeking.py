"""Seek a newly run standard in the runs of earlier cases, and add it to the cases that the analyst chooses."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from spectraseal.arguments import as_list
from spectraseal.casework.cases.analysis import analyse, choose_method
from spectraseal.casework.cases.kinds import CaseSpectrum, SpectraAdded, SurveyRecorded
from spectraseal.casework.cases.material_rules import spectrum_ids
from spectraseal.casework.cases.rules import require_not_void
from spectraseal.casework.cases.state import Case, ResultEntry
from spectraseal.casework.cases.steps import amend_case, store_spectra
from spectraseal.casework.cases.surveying import column_changes, survey_spectra
from spectraseal.casework.computation import tools_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.isomers.runs import newest_runs, standard_named
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.standards.kinds import StandardInjected, StandardRegistered, folded
from spectraseal.errors import InputError, RefusedError
from spectraseal.model import Model
from spectraseal.progress import Progress, silent


class SoughtRun(Model):
    """What one stored run shows of the new standard. It is no record."""

    case: str
    item: str
    status: str  # the case's
    run: str
    acquired: str | None
    result: str  # detected, inconclusive or not-detected
    reason: str
    retention_time: float | None  # of the component that matches or resembles the standard
    share: float | None  # of the run's signal
    reported_as: tuple[str, ...]  # the standards whose finding that same component is now


def seek_standard(
    lab: Lab,
    standard: str,
    *,
    since: str | None = None,
    until: str | None = None,
    method: str | None = None,
    instrument: str | None = None,
    progress: Progress = silent,
) -> list[SoughtRun]:
    """Search the runs that were acquired in a period for a standard that they were not examined for.

    It takes the standard's newest runs, and the cases' runs of the same instrument and method. Nothing is recorded.
    """
    first, last = (day and times.typed(day, "The date") for day in (since, until))
    if first and last and times.latest(last) < times.earliest(first):
        raise InputError(f"The period ends ({until}) before it begins ({since}).")
    seeking = _Seeking.of(lab, standard, method, instrument)
    case_ids = [row["case"] for row in lab.cases() if row["status"] != "void"]
    found = []
    for done, case_id in enumerate(case_ids, 1):
        case = lab.case(case_id)[1]
        for survey in seeking.surveys(case):
            run = case.spectra[survey.questioned[0]]
            when = run.evidence.acquired or case.added_by[run.id].record.time
            if (not first or when[:10] >= first[:10]) and (not last or when[:10] <= last[:10]):
                found.append(seeking.sought(case, survey))
        progress("Searching cases", done, len(case_ids))
    return found


def add_standard_to_cases(
    session: Session,
    standard: str,
    cases: Sequence[str],
    *,
    reason: str | None = None,
    method: str | None = None,
    instrument: str | None = None,
) -> list[ResultEntry]:
    """Add the standard's newest runs to each case, and record its runs' findings anew: in all cases, or in none.

    A signed case is reopened by an amendment. Each must then be concluded, signed, reviewed and issued again.
    """
    session.require(SurveyRecorded)
    seeking, recorded = _Seeking.of(session.lab, standard, method, instrument), []
    why = (
        reason
        or f"The lab has since run a standard of {seeking.lot.compound}, and the stored runs were searched for it."
    )
    with session.batch() as batch:
        for case in seeking.cases_to_add(cases):
            if case.status != "open":
                amend_case(batch, case.id, why)
            runs = tuple(survey.questioned[0] for survey in seeking.surveys(case))
            added = SpectraAdded.of(case=case.id, spectra=tuple(seeking.references(case, runs)))
            store_spectra(batch, seeking.governance, added, {}, seeking.reader)
            recorded += analyse(
                batch,
                case.id,
                method=seeking.method.body.title,
                standard=seeking.lot.compound,
                reason=why,
                reader=seeking.reader,
            )
    return recorded


def cases_to_add(
    lab: Lab, standard: str, cases: Sequence[str], method: str | None, instrument: str | None
) -> list[Case]:
    """The cases that `add_standard_to_cases` would change. It refuses what that would."""
    return _Seeking.of(lab, standard, method, instrument).cases_to_add(cases)


@dataclass(frozen=True)
class _Seeking:
    lab: Lab
    governance: Governance
    method: Entry[MethodDefined]
    instrument: str
    lot: StandardRegistered
    injected: StandardInjected

    @classmethod
    def of(cls, lab: Lab, standard: str, method: str | None, instrument: str | None) -> "_Seeking":
        governance = lab.governance()
        chosen, here = choose_method(governance, method), governance.choose_instrument(instrument)
        registered = standard_named(governance, standard).body
        injected = newest_runs(lab, governance, here, chosen.body.name, registered.name)
        if injected is None:
            raise RefusedError(
                f"The standard {registered.compound} has not been run on {here} under the method {chosen.body.name}. "
                "Inject it after a blank, and enter that sequence: spectraseal sequence enter FOLDER"
            )
        return cls(
            lab,
            governance,
            chosen,
            here,
            governance.get(StandardRegistered, injected.standard).body,
            injected,
        )

    @cached_property
    def reader(self) -> Reader:
        return Reader(self.lab.file)

    def surveys(self, case: Case) -> Iterator[SurveyRecorded]:
        """Of the case's runs that are of this instrument and method, and were not examined for the standard."""
        for survey in (entry.body for entry in case.surveys()):
            method = self.governance.get(MethodDefined, survey.method).body
            is_alike = (case.spectra[survey.questioned[0]].instrument, method.name) == (
                self.instrument,
                self.method.body.name,
            )
            sought = {folded(finding.compound) for finding in survey.result.findings}
            if is_alike and sought.isdisjoint(self.lot.names):
                yield survey

    def cases_to_add(self, case_ids: Sequence[str]) -> list[Case]:
        loaded = (self.lab.case(case_id)[1] for case_id in as_list(case_ids))
        cases = list({case.id: case for case in loaded}.values())
        for case in cases:
            require_not_void(case)
            if not any(self.surveys(case)):
                raise RefusedError(
                    f"Nothing was added. Case {case.id} has already been examined for {self.lot.compound}, or has "
                    f"no whole run from {self.instrument} under the method {self.method.body.name}."
                )
        return cases

    def references(self, case: Case, runs: tuple[str, ...]) -> Iterator[CaseSpectrum]:
        next_id = spectrum_ids(case)
        for evidence in self.injected.runs:
            yield CaseSpectrum(
                id=next_id("reference"),
                role="reference",
                standard=self.lot.compound,
                lot=self.lot.origin,
                molecular_ion=self.lot.molecular_ion,
                instrument=self.instrument,
                evidence=self.reader.described_today(evidence),
                serves=runs,
            )

    def sought(self, case: Case, earlier: SurveyRecorded) -> SoughtRun:
        """With the new standard alone, which costs a fraction of a search for all of the case's."""
        run, references = case.spectra[earlier.questioned[0]], list(self.references(case, ()))
        survey = survey_spectra(
            run,
            references,
            [case.spectra[blank] for blank in earlier.blanks],
            tools_of(self.method.hash, earlier.noise_model, self.governance, self.reader),
            None,
            self.reader,
            column_changes=column_changes(self.governance, run, references),
        )
        (finding,) = survey.findings
        peak = survey.components[finding.component - 1] if finding.component else None
        then = (
            name
            for component in earlier.result.components
            if peak and abs(component.retention_time - peak.retention_time) < peak.width / 2
            for name in component.standards
        )
        holds = " ".join(note.text for _, note in case.holds_on(earlier.questioned))
        return SoughtRun(
            case=case.id,
            item=earlier.item,
            status=case.status,
            run=run.evidence.label,
            acquired=run.evidence.acquired,
            result="inconclusive" if holds else finding.result,
            reason=f"The run failed a quality check. {holds}" if holds else finding.reason,
            retention_time=peak.retention_time if peak else None,
            share=peak.area_percent / 100 if peak else None,
            reported_as=tuple(then),
        )

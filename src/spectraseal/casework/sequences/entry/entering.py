"""Enter a sequence in one transaction: its list of injections, its standards' runs and all its cases."""

import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pydantic import ValidationError

from spectraseal.casework.cases.analysis import analyse
from spectraseal.casework.cases.kinds import CaseOpened, CaseSpectrum, ItemAdded, RunsDescribed, SpectraAdded
from spectraseal.casework.cases.material_rules import spectrum_ids
from spectraseal.casework.cases.steps import as_spelt, store_spectra, supplement_case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.steps import case_cautions
from spectraseal.casework.conclusions.steps import record_measurement
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records.body import Entry, StoredFile
from spectraseal.casework.rehearsal import rehearsal
from spectraseal.casework.sequences import kinds
from spectraseal.casework.sequences.checks.checking import Checked
from spectraseal.casework.sequences.checks.folder import vendor_files
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.entry import particulars
from spectraseal.casework.sequences.entry.filing import (
    NOT_STATED,
    CaseFiling,
    assign_analysts,
    filings,
    require_enterable,
)
from spectraseal.casework.sequences.entry.placing import place_of
from spectraseal.casework.sequences.entry.preparing import Prepared
from spectraseal.casework.sequences.stored import Stored
from spectraseal.casework.standards.kinds import StandardInjected
from spectraseal.casework.trials.counting import Trials, trials_in
from spectraseal.errors import InputError, RefusedError
from spectraseal.garbage import fewer_collections
from spectraseal.model import explain
from spectraseal.progress import Progress, silent


@dataclass(frozen=True)
class Plan:
    """What `enter_sequence` would record. If `stored` is set, the sequence is on record and nothing would be added."""

    id: str
    cases: list[CaseFiling]
    stored: Stored | None
    earlier: dict[Injected, str]  # items' injections that are not entered again, with their sequence


@dataclass(frozen=True)
class Entered:
    id: str
    cases: tuple[str, ...]
    is_new: bool  # False where the same runs and rows were on record already


def plan_entry(lab: Lab, prepared: Prepared, *, sequence_id: str | None = None, customer: str = "") -> Plan:
    checked = prepared.checked
    if stopping := checked.stopping:
        listed = " ".join(
            f"{problem.file}: {problem.text}" if problem.file else problem.text for problem in stopping[:3]
        )
        more = f" There are {len(stopping) - 3} more such problems." if len(stopping) > 3 else ""
        raise RefusedError(f"Nothing was entered. {listed}{more}")
    _require_method_current(checked)
    governance = lab.governance()
    with lab.store.read() as view:
        place = place_of(view, checked.injections, sequence_id)
        cases = filings(
            view, [injection for injection in checked.injections if injection not in place.earlier], customer
        )
    require_enterable(cases)
    for filing in cases:
        filing.techniques = particulars.techniques(
            filing, prepared.worklist_folder, governance, checked.intake
        )
    assign_analysts(governance, cases)
    return Plan(place.id, cases, place.stored, place.earlier)


def _require_method_current(checked: Checked) -> None:
    """Refuse to enter good runs under an outdated method, since a run that is entered on hold stays on hold."""
    for problem in checked.problems:
        if problem.code == "internal-standard-moved" and problem.holds:
            raise RefusedError(
                f"Nothing was entered, since its samples would stay on hold permanently. {problem.text} Enter the "
                "sequence under that version. To give these runs up instead, add: --without CASE --reason TEXT"
            )


@fewer_collections()
def enter_sequence(
    session: Session,
    prepared: Prepared,
    *,
    sequence_id: str | None = None,
    customer: str = "",
    whole_folders: bool = False,
    simulated: bool = False,
    progress: Progress = silent,
) -> Entered:
    """Record a sequence from `prepare_sequence`, open its cases, and record each sample's survey.

    All of it is stored, or none. Entering the same runs and rows again stores nothing. `whole_folders` also
    keeps each vendor folder's other files, which go into no bundle; the method may ask for that always.
    """
    session.require(kinds.SequenceEntered)
    checked = prepared.checked
    whole_folders = whole_folders or checked.bench.routine.whole_folders
    side_files = {
        injection: vendor_files(injection, checked.intake)
        for injection in checked.injections
        if whole_folders
    }
    trials = trials_in(checked, prepared.instrument, simulated=simulated, progress=progress)
    with session.batch() as batch:
        plan = plan_entry(batch.lab, prepared, sequence_id=sequence_id, customer=customer)
        if plan.stored is None:
            _Entry(batch, prepared, plan).record(side_files, simulated, progress, trials)
    cases = plan.stored.cases if plan.stored else [filing.id for filing in plan.cases]
    return Entered(plan.id, tuple(cases), plan.stored is None)


def rehearse_entry(lab: Lab, person: str, prepared: Prepared, plan: Plan) -> dict[str, list[Caution]]:
    """The cautions that each case would have once the sequence was entered. Nothing is signed or stored."""
    session = rehearsal(lab, person)
    _Entry(session, prepared, plan).record({}, False, silent)
    return {filing.id: case_cautions(session.lab, filing.id) for filing in plan.cases}


class _Entry:
    def __init__(self, session: Session, prepared: Prepared, plan: Plan) -> None:
        self.session, self.prepared, self.plan = session, prepared, plan
        self.checked: Checked = prepared.checked
        self.files = self.checked.intake.files
        self.keys = {filing.id: secrets.token_hex(32) for filing in plan.cases}
        self.case_of = {injection: filing.id for filing in plan.cases for injection in filing.injections}

    def record(
        self,
        side_files: dict[Injected, tuple[StoredFile, ...]],
        simulated: bool,
        progress: Progress,
        trials: Trials | None = None,
    ) -> None:
        checked, session = self.checked, self.session
        if self.prepared.new_wording:
            session.append(self.prepared.new_wording)
        entered = session.append(self._account())
        self._standards()
        if trials:
            with session.lab.store.read() as view:
                counted = trials.record(view, self.plan.id, entered.hash)
            session.append(counted)
        ties = {}
        for done, filing in enumerate(self.plan.cases, 1):
            self._open(filing, simulated)
            ties[filing.id] = self._injections(filing, entered.hash).hash
            progress("Recording cases", done, len(self.plan.cases))
        filed = kinds.SequenceFiled.of(
            sequence=self.plan.id,
            entered=entered.hash,
            cases=ties,
            worklist=checked.intake.keep(checked.worklist.file.name, checked.worklist.file.data),
            lims=checked.intake.keep(lims.name, lims.data) if (lims := checked.worklist.lims) else None,
            failed_tunes=tuple(failed.tune.file for failed in checked.failed_tunes),
            tunes=checked.tunes,
            runs=tuple(
                self._filed(injection, side_files.get(injection, ())) for injection in checked.injections
            ),
            problems=checked.problems,
        )
        session.append(filed, self.files)

    def _account(self) -> kinds.SequenceEntered:
        codes: dict[str, list[str]] = {}
        for problem in self.checked.problems:
            codes.setdefault(problem.file, []).append(problem.code)
        injections = []
        for injection in self.checked.injections:
            data = injection.files[0].sha256 if injection.files else None
            tag = (
                kinds.tag_of(self.keys[self.case_of[injection]], injection.position, data)
                if injection in self.case_of
                else None
            )
            role = "set-aside" if injection in self.plan.earlier else injection.role
            found = sorted(set(codes.get(injection.name, ())))
            values = {
                "role": role,
                "acquired": injection.acquired,
                "data": data,
                "tag": tag,
                "problems": found,
            }
            injections.append(kinds.Injection.parse(values, injection.name))
        return kinds.SequenceEntered.of(
            sequence=self.plan.id,
            instrument=self.prepared.instrument,
            method=self.prepared.method.hash,
            injections=tuple(injections),
        )

    def _standards(self) -> None:
        for reference in self.checked.references:
            for lot, runs in () if reference.is_earlier else reference.by_lot():
                body = StandardInjected.of(
                    standard=lot.entry.hash,
                    name=lot.entry.body.name,
                    method=self.prepared.method.body.name,
                    instrument=self.prepared.instrument,
                    sequence=self.plan.id,
                    runs=tuple(runs),
                    lot=lot.basis,
                    concentrations=reference.concentrations,
                )
                self.session.append(body, self.files)

    def _open(self, filing: CaseFiling, simulated: bool) -> None:
        if filing.reopens:
            supplement_case(
                self.session, filing.id, f"More items were entered with the sequence {self.plan.id}"
            )
        if filing.known:
            self.session.append_all([ItemAdded.of(case=filing.id, item=item) for item in filing.new_items])
        else:
            items = sorted(filing.new_items, key=lambda item: (len(item.id), item.id))
            opened = CaseOpened.of(
                case=filing.id,
                customer=filing.customer or NOT_STATED,
                received=filing.received,
                items=tuple(items),
                simulated=simulated,
            )
            self.session.append(opened)
        if filing.analyst:
            self.session.append(kinds.CaseAssigned.of(case=filing.id, analyst=filing.analyst))
        for item, (weight, units) in filing.measures.items():
            record_measurement(self.session, filing.id, item=item, weight=weight, units=units)

    def _injections(self, filing: CaseFiling, entered: str) -> Entry[kinds.InjectionsRecorded]:
        checked, prepared = self.checked, self.prepared
        samples = [injection for injection in filing.injections if injection.role == "sample"]
        try:
            added = self._add_runs(filing, samples) if samples else ()
        except ValidationError as error:
            raise InputError(f"Cannot add the runs of case {filing.id}: {explain(error)}.") from None
        runs = _item_runs(samples, added)
        earlier = [run for reference in checked.searched if reference.is_earlier for run in reference.runs]
        lots = [lot for reference in checked.searched for lot, _ in reference.by_lot()] if samples else []
        relied_on = {position for run in runs for position in run.controls}
        body = kinds.InjectionsRecorded.of(
            case=filing.id,
            sequence=self.plan.id,
            entered=entered,
            key=self.keys[filing.id],
            instrument=prepared.instrument,
            method=prepared.method.hash,
            standards=tuple(dict.fromkeys(lot.entry.hash for lot in lots if lot.basis != "unknown")),
            earlier=tuple(spectrum.id for spectrum in added if spectrum.evidence in earlier),
            tunes=checked.tunes,
            controls=tuple(control for control in checked.controls if control.position in relied_on),
            runs=tuple(runs),
            set_aside=tuple(_set_aside(filing.injections)),
        )
        entry = self.session.append(body, self.files)
        if described := particulars.descriptions(samples, runs):
            self.session.append(RunsDescribed.of(case=filing.id, runs=tuple(described)))
        for technique in filing.techniques:
            self.session.append(technique, self.files)
        if samples:
            analyse(
                self.session,
                filing.id,
                method=prepared.method.body.title,
                reader=checked.bench.reader,
                noise_model=prepared.noise_model,
                library=prepared.library,
            )
        return entry

    def _add_runs(self, filing: CaseFiling, samples: Sequence[Injected]) -> Sequence[CaseSpectrum]:
        """Add the samples to their case, each with its own blank, and then the standards.

        The blanks and standards apply only to these samples, so the case's earlier results stay current.
        """
        lab, case = self.session.case(filing.id, SpectraAdded, elsewhere=False)
        next_id, here = spectrum_ids(case), self.prepared.instrument
        spectra, own = [], []
        for sample in samples:
            assert sample.evidence is not None
            own.append(next_id("questioned"))
            spectra.append(
                CaseSpectrum(
                    id=own[-1], role="questioned", item=sample.item, instrument=here, evidence=sample.evidence
                )
            )
        for sample_id, sample in zip(own, samples, strict=True):
            if sample.blank and sample.blank.evidence:
                blank = CaseSpectrum(
                    id=next_id("blank"),
                    role="blank",
                    item=sample.item,
                    instrument=here,
                    evidence=sample.blank.evidence,
                    serves=(sample_id,),
                )
                spectra.append(blank)
        for reference in self.checked.searched:
            name = as_spelt(case, reference.compound)
            for lot, peak in ((lot, peak) for lot, peaks in reference.by_lot() for peak in peaks):
                standard = CaseSpectrum(
                    id=next_id("reference"),
                    role="reference",
                    standard=name,
                    lot=lot.origin,
                    concentration=reference.concentrations.get(peak.files[0].sha256),
                    molecular_ion=reference.molecular_ion,
                    instrument=here,
                    evidence=peak,
                    serves=tuple(own),
                )
                spectra.append(standard)
        added = SpectraAdded.of(case=case.id, spectra=tuple(spectra))
        return store_spectra(self.session, lab, added, self.files, self.checked.bench.reader).body.spectra

    def _filed(self, injection: Injected, side_files: tuple[StoredFile, ...]) -> kinds.FiledRun:
        assert injection.row is not None
        values = {
            "file": injection.name,
            "sample": injection.acquisition.sample or "",
            "vial": injection.acquisition.vial or "",
            "case": self.case_of.get(injection),
            "item": injection.item if injection in self.case_of else None,
            "compounds": injection.row.compounds,
            "description": injection.row.description,
            "reason": f"Entered in {self.plan.earlier[injection]}"
            if injection in self.plan.earlier
            else injection.row.reason,
            "blank": injection.blank.position if injection.blank else None,
            "times": {compound: peak.retention_time for compound, peak in injection.peaks.items()},
            "results": {} if injection.role == "sample" else injection.results,
            "evidence": injection.evidence,
            "files": injection.files,
            "vendor_files": side_files,
        }
        return kinds.FiledRun.parse(values, injection.row.place)


def _set_aside(injections: Sequence[Injected]) -> Iterator[kinds.SetAside]:
    for aside in injections:
        if aside.row and aside.role == "set-aside":
            values = {
                "position": aside.position,
                "item": aside.item,
                "reason": aside.row.reason,
                "files": aside.files,
                "evidence": aside.evidence,
                "results": aside.results,
            }
            yield kinds.SetAside.parse(values, aside.row.place)


def _item_runs(samples: Sequence[Injected], added: Sequence[CaseSpectrum]) -> list[kinds.ItemRun]:
    blanks = {
        run_id: spectrum.id for spectrum in added if spectrum.role == "blank" for run_id in spectrum.serves
    }
    return [
        kinds.ItemRun(
            position=sample.position,
            item=sample.item,
            spectrum=spectrum.id,
            evidence=spectrum.evidence,
            vial=sample.acquisition.vial or "",
            blank=blanks.get(spectrum.id),
            controls=tuple(control.position for control in sample.controls),
            holds=tuple(sample.holds),
            explained=tuple(sample.explained),
        )
        for sample, spectrum in zip(samples, (new for new in added if new.role == "questioned"), strict=True)
    ]

"""A sequence as plain values, whether it was only checked or is on record."""

import sys
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from hashlib import sha256

from spectraseal.casework.cases.findings import on_hold
from spectraseal.casework.cases.state import Case, as_code
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.conclusions.kinds import Weight
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.sequences.checks.checking import Checked
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.entry.filing import filings
from spectraseal.casework.sequences.kinds import InjectionsRecorded, Problem, Tune
from spectraseal.casework.sequences.stored import Stored, stored_sequence
from spectraseal.methods.base import Note
from spectraseal.methods.isomers.unknowns import is_same_unknown
from spectraseal.methods.settings import Settings
from spectraseal.methods.survey.results import Finding, ListedComponent, Survey
from spectraseal.model import JsonObject


@dataclass(frozen=True)
class SequenceRun:
    """One injection. `SequenceView.reader` gives the run or the spectrum behind each piece of evidence."""

    position: int
    file: str
    role: str  # blank, standard, control, sample, set-aside or unaccounted
    case: str
    item: str
    compounds: tuple[str, ...]
    description: str
    sample: str  # as its file names it
    vial: str
    acquired: str | None
    reason: str  # for setting it aside
    blank: str | None  # the file of the blank just before it
    times: Mapping[str, float | None]  # of a standard's peaks, by compound
    results: Mapping[str, str]  # by compound, as the run alone gave them
    holds: tuple[Note, ...]
    evidence: Evidence | None
    # Its whole-run analysis, whose comparisons may be brief. On record, only a sample has one.
    searched: Survey | None
    references: Mapping[str, Sequence[Evidence]]  # of a sample: each compound's standard peaks
    weight: Weight | None = None  # the net weight of its item
    in_full: Callable[[], Survey] | None = field(default=None, repr=False, compare=False)

    @property
    def survey(self) -> Survey | None:
        """`searched`, with its comparisons in full. A check prints none, so they are made when they are asked for."""
        return self.in_full() if self.in_full else self.searched

    def to_json(self) -> JsonObject:
        """The findings of a sample on hold are inconclusive, as in its case. `alone` is what its run gave."""
        found = {finding.compound: finding for finding in self.searched.findings} if self.searched else {}
        return {
            "position": self.position,
            "file": self.file,
            "role": self.role,
            "case": self.case,
            "item": self.item,
            "compounds": self.compounds,
            "description": self.description,
            "sample": self.sample,
            "vial": self.vial,
            "acquired": self.acquired,
            "reason": self.reason,
            "blank": self.blank,
            "times": dict(self.times),
            "weight": self.weight.to_json() if self.weight else None,
            "weight_g": float(self.weight.grams) if self.weight else None,
            "held": bool(self.holds),
            "holds": [note.to_json() for note in self.holds],
            "findings": [self._finding_json(compound, found.get(compound)) for compound in self.results],
            "unexplained": [_unknown(peak) for peak in self.unknowns],
        }

    @property
    def unknowns(self) -> tuple[ListedComponent, ...]:
        """A sample's large unknown peaks: those that are not a standard, not in the blank, and not column bleed."""
        return self.searched.unknowns if self.searched and self.role == "sample" else ()

    def _finding_json(self, compound: str, found: Finding | None) -> JsonObject:
        alone = self.results[compound]
        values: JsonObject = {"compound": compound, "result": alone, "not_ruled_out": []}
        if self.searched and found:
            time = self.searched.components[found.component - 1].retention_time if found.component else None
            values |= {
                "reason": found.reason,
                "advice": found.advice,
                "retention_time": time,
                "amount": found.amount,
                "limit": found.limit,
                "not_ruled_out": [compound.name for compound in found.not_ruled_out],
                "look_alikes": [alike.to_json() for alike in found.look_alikes.compounds]
                if found.look_alikes
                else None,
                "rivals": list(found.rivals),
            }
        if self.holds:
            reason = on_hold(self.holds, "It")
            values |= {"result": "inconclusive", "alone": alone, "reason": reason}
        return values


def _unknown(peak: ListedComponent) -> JsonObject:
    return {
        "retention_time": peak.retention_time,
        "share": peak.area_percent / 100,
        "mz": list(peak.mz),
        "candidates": [candidate.to_json() for candidate in peak.candidates],
    }


@dataclass(frozen=True)
class SequenceView:
    """A sequence and its results. If it has no `id`, it was only checked and is not on record."""

    runs: tuple[SequenceRun, ...]
    problems: tuple[Problem, ...]
    tunes: tuple[Tune, ...]
    settings: Settings
    reader: Reader
    warnings: tuple[str, ...] = ()
    id: str | None = None
    instrument: str | None = None
    method: str | None = None
    records: Mapping[int, str] = field(default_factory=dict)  # the hashes of its own records, by number
    cases: Mapping[str, Case] = field(default_factory=dict)  # as they are now
    cautions: Mapping[str, Sequence[Caution]] = field(default_factory=dict)  # by case

    @property
    def code(self) -> str | None:
        """The review code of all its cases together."""
        return code_of_all(list(self.cases.values())) if self.cases else None

    def holding(self, unknown: ListedComponent, run: SequenceRun) -> list[SequenceRun]:
        """The other samples that contain a run's unknown peak, at any size.

        They may be of other cases, so this is shown only inside the lab and is in no case's records.
        """
        return [
            other
            for other in self.runs
            if other is not run and other.role == "sample" and other.searched
            if any(
                peak.is_from_the_item and is_same_unknown(unknown, peak)
                for peak in other.searched.unexplained
            )
        ]

    def _run_to_json(self, run: SequenceRun) -> JsonObject:
        unknowns = [
            _unknown(peak) | {"also_in": [other.file for other in self.holding(peak, run)]}
            for peak in run.unknowns
        ]
        return run.to_json() | {"unexplained": unknowns}

    def to_json(self) -> JsonObject:
        cases: list[JsonObject] = [
            {
                **case.summary(),
                "code": case.code,
                "cautions": [caution.to_json() for caution in self.cautions[name]],
            }
            for name, case in self.cases.items()
        ]
        return {
            "sequence": self.id,
            "instrument": self.instrument,
            "method": self.method,
            "code": self.code,
            "tunes": [tune.to_json() for tune in self.tunes],
            "runs": [self._run_to_json(run) for run in self.runs],
            "problems": [problem.to_json() for problem in self.problems],
            "cases": cases,
            "warnings": list(self.warnings),
        }


def code_of_all(cases: Sequence[Case]) -> str:
    digits = sha256(" ".join(f"{case.id}={case.code}" for case in cases).encode()).hexdigest()
    return as_code(digits[:12])


def view_of(checked: Checked) -> SequenceView:
    references = {reference.compound: reference.runs for reference in checked.searched}
    weights = {
        (filing.id, item): weight
        for filing in filings(None, checked.injections)
        for item, (weight, _) in filing.measures.items()
    }
    return SequenceView(
        tuple(
            _checked_run(
                injection,
                references if injection.role == "sample" else {},
                weights.get((injection.case, injection.item)),
            )
            for injection in checked.injections
        ),
        checked.problems,
        checked.tunes,
        checked.bench.tools.settings,
        checked.bench.reader,
        tuple(dict.fromkeys(checked.intake.warnings)),
    )


def _checked_run(
    injection: Injected, references: Mapping[str, Sequence[Evidence]], weight: Weight | None
) -> SequenceRun:
    order, reader = injection.order, injection.reader
    return SequenceRun(
        position=injection.position,
        file=injection.name,
        role=injection.role,
        case=injection.case,
        item=injection.item,
        compounds=injection.row.compounds if injection.row else (),
        description=injection.row.description if injection.row else "",
        sample=injection.acquisition.sample or "",
        vial=injection.acquisition.vial or "",
        acquired=injection.acquired,
        reason=injection.row.reason if injection.row else "",
        blank=injection.blank.name if injection.blank else None,
        times={compound: peak.retention_time for compound, peak in injection.peaks.items()},
        results=injection.results,
        holds=tuple(injection.holds),
        evidence=injection.evidence,
        searched=injection.survey,
        in_full=partial(replace(order, brief=False).result, reader) if order and reader else None,
        weight=weight,
        references=references,
    )


def _results(survey: Survey | None) -> dict[str, str]:
    return {finding.compound: finding.result for finding in survey.findings} if survey else {}


def read_sequence(lab: Lab, sequence_id: str | None = None) -> SequenceView:
    """A sequence on record, with its cases as they are now. By default, the one that was entered last."""
    with lab.store.read():
        stored, governance = stored_sequence(lab, sequence_id), lab.governance()
        loaded = {name: lab.case(name) for name in stored.cases}
    account, filed = stored.entered.body, stored.filed.body
    cases = {name: case for name, (_, case) in loaded.items()}
    method = governance.get(MethodDefined, account.method).body
    return SequenceView(
        tuple(_stored_run(stored, position, cases) for position in range(1, len(filed.runs) + 1)),
        filed.problems,
        filed.tunes,
        method.settings,
        Reader(lab.file, size=sys.maxsize),
        id=stored.id,
        instrument=account.instrument,
        method=method.title,
        records={entry.record.seq: entry.hash for entry in (stored.entered, stored.filed)},
        cases=cases,
        cautions={name: cautions(*pair) for name, pair in loaded.items()},
    )


def _stored_run(stored: Stored, position: int, cases: Mapping[str, Case]) -> SequenceRun:
    filed = stored.filed.body
    line, run = stored.entered.body.injections[position - 1], filed.runs[position - 1]
    survey: Survey | None = None
    holds: tuple[Note, ...] = ()
    references: dict[str, list[Evidence]] = {}
    if line.role == "sample" and run.case:
        case = cases[run.case]
        tie = next(entry for entry in case.all(InjectionsRecorded) if entry.hash == filed.cases[run.case])
        own = next(entered for entered in tie.body.runs if entered.position == position)
        holds = own.holds
        if own.spectrum in case.rejections:
            holds += (
                Note(code="rejected", text=f"It was rejected: {case.rejections[own.spectrum].body.reason}"),
            )
        if entry := case.surveyed.get(own.spectrum):
            survey = entry.body.result
            for member in (case.spectra[name] for name in entry.body.reference):
                references.setdefault(member.standard or "", []).append(member.evidence)
    measured = cases[run.case].measured.get(run.item or "") if run.case else None
    return SequenceRun(
        position=position,
        file=run.file,
        role=line.role,
        case=run.case or "",
        item=run.item or "",
        compounds=run.compounds,
        description=run.description,
        sample=run.sample,
        vial=run.vial,
        acquired=line.acquired,
        reason=run.reason,
        blank=filed.runs[run.blank - 1].file if run.blank else None,
        times=run.times,
        results=_results(survey) or run.results,
        holds=holds,
        evidence=run.evidence,
        searched=survey,
        weight=measured.body.weight if measured else None,
        references=references,
    )

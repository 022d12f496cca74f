"""A sequence in hand, before anything is recorded: each injection with its row and its run."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import Literal

from spectraseal.casework.cases.surveying import SurveyOrder
from spectraseal.casework.intake import Outline, Reader
from spectraseal.casework.records import times
from spectraseal.casework.records.body import StoredFile
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.checks.bench import Bench, Reference
from spectraseal.casework.sequences.kinds import Problem
from spectraseal.catalogue.checks import effect_of
from spectraseal.catalogue.entry import Effect
from spectraseal.chromatography.run import Run
from spectraseal.formats.sources.spectra import Source
from spectraseal.formats.tables.worklist import Row, RunRole, role_of
from spectraseal.formats.tables.worklist.sample_names import role_in
from spectraseal.methods.base import Note
from spectraseal.methods.survey.results import Survey, SurveyOutcome
from spectraseal.spectra.acquisition import Acquisition

USED: tuple[RunRole, ...] = ("blank", "standard", "control", "sample")


@dataclass(eq=False)
class Injected:
    """An injection may lack its row, its file or a readable run. The checks fill in the fields from `faults` on."""

    name: str
    row: Row | None = None
    path: Path | None = None
    files: tuple[StoredFile, ...] = ()
    reader: Reader | None = None  # it holds the parsed run, or parses it again if memory was short
    evidence: Evidence | None = None  # the whole run
    error: str = ""  # why its file cannot be read
    position: int = 0  # from 1
    clock_lag: timedelta = (
        timedelta()
    )  # an hour, if a clock of no known zone had been put back before this run
    out_of_order: str = ""  # how its time contradicts its number

    faults: list[Note] = field(default_factory=list)  # of this run itself, in words that name no case
    holds: list[Note] = field(default_factory=list)  # of a sample: its faults, and those of what it relies on
    explained: list[Note] = field(default_factory=list)
    contrary_role: RunRole | None = None  # the role that its own file gives, where its row gives another
    follows_gap: bool = False  # in the files' numbers
    follows_pause: bool | None = None  # long enough for an injection. None where the times cannot tell
    blank: "Injected | None" = None
    controls: list["Injected"] = field(default_factory=list)
    peaks: dict[str, Evidence] = field(default_factory=dict)  # of a standard, by compound
    survey: Survey | None = None
    order: SurveyOrder | None = None  # by which the survey was made

    def search(self, bench: Bench, references: Sequence[Reference], *, named: bool = False) -> Survey:
        """Search the run, with its blank if it has one, and keep the result. `named` is as for `Bench.order`."""
        assert self.evidence is not None
        self.order = bench.order(
            self.evidence, references, self.blank.evidence if self.blank else None, named=named
        )
        self.survey = self.order.result(bench.reader)
        return self.survey

    @property
    def role(self) -> RunRole | Literal["unaccounted"]:
        return self.row.role if self.row else "unaccounted"

    @property
    def run(self) -> Run | None:
        return (
            self.reader.run(self.evidence) if self.reader and self.evidence and self.evidence.is_run else None
        )

    @property
    def outline(self) -> Outline | None:
        """What is known of the run without its scans."""
        is_run = self.evidence is not None and self.evidence.is_run
        return self.reader.outline(self.evidence) if self.reader and self.evidence and is_run else None

    @property
    def source(self) -> Source:
        """Of a run that could be read."""
        assert self.reader is not None and self.evidence is not None
        return Source(self.name, tuple(self.reader.raw_files(self.evidence)))

    @property
    def acquisition(self) -> Acquisition:
        if self.outline is not None:
            return self.outline.acquisition
        stated = self.evidence  # of a spectrum that was exported from its run
        return (
            Acquisition(stated.sample, stated.instrument, acquired=stated.acquired)
            if stated
            else Acquisition()
        )

    @property
    def explanation(self) -> str:
        """The row's explanation as a sentence to append to a problem's text, or ""."""
        return f" The analyst explains: {self.row.explanation}" if self.row and self.row.explanation else ""

    @property
    def stated_role(self) -> str:
        """The role that its own file gives, or "". A type of "sample" is only the data system's default."""
        stated = role_of(self.acquisition.sample_type or "")
        return stated if stated and stated != "sample" else role_in(self.acquisition.sample or "")

    @property
    def acquired(self) -> str | None:
        return self.evidence.acquired if self.evidence else None

    @property
    def started(self) -> float | None:
        """In minutes, where its file gives the hour."""
        known = self.acquired is not None and times.has_hour(self.acquired)
        return (times.earliest(self.acquired or "") + self.clock_lag).timestamp() / 60 if known else None

    @property
    def results(self) -> dict[str, SurveyOutcome]:
        return {finding.compound: finding.result for finding in self.survey.findings} if self.survey else {}

    @property
    def case(self) -> str:
        return self.row.case if self.row else ""

    @property
    def item(self) -> str:
        return self.row.item if self.row else ""

    @property
    def has_left_a_trace(self) -> bool:
        """A row that is set aside and has no file may never have been injected."""
        return self.path is not None or self.role != "set-aside"

    @property
    def is_control_set_aside(self) -> bool:
        """Whether this is a control that was set aside, or may be, because its file does not say what it is."""
        is_aside = self.role == "set-aside" and self.path is not None and not self.case
        return is_aside and self.stated_role in ("control", "")

    def is_of_same_item(self, other: "Injected") -> bool:
        return bool(self.case) and (self.case, self.item) == (other.case, other.item)


def read_with_role(injections: Sequence[Injected], *roles: RunRole) -> list[Injected]:
    return [injection for injection in injections if injection.role in roles and injection.evidence]


class Problems:
    """Gathers what the checks find, and holds the samples that each finding touches."""

    def __init__(self) -> None:
        self._found: dict[tuple[str, str, str], list[int]] = {}

    def add(self, code: str, file: str, text: str) -> None:
        effect_of(code)  # refuses a code that is not declared
        self._found.setdefault((code, file, text), [])

    def has(self, code: str, file: str) -> bool:
        return any(found[:2] == (code, file) for found in self._found)

    def fault(self, injection: Injected, code: str, text: str) -> None:
        """The run cannot be relied on. `text` goes into cases' records, so it names no case and no file."""
        note = Note(code=code, text=text)
        injection.faults.append(note)
        self.add(code, injection.name, text)
        if injection.role == "sample":
            self.hold(injection, injection, note)

    def doubt(self, injection: Injected, code: str, text: str) -> None:
        """A fault, unless the run's row explains it. The explanation then goes to each sample that relies on it."""
        if injection.explanation:
            injection.explained.append(Note(code=code, text=text + injection.explanation))
            self.add(code, injection.name, text + injection.explanation)
        else:
            self.fault(injection, code, text)

    def pass_on(self, sample: Injected, relied_on: Injected) -> None:
        """A sample shares the faults of its blank and its controls, and what the analyst explained of them."""
        for note in relied_on.faults:
            if self.has(note.code, ""):  # a fault of the whole sequence, which is reported once
                self.hold(sample, None, note)
            else:
                self.hold(sample, relied_on, note)
        for note in relied_on.explained:
            text = f"Its {relied_on.role} (injection {relied_on.position}): {note.text}"
            sample.explained.append(Note(code=note.code, text=text))

    def hold(self, sample: Injected, cause: Injected | None, note: Note, *, as_it_is: bool = False) -> None:
        """Hold a sample for a fault of its own, of the run `cause`, or of the whole sequence.

        The sample's note says which run failed, unless the text says so already and is to be kept `as_it_is`.
        """
        if note in sample.holds:
            return
        assert effect_of(note.code) in (Effect.HOLDS, Effect.HOLDS_UNLESS_EXPLAINED), note.code
        self._found.setdefault((note.code, cause.name if cause else "", note.text), []).append(
            sample.position
        )
        if cause is not None and cause is not sample and not as_it_is:
            side = "before" if cause.position < sample.position else "after"
            text = f"The {cause.role} {side} it (injection {cause.position}) failed. {note.text}"
            note = Note(code=note.code, text=text)
        sample.holds.append(note)

    def listed(self) -> tuple[Problem, ...]:
        return tuple(
            Problem(code=code, file=file, text=text, holds=tuple(holds))
            for (code, file, text), holds in self._found.items()
        )

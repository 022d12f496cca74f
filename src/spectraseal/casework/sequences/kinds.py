"""Records of a sequence. One transaction writes them in this order:

1. `SequenceEntered` accounts for every injection and names no case, so any of its cases may disclose it.
2. `InjectionsRecorded`, in each case's own stream, holds the key that shows which injections are that case's.
3. `SequenceFiled` lists the cases and the files by name. It is the lab's alone, and goes into no bundle.
"""

import hmac
from collections.abc import Sequence
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from spectraseal.casework.cases.kinds import CaseBody
from spectraseal.casework.cautions.caution import sentence
from spectraseal.casework.records.body import (
    SEQUENCE_PREFIX,
    Body,
    Count,
    Id,
    Name,
    Role,
    Sha256,
    StoredFile,
    Text,
    When,
)
from spectraseal.casework.records.evidence import Evidence, files_of
from spectraseal.methods.base import Note
from spectraseal.methods.survey.results import SurveyOutcome
from spectraseal.model import Model

RunRole = Literal["blank", "standard", "control", "sample", "set-aside"]


def sequence_stream(sequence: str) -> str:
    return SEQUENCE_PREFIX + sequence.lower()


def tag_of(key: str, position: int, data: str | None) -> str:
    """HMAC-SHA-256 of an injection's place and its data file's hash, under one case's key."""
    return hmac.new(bytes.fromhex(key), f"{position}:{data or ''}".encode(), "sha256").hexdigest()


class Tune(Model):
    """A passing tune, as the analyst states it, with the instrument's report."""

    at: When
    file: StoredFile


class Injection(Model):
    """One line of the account. Its position is its place in the list, from 1."""

    role: RunRole
    acquired: When | None
    data: Sha256 | None  # null for a row that was set aside and has no file
    tag: Sha256 | None  # for an injection of a case's item, set aside or not
    problems: tuple[Id, ...] = ()  # their codes


class SequenceBody(Body):
    roles: ClassVar[tuple[Role, ...]] = ("analyst",)

    sequence: Id

    @property
    def stream(self) -> str:
        return sequence_stream(self.sequence)


class SequenceEntered(SequenceBody):
    kind = "sequence.entered"
    meaning = "entered a sequence, and accounts for every injection in it"

    instrument: Id
    method: Sha256
    injections: Annotated[tuple[Injection, ...], Field(min_length=1)]

    def cited_records(self) -> set[str]:
        return {self.method}


class Control(Model):
    """A check standard's run, and whether its compound was detected in it."""

    position: Count
    compound: Name
    passed: bool
    text: str
    evidence: Evidence


class ItemRun(Model):
    """An injection of an item. Its run, its blank and its standards are spectra of the case."""

    position: Count
    item: Id
    spectrum: Id
    evidence: Evidence
    vial: str = ""
    blank: Id | None
    controls: tuple[Count, ...]  # the positions of the controls before and after it
    holds: tuple[Note, ...]  # the failed checks that affect it, in words that name no other case
    # Warnings that the analyst has explained, so that they put nothing on hold.
    explained: tuple[Note, ...] = ()


class SetAside(Model):
    """An injection of an item that is never relied on. Its files are kept, if it has any."""

    position: Count
    item: Id
    reason: Text
    files: tuple[StoredFile, ...]
    evidence: Evidence | None = None  # where it can be read
    # What the run gave with no blank. It is not replayed.
    results: dict[Name, SurveyOutcome] = Field(default_factory=dict)

    def hold(self) -> Note:
        return Note(code="set-aside", text=f"It was set aside when it was entered: {sentence(self.reason)}")


class InjectionsRecorded(CaseBody):
    """Every injection of the case's items in one sequence, with the checks that bear on them."""

    kind = "case.injections"
    meaning = "entered the case's injections in a sequence"

    sequence: Id
    entered: Sha256
    key: Sha256  # random, and this case's alone
    instrument: Id
    method: Sha256
    standards: tuple[Sha256, ...]  # the hashes of their records in the register
    earlier: tuple[Id, ...]  # the standards' spectra that are from another sequence
    tunes: tuple[Tune, ...]
    controls: tuple[Control, ...]
    runs: tuple[ItemRun, ...]
    set_aside: tuple[SetAside, ...]

    def holds(self) -> Sequence[tuple[Evidence, Note]]:
        aside = [(injection.evidence, injection.hold()) for injection in self.set_aside if injection.evidence]
        return [*((run.evidence, note) for run in self.runs for note in run.holds), *aside]

    def cited_records(self) -> set[str]:
        return {self.entered, self.method, *self.standards}

    def cited_files(self) -> set[str]:
        kept = (
            *(tune.file for tune in self.tunes),
            *(file for injection in self.set_aside for file in injection.files),
        )
        read = (*(run.evidence for run in self.controls), *(run.evidence for run in self.runs))
        return {file.sha256 for file in kept} | files_of(read)


class Problem(Model):
    """Something that a sequence's checks found. `holds` are the positions of the samples that it touches."""

    code: Id
    file: str
    text: str
    holds: tuple[Count, ...] = ()


class FiledRun(Model):
    """What the worklist and the file say of one injection, in the order of the account."""

    file: str
    sample: str = ""
    vial: str = ""
    case: Id | None = None
    item: Id | None = None
    compounds: tuple[Name, ...] = ()
    description: str = ""
    reason: str = ""  # for setting it aside
    blank: Count | None = None  # the position of the blank just before it
    times: dict[Name, float] = Field(default_factory=dict)  # of a standard's peaks, by compound
    # By compound. A sample's results are in its case.
    results: dict[Name, SurveyOutcome] = Field(default_factory=dict)
    evidence: Evidence | None = None  # the whole run, where it can be read
    files: tuple[StoredFile, ...]  # those that are read, the data file first
    vendor_files: tuple[StoredFile, ...] = ()  # the rest of its folder, where the lab keeps that


class SequenceFiled(SequenceBody):
    kind = "sequence.filed"
    schema_version = 2
    meaning = "filed a sequence's runs under their cases"

    entered: Sha256
    cases: dict[Id, Sha256]  # by case: the hash of the record of its injections
    worklist: StoredFile
    tunes: tuple[Tune, ...]
    runs: tuple[FiledRun, ...]
    problems: tuple[Problem, ...]
    lims: StoredFile | None = None  # the table of items that was joined to the worklist
    failed_tunes: tuple[StoredFile, ...] = ()  # reports that state a failure, which count as no tune

    def cited_records(self) -> set[str]:
        return {self.entered, *self.cases.values()}

    def cited_files(self) -> set[str]:
        of_runs = (file for run in self.runs for file in (*run.files, *run.vendor_files))
        papers = (self.worklist, self.lims, *(tune.file for tune in self.tunes), *self.failed_tunes)
        return {file.sha256 for file in (*papers, *of_runs) if file}


class CaseAssigned(CaseBody):
    """Names the analyst who is to finish the case. It changes no result, and who may sign stays as it was."""

    kind = "case.assigned"
    meaning = "named the case's analyst"
    is_work = False

    analyst: Id
    reason: Text | None = None  # null where the worklist assigned it


def remarks_stream(sequence: str) -> str:
    return f"remarks/{sequence.lower()}"


class ReviewerTold(SequenceBody):
    """The analyst's remarks to the reviewer on a whole sequence.

    They may name any of its cases, so they are in no case's stream, and reach no certificate, report or bundle.
    """

    kind = "sequence.remarked"
    meaning = "left remarks for the sequence's reviewer"

    signatures: tuple[Sha256, ...]  # of the cases that were signed with these remarks
    remarks: Text

    @property
    def stream(self) -> str:
        return remarks_stream(self.sequence)

    def cited_records(self) -> set[str]:
        return set(self.signatures)


class ColumnsMapped(Body):
    """The lab's own headings and role words in worklists. The newest such record is in force."""

    kind = "worklist.mapped"
    meaning = "mapped the lab's worklist columns"
    roles = ("manager", "analyst")

    columns: dict[Name, Name]  # the lab's heading, by our name for the column
    role_words: dict[Name, RunRole]

"""Records of a case's evidence, analyses and signatures."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import Field

from spectraseal.casework.records.body import (
    Body,
    Count,
    Id,
    Label,
    Name,
    Remark,
    Role,
    Sha256,
    Text,
    When,
    case_stream,
    present,
)
from spectraseal.casework.records.evidence import Evidence, files_of
from spectraseal.methods.base import Note
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Basis
from spectraseal.model import Model


class CaseBody(Body):
    roles: ClassVar[tuple[Role, ...]] = ("analyst",)

    case: Id

    @property
    def stream(self) -> str:
        return case_stream(self.case)


class Item(Model):
    id: Id
    description: Text
    condition: Remark = ""


class CaseOpened(CaseBody):
    kind = "case.opened"
    meaning = "opened the case"

    customer: Text
    request: Remark = ""
    received: When | None = None
    items: tuple[Item, ...]
    simulated: bool = False  # every page of its reports then says so


class ItemAdded(CaseBody):
    kind = "case.item-added"
    meaning = "added an item"

    item: Item


class CaseCorrected(CaseBody):
    """New values for some of a case's details, or for one item. Null leaves a value as it was."""

    kind = "case.corrected"
    meaning = "corrected the case's details"

    customer: Text | None = None
    request: Remark | None = None
    received: When | None = None
    item: Item | None = None
    reason: Text


class CustodyRecorded(CaseBody):
    kind = "case.custody"
    meaning = "recorded a transfer of custody"
    roles = ("analyst", "manager")

    items: Annotated[tuple[Id, ...], Field(min_length=1)]
    at: When
    released_by: Name
    received_by: Name
    note: Remark = ""


class CaseSpectrum(Model):
    """A questioned spectrum has an item, a reference has a standard, and a blank with no item serves all."""

    id: Id  # Q1, R1, B1, ...
    role: Literal["questioned", "reference", "blank"]
    item: Id | None = None
    component: Label = ""  # which peak of a mixture
    standard: Name | None = None
    lot: Label = ""  # the standard's supplier and lot
    molecular_ion: Count | None = None
    instrument: Id | None  # null for a reference that was measured outside the lab
    evidence: Evidence


class SpectraAdded(CaseBody):
    kind = "case.spectra-added"
    meaning = "added spectra"

    spectra: Annotated[tuple[CaseSpectrum, ...], Field(min_length=1)]

    def cited_files(self) -> set[str]:
        return files_of(spectrum.evidence for spectrum in self.spectra)


class SpectrumRejected(CaseBody):
    kind = "case.spectrum-rejected"
    meaning = "rejected a spectrum"

    spectrum: Id
    reason: Text


class BlankCheck(Model):
    blank: Id
    found: bool | None  # null where this blank cannot tell
    ratio: float | None  # the blank's signal over the questioned item's
    text: str


class AnalysisRecorded(CaseBody):
    """One item, or one component of it, against one standard."""

    kind = "case.analysis"
    meaning = "ran an analysis"

    id: Id  # A1, A2, ...
    item: Id
    component: Label
    standard: Name
    questioned: Annotated[tuple[Id, ...], Field(min_length=1)]
    reference: Annotated[tuple[Id, ...], Field(min_length=1)]
    blanks: tuple[Id, ...]
    spectra_records: tuple[Sha256, ...]
    method: Sha256  # the record, which pins the parameters and the lab's table, calibration and library
    noise_model: Sha256 | None
    table_digest: Sha256  # of the frequency table's RFC 8785 JSON, the shipped one included
    molecular_ion: Count | None
    same_series: bool | None  # null: as the files say
    software: str
    basis: Basis
    supersedes: Sha256 | None
    reason: Text | None  # for running it again
    blank_checks: tuple[BlankCheck, ...]
    result: Comparison
    notes: tuple[Note, ...]  # limits that the lab's records show, beyond those in the result

    def cited_records(self) -> set[str]:
        return present(self.method, self.noise_model, self.supersedes, *self.spectra_records)


class Candidate(Model):
    name: str
    score: float
    position: int  # in the library, from 1


class SearchRecorded(CaseBody):
    """The mean of an item's questioned spectra against a registered library."""

    kind = "case.search"
    meaning = "searched a library"

    id: Id  # S1, S2, ...
    item: Id
    component: Label
    questioned: Annotated[tuple[Id, ...], Field(min_length=1)]
    spectra_records: tuple[Sha256, ...]
    library: Sha256
    engine: int
    options: dict[str, Any]
    retention_index: float | None
    hits: tuple[Candidate, ...]

    def cited_records(self) -> set[str]:
        return {self.library, *self.spectra_records}


class TechniqueRecorded(CaseBody):
    """A second technique's result, as the analyst states it. spectraseal does not evaluate it."""

    kind = "case.technique"
    meaning = "recorded a second technique"

    item: Id
    technique: Name
    result: Text
    reference: Remark = ""  # where its data is kept


class CaseSigned(CaseBody):
    kind = "case.signed"
    meaning = "performed the analyses and takes responsibility for them"

    analyses: Annotated[tuple[Sha256, ...], Field(min_length=1)]
    remarks: Remark = ""

    def cited_records(self) -> set[str]:
        return set(self.analyses)


class CaseReviewed(CaseBody):
    kind = "case.reviewed"
    meaning = "reviewed the case"
    roles = ("reviewer",)

    signature: Sha256
    decision: Literal["approved", "returned"]
    reason: Remark = ""

    def signature_meaning(self) -> str:
        return f"reviewed the case and {self.decision} it"

    def cited_records(self) -> set[str]:
        return {self.signature}


class CaseAmended(CaseBody):
    """Reopens a signed case. It must then be signed, reviewed and reported again."""

    kind = "case.amended"
    meaning = "reopened the case for amendment"
    roles = ("analyst", "manager")

    signature: Sha256
    reason: Text

    def cited_records(self) -> set[str]:
        return {self.signature}

"""Records of a case's evidence, analyses and signatures."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal, NamedTuple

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
    StoredFile,
    Text,
    When,
    case_stream,
    present,
)
from spectraseal.casework.records.evidence import Evidence, files_of
from spectraseal.chromatography.blank import any_found
from spectraseal.methods.base import Note, Verdict
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Basis, Taken
from spectraseal.methods.isomers.results import LookAlikes
from spectraseal.methods.survey.results import Finding, ListedComponent, Survey
from spectraseal.model import JsonObject, Model

if TYPE_CHECKING:
    from spectraseal.casework.cases.material import Material

Ids = tuple[str, ...]
# "differs" is said of one peak that the analyst picked. "not-detected" is said of a whole run.
ItemOutcome = Literal["detected", "inconclusive", "not-detected", "differs"]

RESULT_OF: dict[Verdict, ItemOutcome] = {
    "indistinguishable": "detected",
    "distinguishable": "differs",
    "inconclusive": "inconclusive",
}


class CaseBody(Body):
    roles: ClassVar[tuple[Role, ...]] = ("analyst",)
    is_work: ClassVar[bool] = True  # whoever signs it is an author, and cannot review the case

    case: Id

    @property
    def stream(self) -> str:
        return case_stream(self.case)

    def holds(self) -> Sequence[tuple[Evidence, Note]]:
        """The runs that this record puts on hold, each with the quality check that it failed."""
        return ()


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
    is_work = False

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
    concentration: float | None = Field(
        default=None, gt=0
    )  # of the standard in its vial, in µg/mL, if stated
    molecular_ion: Count | None = None
    instrument: Id | None  # null for a reference that was measured outside the lab
    evidence: Evidence
    serves: tuple[Id, ...] = ()  # if given, the only questioned spectra that this blank or reference is for
    scans_open: bool = False  # the analyst chose no scans for this peak, so each method takes its own
    vial: Label = ""  # the place in the tray, as the file states it, of an item's run that was added by hand

    @property
    def is_whole_run(self) -> bool:
        return self.evidence.is_whole_run


class SpectraAdded(CaseBody):
    kind = "case.spectra-added"
    schema_version = 3
    meaning = "added spectra"

    spectra: Annotated[tuple[CaseSpectrum, ...], Field(min_length=1)]

    def cited_files(self) -> set[str]:
        return files_of(spectrum.evidence for spectrum in self.spectra)


class Preparation(Model):
    """How an item's solution was changed before it was injected."""

    change: Literal["diluted", "concentrated"]
    factor: float | None = Field(default=None, gt=1, le=1e9)  # 10 for a tenfold change, in either direction

    def __str__(self) -> str:
        return f"{self.change} {self.factor:g}-fold" if self.factor else self.change


class RunDescription(Model):
    """What was in the vial of an item's run, as the analyst states it."""

    spectrum: Id
    unit: Label = ""  # which tablet, bag or paper
    vial: Label = ""  # its label, in place of the position that the file states
    pooled: bool = False  # it held material from several units
    preparation: Preparation | None = None

    def __str__(self) -> str:
        said = (self.unit and f"unit {self.unit}", self.vial and f"vial {self.vial}", "pooled" * self.pooled)
        return ", ".join(map(str, filter(None, (*said, self.preparation)))) or "nothing stated"


class RunsDescribed(CaseBody):
    """Each description is in place of any that its run had before."""

    kind = "case.runs-described"
    meaning = "stated what was in the vials"

    runs: Annotated[tuple[RunDescription, ...], Field(min_length=1)]
    reason: Text | None = None  # for changing a description


class SpectrumRejected(CaseBody):
    kind = "case.spectrum-rejected"
    meaning = "rejected a spectrum"

    spectrum: Id
    reason: Text


class BlankCheck(Model):
    blank: Id
    found: bool | None  # null where this blank cannot tell
    ratio: float | None  # the blank's signal divided by the item's
    text: str


class Pair(NamedTuple):
    """What one analysis compares."""

    item: str
    component: str
    standard: str

    def __str__(self) -> str:
        return f"item {self.item}{f' ({self.component})' if self.component else ''} against {self.standard}"


class Outcome(NamedTuple):
    """What one record says of one standard, before any failed quality check is applied. See `ItemFinding`."""

    standard: str
    result: ItemOutcome
    recorded_as: str  # the result in the record's own word, which for a picked peak is a verdict
    reason: str
    comparison: Comparison | None
    reference: Ids
    taken: tuple[Taken, ...]
    in_blank: bool | None
    look_alikes: LookAlikes | None
    surveyed: Finding | None = None
    component: ListedComponent | None = None
    survey: Survey | None = None
    picked: "AnalysisRecorded | None" = None


class ResultBody(CaseBody):
    """What an analysis and a survey share: all that they pin, so that they replay."""

    id: Id
    item: Id
    questioned: Annotated[tuple[Id, ...], Field(min_length=1)]
    reference: Annotated[tuple[Id, ...], Field(min_length=1)]
    blanks: tuple[Id, ...]
    spectra_records: tuple[Sha256, ...]
    method: Sha256  # the record, which pins the parameters and the lab's table, calibration and library
    noise_model: Sha256 | None
    table_digest: Sha256  # of the frequency table's RFC 8785 JSON, the shipped one included
    same_series: bool | None  # null leaves it to the files
    software: str
    basis: Basis
    supersedes: Sha256 | None
    reason: Text | None  # for running it again
    notes: tuple[Note, ...]  # limitations that the lab's records show, beyond those in the result

    @property
    def inputs(self) -> tuple[Ids, Ids, Ids]:
        return self.questioned, self.reference, self.blanks

    @property
    def accounts_for(self) -> Ids:
        """The questioned spectra that need no other result."""
        return self.questioned

    @abstractmethod
    def is_stale_in(self, material: "Material") -> bool:
        """Whether spectra have been added or rejected, so that it would now have other inputs."""

    @abstractmethod
    def outcomes(self, material: "Material") -> list[Outcome]: ...

    def headline(self) -> JsonObject:
        """The figures that `--json` gives before the whole record."""
        return {}

    def cited_records(self) -> set[str]:
        return present(self.method, self.noise_model, self.supersedes, *self.spectra_records)


class AnalysisRecorded(ResultBody):
    """One peak of an item against one standard. Its id is A1, A2, ..."""

    kind = "case.analysis"
    schema_version = 3
    meaning = "ran an analysis"
    is_of_whole_run: ClassVar[Literal[False]] = False

    component: Label
    standard: Name
    molecular_ion: Count | None
    blank_checks: tuple[BlankCheck, ...]
    result: Comparison
    # The spectra of the item's other peaks, which are not at the standard's time. Null in schema 1.
    passed_over: tuple[Id, ...] | None = None
    taken: tuple[Taken, ...] = ()  # each way in which its spectra were taken. Empty in schema 1
    library: Sha256 | None = None  # the library that gave the look-alikes. Null before schema 3
    look_alikes: LookAlikes | None = None

    @property
    def pair(self) -> Pair:
        return Pair(self.item, self.component, self.standard)

    @property
    def accounts_for(self) -> Ids:
        return self.questioned + (self.passed_over or ())

    def is_stale_in(self, material: "Material") -> bool:
        others = material.other_peaks(self.item, self.component)
        return material.inputs(self.pair) != self.inputs or self.passed_over not in (None, others)

    def outcomes(self, material: "Material") -> list[Outcome]:
        outcome = Outcome(
            standard=self.standard,
            result=RESULT_OF[self.result.verdict],
            recorded_as=self.result.verdict,
            reason=self.result.reason,
            comparison=self.result,
            reference=self.reference,
            taken=self.taken or tuple(sorted(material.ways_taken(self.questioned + self.reference))),
            in_blank=any_found(check.found for check in self.blank_checks),
            look_alikes=self.look_alikes,
            picked=self,
        )
        return [outcome]

    def headline(self) -> JsonObject:
        result = self.result
        return {
            "verdict": result.verdict,
            "discriminating_mz": result.discriminating_mz,
            "log10_rmp": result.log10_rmp,
        }

    def cited_records(self) -> set[str]:
        return super().cited_records() | present(self.library)


class Candidate(Model):
    name: str
    score: float
    position: int  # in the library, from 1


class SurveyRecorded(ResultBody):
    """One whole run of an item: its components, and a finding for each standard. Its id is W1, W2, ..."""

    kind = "case.survey"
    schema_version = 2
    meaning = "surveyed a run"
    is_of_whole_run: ClassVar[Literal[True]] = True

    questioned: Annotated[tuple[Id, ...], Field(min_length=1, max_length=1)]
    result: Survey
    library: Sha256 | None  # the library that gave the candidates

    def is_stale_in(self, material: "Material") -> bool:
        return material.survey_inputs(self.questioned[0]) != self.inputs

    def outcomes(self, material: "Material") -> list[Outcome]:
        components = {component.number: component for component in self.result.components}
        references: dict[str | None, Ids] = defaultdict(tuple)
        for spectrum_id in self.reference:
            references[material.spectra[spectrum_id].standard] += (spectrum_id,)
        outcomes = []
        for finding in self.result.findings:
            component, reference = components.get(finding.component or 0), references[finding.compound]
            own: Taken = "deconvolved" if component and component.deconvolved else "fit"
            outcomes.append(
                Outcome(
                    standard=finding.compound,
                    result=finding.result,
                    recorded_as=finding.result,
                    reason=finding.reason,
                    comparison=finding.comparison,
                    reference=reference,
                    taken=tuple(sorted({own, *material.ways_taken(reference, open_as="fit")})),
                    in_blank=finding.in_blank,
                    look_alikes=finding.look_alikes,
                    surveyed=finding,
                    component=component,
                    survey=self.result,
                )
            )
        return outcomes

    def cited_records(self) -> set[str]:
        return super().cited_records() | present(self.library)


AnyResult = AnalysisRecorded | SurveyRecorded


class SearchRecorded(CaseBody):
    """The mean of an item's questioned spectra against a registered library."""

    kind = "case.search"
    schema_version = 2
    meaning = "searched a library"

    id: Id  # S1, S2, ...
    item: Id
    component: Label
    questioned: Annotated[tuple[Id, ...], Field(min_length=1)]
    spectra_records: tuple[Sha256, ...]
    library: Sha256
    engine: int
    options: JsonObject  # a `SearchOptions`, which `parse_options` checks when the search is repeated
    retention_index: float | None
    hits: tuple[Candidate, ...]
    retention_time: float | None = None  # minutes: of the component that was searched, in a whole run

    def cited_records(self) -> set[str]:
        return {self.library, *self.spectra_records}


class TechniqueRecorded(CaseBody):
    """A second technique's result, as the analyst states it. spectraseal does not evaluate it."""

    kind = "case.technique"
    schema_version = 3
    meaning = "recorded a second technique"

    item: Id
    technique: Name
    result: Text
    reference: Remark = ""  # where its data is kept
    supports: tuple[Name, ...] = ()  # the compounds that it showed. Only for these does a conclusion count it
    no_compound: bool = False  # the analyst states that it showed no particular compound
    files: tuple[StoredFile, ...] = ()  # its spectra, printouts or photographs

    @property
    def is_stated(self) -> bool:
        """Whether the analyst has said which compounds it showed. Nothing reads `result` to find out."""
        return bool(self.supports) or self.no_compound

    @property
    def subject(self) -> tuple[str, str, str]:
        return self.item, self.technique.casefold(), self.result.casefold()

    def cited_files(self) -> set[str]:
        return {file.sha256 for file in self.files}


Share = Literal["all", "some", "none"]

MEANING_OF: dict[Share, str] = {
    "all": "performed the analyses and takes responsibility for them",
    "some": "performed part of the work and takes responsibility for all of it",
    "none": "takes responsibility for analyses that others performed",
}


class CaseSigned(CaseBody):
    kind = "case.signed"
    schema_version = 2
    meaning = MEANING_OF["all"]

    analyses: tuple[Sha256, ...]
    remarks: Remark = ""
    surveys: tuple[Sha256, ...] = ()
    conclusions: tuple[Sha256, ...] = ()
    performed: Share = "all"  # how much of the work is the signer's own. Schema 1 did not check it

    def signature_meaning(self) -> str:
        return MEANING_OF[self.performed]

    def cited_records(self) -> set[str]:
        return {*self.analyses, *self.surveys, *self.conclusions}


class CaseReviewed(CaseBody):
    kind = "case.reviewed"
    schema_version = 2
    meaning = "reviewed the case"
    roles = ("reviewer",)
    is_work = False

    signature: Sha256
    decision: Literal["approved", "returned"]
    reason: Remark = ""
    code: str | None = None  # the review code of what the reviewer read, where they cited one

    def signature_meaning(self) -> str:
        return f"reviewed the case and {self.decision} it"

    def cited_records(self) -> set[str]:
        return {self.signature}


class Reopening(CaseBody):
    """What an amendment and a supplement share."""

    roles = ("analyst", "manager")
    is_work = False

    signature: Sha256
    reason: Text

    def cited_records(self) -> set[str]:
        return {self.signature}


class CaseAmended(Reopening):
    """Reopens a signed case. It must then be signed, reviewed and reported again."""

    kind = "case.amended"
    meaning = "reopened the case for amendment"


class CaseSupplemented(Reopening):
    """Reopens a signed case for more items. The documents that are in force stay in force."""

    kind = "case.supplemented"
    meaning = "reopened the case for more items"


class CaseVoided(CaseBody):
    """Ends a case that was opened by mistake. Its records stay, and nothing can be signed or issued."""

    kind = "case.voided"
    meaning = "voided the case"
    roles = ("analyst", "manager")
    is_work = False

    reason: Text


class CaseClosed(CaseBody):
    """Ends a finished case. Papers for a hearing can still be made, and an amendment reopens it."""

    kind = "case.closed"
    meaning = "closed the case"
    roles = ("analyst", "manager")
    is_work = False

    note: Remark = ""

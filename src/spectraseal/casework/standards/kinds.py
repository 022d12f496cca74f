"""Records of the lab's reference standards, and of their runs."""

from typing import Annotated, Literal

from pydantic import Field

from spectraseal.casework.records.body import (
    Body,
    Count,
    Id,
    Label,
    Name,
    Remark,
    Sha256,
    StoredFile,
    Text,
    When,
)
from spectraseal.casework.records.evidence import Evidence, files_of
from spectraseal.casework.resources.kinds import Resource


class StandardRegistered(Resource):
    """One lot of a reference standard. A new lot is the next version under the same name."""

    kind = "standard.registered"
    meaning = "registered a reference standard"
    noun = "standard"
    command = "standard"

    compound: Name
    synonyms: tuple[Name, ...] = ()
    identifiers: dict[Name, Name] = Field(default_factory=dict)  # such as CAS or InChIKey
    schedule: Label = ""  # its legal status, as the lab states it
    molecular_ion: Count | None = None
    supplier: Name
    lot: Name
    expires: When | None = None
    certificate: StoredFile | None = None  # the supplier's
    authenticated_by: Name
    authentication: Remark = ""  # how it was authenticated

    def cited_files(self) -> set[str]:
        return {self.certificate.sha256} if self.certificate else set()

    @property
    def origin(self) -> str:
        return f"{self.supplier}, lot {self.lot}"

    @property
    def names(self) -> set[str]:
        """Every name that a worklist may use for it, in lower case and with single spaces."""
        return {folded(name) for name in (self.name, self.compound, *self.synonyms)}


class LookAlikeSetAside(Body):
    """The manager's decision that a library compound need not be named beside a standard, or must be again."""

    kind = "standard.look-alike-set-aside"
    meaning = "decided whether a look-alike of a standard is set aside"

    standard: Id  # its name in the register, so that the decision holds for every lot
    look_alike: Name  # the library's name for it
    set_aside: bool  # false takes an earlier decision back
    reason: Text


def folded(name: str) -> str:
    return " ".join(name.casefold().split())


def runs_stream(instrument: str, method: str, standard: str) -> str:
    """The stream of a standard's runs on one instrument and method, so that the newest are found without a search."""
    return f"standard/{instrument}:{method}:{standard}"


# Whether a run's lot is known. It is "unstated" where the worklist gives none and the only lot was registered after
# the run, as in a new lab. It is "unknown", which raises a caution, where the worklist names a lot that is not
# registered, or where there are several and nothing tells which. Documents name a lot only if it is "known".
LotBasis = Literal["known", "unstated", "unknown"]


class StandardInjected(Body):
    """A standard's runs in one sequence, which may serve later ones under the same method."""

    kind = "standard.injected"
    schema_version = 2
    meaning = "entered the runs of a reference standard"
    roles = ("analyst",)

    standard: Sha256
    name: Id
    method: Id  # the method's name, since a new version of it can use the same runs
    instrument: Id
    sequence: Id
    runs: Annotated[tuple[Evidence, ...], Field(min_length=1)]  # each at the standard's peak
    lot: LotBasis = "known"  # whether the runs are of the lot that `standard` registers
    concentrations: dict[Sha256, float] = Field(
        default_factory=dict
    )  # in µg/mL, by the hash of a run's data file

    @property
    def stream(self) -> str:
        return runs_stream(self.instrument, self.method, self.name)

    def cited_records(self) -> set[str]:
        return {self.standard}

    def cited_files(self) -> set[str]:
        return files_of(self.runs)

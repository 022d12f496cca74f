"""Records of what analyses rely on: instruments, models, tables, libraries, methods and their validation."""

from typing import ClassVar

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
    present,
)
from spectraseal.casework.records.evidence import Group, files_of, spectra_of
from spectraseal.casework.sequences.routine import Routine
from spectraseal.methods.error_rates import Basis, Criteria, ErrorRates
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.settings import Settings
from spectraseal.model import Model


class InstrumentRegistered(Body):
    kind = "instrument.registered"
    meaning = "registered an instrument"

    instrument: Id
    description: Text
    serial: Label = ""
    name_in_files: Label = ""  # if given, a file that names another instrument is refused


class InstrumentMaintained(Body):
    """Venting ends every noise model that was measured before it. It and a column change end standards' runs."""

    kind = "instrument.maintained"
    schema_version = 2
    meaning = "recorded maintenance"
    roles = ("manager", "analyst")

    instrument: Id
    at: When
    vented: bool
    description: Text
    column_changed: bool = False


class Resource(Body):
    """Something named and versioned, which must be approved before use."""

    noun: ClassVar[str]
    command: ClassVar[str]
    roles = ("manager", "analyst")

    name: Id
    version: Count

    @property
    def title(self) -> str:
        return f"{self.name}@{self.version}"


class NoiseModelAdded(Resource):
    kind = "noise-model.added"
    meaning = "added a noise model"
    noun = "noise model"
    command = "noise"

    instrument: Id
    measured: When  # the earliest of its injections
    model: NoiseModel
    bin_boundary: float
    mz_range: tuple[int, int]
    groups: tuple[Group, ...]  # empty for a published model

    def cited_files(self) -> set[str]:
        return files_of(spectra_of(self.groups))


class FileResource(Resource):
    """A resource whose content is a stored file."""

    file: StoredFile
    description: Remark

    def cited_files(self) -> set[str]:
        return {self.file.sha256}


class TableAdded(FileResource):
    """An ion-frequency table. The file is its JSON."""

    kind = "table.added"
    meaning = "added a frequency table"
    noun = "frequency table"
    command = "table"

    spectra: Count


class LibraryAdded(FileResource):
    """A spectral library. The file is the library as it was supplied."""

    kind = "library.added"
    meaning = "added a library"
    noun = "library"
    command = "library"

    spectra: Count
    read_options: dict[str, str | int | None]


class CalibrationAdded(FileResource):
    """A calibration of the `calibrated` test. The file is its JSON."""

    kind = "calibration.added"
    meaning = "added a calibration"
    noun = "calibration"
    command = "calibration"

    instrument: Id
    groups: tuple[Group, ...]

    def cited_files(self) -> set[str]:
        return {self.file.sha256} | files_of(spectra_of(self.groups))


class Procedure(Model):
    """The SOP that a method follows."""

    document: Name
    version: Name
    file: StoredFile


class MethodDefined(Resource):
    """Where `table` or `calibration` is null, the method uses the one that ships with the engine."""

    kind = "method.defined"
    schema_version = 3
    meaning = "defined a method"
    noun = "method"
    command = "method"

    description: Remark
    settings: Settings
    table: Sha256 | None
    calibration: Sha256 | None
    library: Sha256 | None
    procedure: Procedure
    routine: Routine | None = None  # what the method requires of a sequence

    def cited_records(self) -> set[str]:
        return present(self.table, self.calibration, self.library)

    def cited_files(self) -> set[str]:
        return {self.procedure.file.sha256}


class Approved(Body):
    """Approves a resource, in place of its earlier versions. A method needs a validation or a waiver."""

    kind = "resource.approved"
    schema_version = 2
    meaning = "approved for use"

    subject: Sha256
    validation: Sha256 | None = None
    waiver: Text | None = None
    override: Text | None = None  # why the person who defined the method also waives its validation

    def cited_records(self) -> set[str]:
        return present(self.subject, self.validation)


class Withdrawn(Body):
    kind = "resource.withdrawn"
    meaning = "withdrew from use"

    subject: Sha256
    reason: Text

    def cited_records(self) -> set[str]:
        return {self.subject}


class ValidationPlanned(Body):
    """The design and the acceptance criteria, signed before any result exists."""

    kind = "validation.planned"
    schema_version = 3
    meaning = "set a validation's acceptance criteria"

    id: Id
    method: Sha256
    instrument: Id
    noise_model: Sha256 | None
    basis: Basis
    criteria: Criteria
    questioned_injections: Count
    reference_injections: Count
    draws: Count
    seed: int

    def cited_records(self) -> set[str]:
        return present(self.method, self.noise_model)


class ValidationRecorded(Body):
    """The outcome of a plan, whether it passed or not. A plan is run once."""

    kind = "validation.recorded"
    schema_version = 2
    meaning = "ran a validation and takes responsibility for its result"

    plan: Sha256
    groups: tuple[Group, ...]
    rates: ErrorRates
    shortfalls: tuple[str, ...]  # empty where every criterion was met

    def cited_records(self) -> set[str]:
        return {self.plan}

    def cited_files(self) -> set[str]:
        return files_of(spectra_of(self.groups))

"""Restores, and routine checks. Checks have their own stream, since they recur and may name any case."""

from typing import Annotated, Literal

from pydantic import Field

from spectraseal.casework.records.body import AUDIT, ROLES, Body, Count, Name, Sha256, StoredFile, When
from spectraseal.casework.records.evidence import Evidence, files_of
from spectraseal.methods.noise.control import ControlResult
from spectraseal.model import Model


class LabRestored(Body):
    """The first record written in a copy of a lab. Whatever the original took after the copy is not here."""

    kind = "lab.restored"
    meaning = "took a copy of the lab into use"
    roles = ROLES

    made_by: Literal["restore", "copy", "backup"]
    made: When
    log_size: Count  # of the copy


class AuditBody(Body):
    @property
    def stream(self) -> str:
        return AUDIT


class CheckpointSigned(AuditBody):
    kind = "checkpoint.signed"
    meaning = "signed the state of the log"
    roles = ROLES

    note: str  # a C2SP signed note


class CheckpointStamped(AuditBody):
    """An RFC 3161 reply over the UTF-8 bytes of `note`."""

    kind = "checkpoint.stamped"
    meaning = "filed a time-stamp"
    roles = ROLES

    note: str
    reply: StoredFile
    time: When
    authority: str

    def cited_files(self) -> set[str]:
        return {self.reply.sha256}


class ReplayFailure(Model):
    record: Sha256
    differences: tuple[str, ...]


class ReplayRecorded(AuditBody):
    """The outcome of recomputing every stored analysis and search among the first `log_size` records."""

    kind = "replay.recorded"
    meaning = "replayed every stored analysis"

    software: str
    log_size: int
    replayed: int
    failures: tuple[ReplayFailure, ...]

    def cited_records(self) -> set[str]:
        return {failure.record for failure in self.failures}


class ControlChecked(AuditBody):
    """Whether replicates of a control standard still scatter as a noise model predicts."""

    kind = "noise-model.checked"
    meaning = "checked a control standard"
    roles = ("manager", "analyst")

    noise_model: Sha256
    standard: Name
    measured: When
    spectra: Annotated[tuple[Evidence, ...], Field(min_length=2)]
    result: ControlResult

    def cited_records(self) -> set[str]:
        return {self.noise_model}

    def cited_files(self) -> set[str]:
        return files_of(self.spectra)


class SuiteRecorded(AuditBody):
    """A run of the validation suite on published data."""

    kind = "validation.suite"
    meaning = "ran the validation suite and takes responsibility for its report"

    software: str
    engine: int
    ok: bool
    result: StoredFile
    pdf: StoredFile
    certificate: str

    def cited_files(self) -> set[str]:
        return {self.result.sha256, self.pdf.sha256}

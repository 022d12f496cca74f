"""What all record bodies share."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, ClassVar, Generic, Literal, ParamSpec, TypeVar, cast

from pydantic import AfterValidator, Field, StringConstraints

from spectraseal.casework.records import times
from spectraseal.ledger.record import Record
from spectraseal.model import Model

Role = Literal["manager", "analyst", "reviewer", "expert"]
ROLES: tuple[Role, ...] = ("manager", "analyst", "reviewer", "expert")

GOVERNANCE = "governance"
AUDIT = "audit"
CASE_PREFIX = "case/"
SEQUENCE_PREFIX = "sequence/"

_ID = re.compile(r"[A-Za-z0-9][A-Za-z0-9._/-]{0,63}")
_LINE_BREAK = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029]")


def _identifier(text: str) -> str:
    if not _ID.fullmatch(text):
        raise ValueError("use 1 to 64 letters, digits and . _ / -, starting with a letter or a digit")
    return text


def _not_blank(text: str) -> str:
    if not text.strip():
        raise ValueError("it must not be empty")
    return text


def _one_line(text: str) -> str:
    if _LINE_BREAK.search(text):
        raise ValueError("it must be one line, with no control characters")
    return text


Id = Annotated[str, AfterValidator(_identifier)]
Remark = Annotated[str, StringConstraints(max_length=100_000)]
Text = Annotated[Remark, AfterValidator(_not_blank)]
Label = Annotated[str, StringConstraints(max_length=1000), AfterValidator(_one_line)]
Name = Annotated[Label, AfterValidator(_not_blank)]
Sha256 = Annotated[str, StringConstraints(pattern=r"^[0-9a-f]{64}$")]
When = Annotated[str, AfterValidator(times.checked)]
Count = Annotated[int, Field(ge=1)]


class StoredFile(Model):
    """A raw file, kept byte for byte under its hash."""

    name: str
    sha256: Sha256


_Fields = ParamSpec("_Fields")
_Built = TypeVar("_Built")


class Body(Model):
    kind: ClassVar[str]
    # The version that is written. The class also reads every earlier version.
    schema_version: ClassVar[int] = 1
    meaning: ClassVar[str]  # of the signature
    # A signer needs any one of these. If empty, a rule decides.
    roles: ClassVar[tuple[Role, ...]] = ("manager",)

    @classmethod
    def of(cls: Callable[_Fields, _Built], /, *_: _Fields.args, **values: _Fields.kwargs) -> _Built:
        """Build the body from a user's values, and raise InputError if a value is not allowed.

        The signature is the class's own constructor's, so mypy reports a missing or unknown field.
        """
        kind = cast("type[Body]", cls)
        return cast("_Built", kind.parse(values, f"Cannot record {kind.kind}"))

    @property
    def stream(self) -> str:
        return GOVERNANCE

    def signature_meaning(self) -> str:
        return self.meaning

    def cited_records(self) -> set[str]:
        return set()

    def cited_files(self) -> set[str]:
        return set()


B_co = TypeVar("B_co", bound=Body, covariant=True)


@dataclass(frozen=True)
class Entry(Generic[B_co]):
    """A record with its body parsed."""

    record: Record
    body: B_co

    @property
    def hash(self) -> str:
        return self.record.hash


def case_stream(case_id: str) -> str:
    """Case ids that differ only in letter case are one case."""
    return CASE_PREFIX + case_id.lower()


def present(*hashes: str | None) -> set[str]:
    return {value for value in hashes if value is not None}

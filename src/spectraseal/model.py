"""The base of every value that goes into a record."""

from collections.abc import Mapping, Sequence
from functools import cache
from inspect import signature
from typing import Annotated, Self, TypeAlias, TypeVar, cast

from pydantic import BaseModel, ConfigDict, GetPydanticSchema, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails, core_schema
from typing_extensions import TypeAliasType

from spectraseal.errors import InputError, RefusedError

_Json = TypeAliasType("_Json", "bool | int | float | str | Sequence[_Json] | Mapping[str, _Json] | None")

# A value whose shape is not known where it is held, such as a record's body before it is parsed. mypy checks what
# is put in, and makes a reader narrow the value or parse it into a model before using it. pydantic is told not to
# walk through the value again, because that is slow and would change the published schemas of released records.
Json: TypeAlias = Annotated[_Json, GetPydanticSchema(lambda _type, _handler: core_schema.any_schema())]
JsonObject: TypeAlias = dict[str, Json]

_Options = TypeVar("_Options")


class Model(BaseModel):
    """Frozen, closed to unknown fields, and finite, since RFC 8785 JSON has no NaN or infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, object], what: str) -> Self:
        """Build from a user's values; `what` names them in the error."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(f"{what}: {explain(error)}.") from None

    def to_json(self) -> JsonObject:
        return self.model_dump(mode="json")


def parse_options(kind: type[_Options], stored: Mapping[str, Json]) -> _Options:
    """Build a dataclass of options from the JSON that a record keeps of it, checking each name and type."""
    adapter, names = _adapter_of(cast("type", kind))
    if unknown := stored.keys() - names:
        raise RefusedError(f"The recorded option {min(unknown)!a} is not known to this version. Upgrade.")
    try:
        return cast("_Options", adapter.validate_python(stored))
    except ValidationError as error:
        raise RefusedError(f"The recorded options cannot be used: {explain(error)}.") from None


@cache
def _adapter_of(kind: type) -> tuple[TypeAdapter[object], set[str]]:
    return TypeAdapter(kind), set(signature(kind).parameters)


# What is wrong, by pydantic's name for the fault. Its own messages speak of strings, patterns and inputs.
_FAULTS = {
    "missing": "is missing",
    "greater_than": "must be more than {gt}",
    "greater_than_equal": "must be at least {ge}",
    "less_than": "must be less than {lt}",
    "less_than_equal": "must be at most {le}",
    "multiple_of": "must be a multiple of {multiple_of}",
    "finite_number": "must be a finite number",
    "literal_error": "must be {expected}",
    "enum": "must be {expected}",
    "string_too_long": "has more than {max_length} characters",
    "string_too_short": "has fewer than {min_length} characters",
    "too_long": "must have at most {max_length} entries",
    "too_short": "must have at least {min_length}",
    "string_pattern_mismatch": "is not in a form that can be recorded",
    "json_invalid": "is not valid JSON",
}
_KINDS = {
    "int": "a whole number",
    "float": "a number",
    "decimal": "a number",
    "bool": "true or false",
    "string": "text",
    "list": "a list",
    "tuple": "a list",
}
# Fields whose names are no nouns that a chemist would know.
_WORDS = {
    "at": "time",
    "at_random": "choice at random",
    "mz": "m/z",
    "sha256": "SHA-256",
    "received": "number or date received",
    "tested": "number tested",
    "expires": "expiry date",
    "acquired": "time of acquisition",
    "df": "degrees of freedom",
}
_TYPE_NAMES = ("int", "float", "str", "bool")
_LONGEST_VALUE = 40  # characters of a wrong value that a message repeats


def explain(error: ValidationError) -> str:
    """A validation failure in one line of plain words, such as "the coverage factor, 12, must be at most 10"."""
    return "; ".join(dict.fromkeys(map(_in_words, error.errors()[:3])))


def _in_words(problem: ErrorDetails) -> str:
    kind, place = problem["type"], problem["loc"]
    if kind == "extra_forbidden":
        return f"there is no such field as {place[-1]!a}"
    subject = _subject(place)
    if kind in ("value_error", "assertion_error"):  # our own sentence
        message = problem["msg"].removeprefix("Value error, ").removeprefix("Assertion failed, ")
        return f"{subject}: {message}" if subject else message
    value = problem.get("input")
    if (
        subject
        and kind != "missing"
        and isinstance(value, str | int | float)
        and len(repr(value)) <= _LONGEST_VALUE
    ):
        subject += f", {value!r},"
    limits = {
        key: f"{limit:,.15g}" if isinstance(limit, int | float) else limit
        for key, limit in problem.get("ctx", {}).items()
    }
    expected = _KINDS.get(kind.partition("_")[0])
    fault = _FAULTS.get(kind, f"must be {expected}" if expected else "is not of the kind that is expected")
    return f"{subject or 'it'} {fault.format(**limits)}"


def _subject(place: tuple[int | str, ...]) -> str:
    """The innermost field comes first: ("spectra", 2, "label") is "the label of entry 3 of the spectra"."""
    # pydantic also lists the member of a union that it tried, as "constrained-str" or "tuple[float, float]".
    steps = [
        step for step in place if isinstance(step, int) or (step.isidentifier() and step not in _TYPE_NAMES)
    ]
    return " of ".join(
        f"entry {step + 1}" if isinstance(step, int) else f"the {_WORDS.get(step) or step.replace('_', ' ')}"
        for step in reversed(steps)
    )

"""The base of every value that goes into a record."""

from collections.abc import Mapping
from typing import Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError

from spectraseal.errors import InputError


class Model(BaseModel):
    """Frozen, closed to unknown fields, and finite, since RFC 8785 JSON has no NaN or infinity."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @classmethod
    def parse(cls, values: Mapping[str, Any], what: str) -> Self:
        """Build from a user's values; `what` names them in the error."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            raise InputError(f"{what}: {explain(error)}.") from None

    def to_json(self) -> dict[str, Any]:
        return self.model_dump(mode="json")


def explain(error: ValidationError) -> str:
    """A validation failure in one line."""
    parts = []
    for problem in error.errors()[:3]:
        place = ".".join(str(step) for step in problem["loc"])
        message = problem["msg"].removeprefix("Value error, ")
        if problem["type"] == "extra_forbidden":
            message = "there is no such field"
        parts.append(f"{place}: {message}" if place else message)
    return "; ".join(parts)

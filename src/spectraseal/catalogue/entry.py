"""One line of the catalogue."""

from dataclasses import dataclass
from enum import Enum
from typing import TypeVar


class Effect(Enum):
    """What happens to the work. Each value is the wording of the manual."""

    STOPS_ENTRY = "Nothing is entered"
    HOLDS = "Puts the samples that rely on it on hold"
    HOLDS_UNLESS_EXPLAINED = "Puts the sample on hold, unless its row has an explanation"
    RECORDED = "Is recorded"
    STOPS_CASE = "Stops the case until it is corrected or overridden"
    WARNS = "Warns"
    NOTED = "Is printed with the result"


@dataclass(frozen=True)
class Declared:
    """What a code means. The code is stored in records, so it never changes, but its wording may."""

    code: str
    effect: Effect
    headline: str  # one sentence, which must be true of every cause of the code
    remedy: str  # what the user can do about it
    detail: str = ""  # for the manual: exactly when it is raised, where the headline leaves that open
    lay: str = ""  # a sentence for certificates, if a reader who is not a chemist needs to know of it


class UndeclaredCodeError(LookupError):
    """A fault in the program, which no input can cause."""


_Line = TypeVar("_Line", bound=Declared)


def by_code(*lines: _Line) -> dict[str, _Line]:
    table: dict[str, _Line] = {}
    for line in lines:
        if table.setdefault(line.code, line) is not line:
            raise ValueError(f"The code '{line.code}' is declared twice.")
    return table

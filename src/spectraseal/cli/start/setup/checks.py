"""Check each answer when it is given, as the step that signs it would."""

import re
import unicodedata
from collections.abc import Callable, Container

from pydantic import TypeAdapter, ValidationError

from spectraseal.casework.people.kinds import RECOVERY_SIGNER
from spectraseal.casework.records.body import Id, Name
from spectraseal.errors import InputError
from spectraseal.model import explain


def _checked_as(kind: TypeAdapter[str], text: str) -> str:
    try:
        return kind.validate_python(text)
    except ValidationError as error:
        raise InputError(f"'{text}' cannot be used: {explain(error)}.") from None


def name(text: str) -> str:
    return _checked_as(TypeAdapter(Name), " ".join(text.split()))


def optional_text(text: str) -> str:
    return text and name(text)


def identifier(text: str) -> str:
    return _checked_as(TypeAdapter(Id), text)


def person_id(taken: Container[str]) -> Callable[[str], str]:
    """Make a check of a new person's id. `taken` has the other people's ids, in lower case."""

    def check(text: str) -> str:
        if text.lower() in taken or text.lower() == RECOVERY_SIGNER:
            raise InputError(f"The id '{text}' is taken. Choose another.")
        return identifier(text)

    return check


def id_for(full_name: str, taken: Container[str]) -> str:
    """Propose an id from a name, such as danalyst for Demo Analyst. A number is added if that id is taken."""
    letters = unicodedata.normalize("NFKD", full_name.lower()).encode("ascii", "ignore").decode()
    *others, last = re.findall("[a-z0-9]+", re.sub("['-]", "", letters)) or ["person"]
    stem = (others[0][0] if others else "") + last[:40]
    return next(option for n in range(1, 1000) if (option := f"{stem}{n if n > 1 else ''}") not in taken)


def names(text: str) -> list[str]:
    if "," in text or re.search(r" (and|&) ", text):
        raise InputError("Put a semicolon between two people, and write each name with no comma.")
    return [name(part) for part in text.split(";") if part.strip()]


def choice(*words: str) -> Callable[[str], str]:
    """Make a check that accepts one of these words, or its first letters."""

    def check(text: str) -> str:
        meant = [word for word in words if text and word.startswith(text.lower())]
        if len(meant) != 1:
            raise InputError(f"The answer is {', '.join(words[:-1])} or {words[-1]}, not '{text}'.")
        return meant[0]

    return check


def is_yes(text: str) -> bool:
    return choice("yes", "no")(text) == "yes"


def number(text: str, unit: str, low: float, high: float) -> float:
    """Read a number from `low` to `high`. `unit` is a pattern for the text that may follow it."""
    match = re.fullmatch(rf"([0-9]*[.,]?[0-9]+) ?(?:{unit})?", text, re.IGNORECASE)
    if not (match and low <= (value := float(match[1].replace(",", "."))) <= high):
        raise InputError(f"'{text}' is not a number from {low:g} to {high:g}.")
    return value

"""Whether a sample's name gives a role, case and item. FL22/009 is in FL22_009-2, and is not in FL22/0091. Pure."""

import re
from collections.abc import Collection, Iterable
from difflib import SequenceMatcher
from pathlib import PureWindowsPath

from spectraseal.formats.tables.worklist.sample_names import (
    AMOUNT,
    BLANK_WORD,
    CASE_ID,
    CONTROL_WORD,
    STANDARD_WORD,
    case_and_item,
    parts,
    shape_of,
)

_ITEM_WORDS = ("item", "exhibit", "ex", "no")
_SURELY_BLANK = re.compile(
    r"\b(?:blank|blk|blanc|blanco|leerwert|wash|rinse|neg|negative|carry.?over|solvent check)\d*\b",
    re.I,
)
_INTERNAL_STANDARD = re.compile(r"\b(?:istd|internal)\b|(?-i:\bIS\b)", re.I)
# Two ids that share this much of their characters may be one id, mistyped. It takes in one slip in four.
_MISTYPED = 0.75
_SHORTEST_ID = 4  # letters and digits. An id as short as "12" is in too much innocent text to tell
_LONGEST_TEXT = 1000  # characters of a name or a remark that are read for ids, to bound the time


def number_in(name: str) -> tuple[str, int] | None:
    """The counter at the end of a file's name, and what stands before it."""
    stem = re.sub(r"\.[a-z][a-z0-9]*$", "", PureWindowsPath(name).name.casefold())
    match = re.fullmatch(r"(.*?)([0-9]{1,18})", stem)
    return (match[1], int(match[2])) if match else None


def _after(name: tuple[str, ...], case: tuple[str, ...]) -> tuple[str, ...] | None:
    """What follows the case's id in a name, if it is there."""
    for start in range(len(name) - len(case) + 1):
        if name[start : start + len(case)] == case:
            return name[start + len(case) :]
    return None


def _unpadded(found: Iterable[str]) -> tuple[str, ...]:
    return tuple(part.lstrip("0") for part in found)


def names_item(name: str, case: str, item: str, items: Collection[str] = ()) -> bool:
    """Whether a sample name gives the case, and no other item of it. `items` are all that it is known to have."""
    rest = _after(parts(name), parts(case))
    if rest is None:
        return name.casefold() == "".join(parts(case))
    rest = _unpadded(rest[1:] if rest[:1] and rest[0] in _ITEM_WORDS else rest)
    given = [
        known for candidate in {item, *items} if rest[: len(known := _unpadded(parts(candidate)))] == known
    ]
    if given:
        return max(given, key=len) == _unpadded(parts(item))
    return not rest or not (rest[0].isdigit() or rest[0] == "")


def is_an_items_name(name: str, case: str, items: Collection[str]) -> bool:
    """Whether it is the case's id and at most an item's, unlike "Blank after FL22/009"."""
    found, own = parts(name), parts(case)
    rest = found[len(own) :]
    return found[: len(own)] == own and (all(map(str.isdigit, rest)) or rest in map(parts, items))


def roles_in(name: str) -> set[str]:
    """Every role that a sample name could mean. "Blank after check standard" could mean two."""
    words = name.replace("_", " ")
    roles = {"control"} if CONTROL_WORD.search(words) else set()
    if not roles and (STANDARD_WORD.search(words) or AMOUNT.search(words)):
        roles.add("standard")
        if _INTERNAL_STANDARD.search(words):  # a blank may be named for the internal standard that it holds
            roles.add("blank")
    # A solvent's name makes a blank only where nothing is said to be dissolved in it.
    if _SURELY_BLANK.search(words) or (not roles and BLANK_WORD.search(words)):
        roles.add("blank")
    return roles


def reads_as_a_case(name: str, case: str) -> bool:
    """Whether a sample name holds an id of the same form as this case's, or this id mistyped."""
    own = "".join(parts(case))
    for word in ids_in(name):
        spelt = "".join(parts(word))
        # A bare number has no form but its length.
        same_form = shape_of(word) == shape_of(case) and (len(parts(case)) > 1 or len(spelt) == len(own))
        if len(own) >= _SHORTEST_ID and (same_form or SequenceMatcher(None, spelt, own).ratio() >= _MISTYPED):
            return True
    return False


def ids_in(text: str) -> set[str]:
    """Each word that could be a case's id, with and without an item at its end."""
    words = [word.strip(".") for word in re.findall(r"[A-Za-z0-9._/-]+", text[:_LONGEST_TEXT])]
    return {found for word in words if CASE_ID.fullmatch(word) for found in (word, case_and_item(word)[0])}


class CaseFinder:
    """Finds which of many cases a text names, at a cost that does not grow with their number."""

    def __init__(self, cases: Iterable[str]) -> None:
        self._cases = {parts(case): case for case in cases if len("".join(parts(case))) >= _SHORTEST_ID}
        self._lengths = sorted({len(key) for key in self._cases})

    def named_in(self, text: str) -> list[str]:
        found = parts(text)
        spans = (found[at : at + length] for length in self._lengths for at in range(len(found)))
        return list(dict.fromkeys(self._cases[span] for span in spans if span in self._cases))

"""What a sample's name says of its role, case and item. FL22/009 is in FL22_009-2, and is not in FL22/0091. Pure."""

import re
from collections.abc import Collection, Iterable
from difflib import SequenceMatcher
from pathlib import PureWindowsPath

_PART = re.compile(r"[^\W\d_]+|\d+")
_ITEM_WORDS = ("item", "exhibit", "ex", "no")
_BLANK = re.compile(r"\b(?:blank|blk|blanc|blanco|leerwert|solvent|meoh|methanol|wash)\d*\b", re.I)
_CONTROL = re.compile(r"\b(?:check|control|ctrl|qc)\d*\b", re.I)
_STANDARD = re.compile(r"\b(?:standard|std|reference|ref|cal|calibrator)\d*\b", re.I)
_AMOUNT = re.compile(r"\d+(?:[.,]\d+)?\s*(?:[munµμ]?g\s*/\s*[muµμ]?l|ppm)\b", re.I)
_SURELY_BLANK = re.compile(
    r"\b(?:blank|blk|blanc|blanco|leerwert|wash|rinse|neg|negative|carry.?over|solvent check)\d*\b",
    re.I,
)
_INTERNAL_STANDARD = re.compile(r"\b(?:istd|internal)\b|(?-i:\bIS\b)", re.I)
# Two ids that share this much of their characters may be one id, mistyped. It takes in one slip in four.
_MISTYPED = 0.75
_ID = re.compile(r"(?=.*\d)[A-Za-z0-9][A-Za-z0-9._/-]{0,63}")
_WITH_ITEM = re.compile(r"(.+?)(?:[-_.]|\s+(?:item\s*)?)([0-9]{1,2}[A-Za-z]?)", re.I)


def parts(text: str) -> tuple[str, ...]:
    """Its words and numbers, whatever parts them."""
    return tuple(_PART.findall(text.casefold()))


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


def role_in(name: str) -> str:
    """A guess, or "" where there is nothing to go by."""
    words = name.replace("_", " ")
    if _CONTROL.search(words):
        return "blank" if re.search(r"(?i)\bneg", words) else "control"
    if _STANDARD.search(words) or _AMOUNT.search(words):
        return "blank" if re.search(r"(?i)\b(?:blank|blk)\b", words) else "standard"
    if _BLANK.search(words):
        return "blank"
    return "sample" if case_and_item(name)[0] else ""


def roles_in(name: str) -> set[str]:
    """Every role that a sample name could mean. "Blank after check standard" could mean two."""
    words = name.replace("_", " ")
    roles = {"control"} if _CONTROL.search(words) else set()
    if not roles and (_STANDARD.search(words) or _AMOUNT.search(words)):
        roles.add("standard")
        if _INTERNAL_STANDARD.search(words):  # a blank may be named for the internal standard that it holds
            roles.add("blank")
    # A solvent's name makes a blank only where nothing is said to be dissolved in it.
    if _SURELY_BLANK.search(words) or (not roles and _BLANK.search(words)):
        roles.add("blank")
    return roles


def reads_as_a_case(name: str, case: str) -> bool:
    """Whether a sample name holds an id of the same form as this case's, or this id mistyped."""
    own = "".join(parts(case))
    for word in ids_in(name):
        spelt = "".join(parts(word))
        # A bare number has no form but its length.
        same_form = shape_of(word) == shape_of(case) and (len(parts(case)) > 1 or len(spelt) == len(own))
        if len(own) > 3 and (same_form or SequenceMatcher(None, spelt, own).ratio() >= _MISTYPED):
            return True
    return False


def compound_in(name: str) -> str:
    words = name.replace("_", " ")
    for pattern in (_AMOUNT, _CONTROL, _STANDARD):
        words = pattern.sub(" ", words)
    return " ".join(words.split()).strip(" ,-")


def case_and_item(name: str) -> tuple[str, str]:
    split = _WITH_ITEM.fullmatch(name)
    if split and _ID.fullmatch(split[1]) and len(parts(split[1])) > 1:
        return split[1], split[2]
    return (name, "1") if _ID.fullmatch(name) else ("", "")


def shape_of(case: str) -> tuple[str, ...]:
    """An id with its numbers blanked, which a lab's ids share: FL22/009 and FL21/1010 have one shape."""
    return tuple("#" if part.isdigit() else part for part in parts(case))


def ids_in(text: str) -> set[str]:
    """Each word that could be a case's id, with and without an item at its end."""
    words = [word.strip(".") for word in re.findall(r"[A-Za-z0-9._/-]+", text[:1000])]
    return {found for word in words if _ID.fullmatch(word) for found in (word, case_and_item(word)[0])}


class CaseFinder:
    """Finds which of many cases a text names, at a cost that does not grow with their number."""

    def __init__(self, cases: Iterable[str]) -> None:
        # An id as short as "12" is in too much innocent text to tell.
        self._cases = {parts(case): case for case in cases if len("".join(parts(case))) > 3}
        self._lengths = sorted({len(key) for key in self._cases})

    def named_in(self, text: str) -> list[str]:
        found = parts(text)
        spans = (found[at : at + length] for length in self._lengths for at in range(len(found)))
        return list(dict.fromkeys(self._cases[span] for span in spans if span in self._cases))

"""What a sample name, as typed at the instrument, suggests of its run's role, compound, case and item."""

import re

_PART = re.compile(r"[^\W\d_]+|\d+")
BLANK_WORD = re.compile(r"\b(?:blank|blk|blanc|blanco|leerwert|solvent|meoh|methanol|wash)\d*\b", re.I)
CONTROL_WORD = re.compile(r"\b(?:check|control|ctrl|qc|ccv)\d*\b", re.I)
STANDARD_WORD = re.compile(r"\b(?:standard|std|reference|ref|cal|calibrator)\d*\b", re.I)
_WITH_ITEM = re.compile(r"(.+?)(?:[-_.]|\s+(?:item\s*)?)([0-9]{1,2}[A-Za-z]?)", re.I)
AMOUNT = re.compile(r"\d+(?:[.,]\d+)?\s*(?:[munµμ]?g\s*/\s*[muµμ]?l|ppm)\b", re.I)
CASE_ID = re.compile(r"(?=.*\d)[A-Za-z0-9][A-Za-z0-9._/-]{0,63}")


def parts(text: str) -> tuple[str, ...]:
    """The words and numbers of a text, in lower case and without whatever separates them."""
    return tuple(_PART.findall(text.casefold()))


def shape_of(case: str) -> tuple[str, ...]:
    """An id with its numbers blanked out. A lab's ids share a shape, as FL22/009 and FL21/1010 do."""
    return tuple("#" if part.isdigit() else part for part in parts(case))


def role_in(name: str) -> str:
    """The role that a sample name suggests, or "" if it suggests none."""
    words = name.replace("_", " ")
    if CONTROL_WORD.search(words):
        return "blank" if re.search(r"(?i)\bneg", words) else "control"
    if STANDARD_WORD.search(words) or AMOUNT.search(words):
        return "blank" if re.search(r"(?i)\b(?:blank|blk)\b", words) else "standard"
    if BLANK_WORD.search(words):
        return "blank"
    return "sample" if case_and_item(name)[0] else ""


def compound_in(name: str) -> str:
    words = name.replace("_", " ")
    for pattern in (AMOUNT, CONTROL_WORD, STANDARD_WORD):
        words = pattern.sub(" ", words)
    return " ".join(words.split()).strip(" ,-")


def case_and_item(name: str) -> tuple[str, str]:
    split = _WITH_ITEM.fullmatch(name)
    if split and CASE_ID.fullmatch(split[1]) and len(parts(split[1])) > 1:
        return split[1], split[2]
    return (name, "1") if CASE_ID.fullmatch(name) else ("", "")

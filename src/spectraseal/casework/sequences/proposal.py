"""Propose a worklist from the sample names and types in the runs' own files."""

import re
from pathlib import Path

from spectraseal.casework.intake import Intake
from spectraseal.casework.sequences.folder import read_folder
from spectraseal.casework.sequences.injected import Injected
from spectraseal.casework.sequences.names import parts
from spectraseal.errors import InputError
from spectraseal.files import csv_bytes
from spectraseal.formats.tables.worklist import role_of
from spectraseal.progress import Progress, silent

_HEADINGS = ("file", "role", "case", "item", "compound", "description", "sample", "reason")
_BLANK = re.compile(r"\b(?:blank|blk|blanc|blanco|leerwert|solvent|meoh|methanol|wash)\d*\b", re.I)
_CONTROL = re.compile(r"\b(?:check|control|ctrl|qc)\d*\b", re.I)
_STANDARD = re.compile(r"\b(?:standard|std|reference|ref|cal|calibrator)\d*\b", re.I)
_AMOUNT = re.compile(r"\d+(?:[.,]\d+)?\s*(?:[munµμ]?g\s*/\s*[muµμ]?l|ppm)\b", re.I)
_ID = re.compile(r"(?=.*\d)[A-Za-z0-9][A-Za-z0-9._/-]{0,63}")
_WITH_ITEM = re.compile(r"(.+?)(?:[-_.]|\s+(?:item\s*)?)([0-9]{1,2}[A-Za-z]?)", re.I)


def propose_worklist(folder: str | Path, progress: Progress = silent) -> bytes:
    """A CSV file for the analyst to correct. What cannot be guessed is left empty, and must be filled in."""
    return _as_csv(_rows(folder, progress))


def guessed_worklist(folder: str | Path) -> bytes:
    """Only the rows that could be guessed whole, so that the other runs show as unaccounted."""
    needs = {"sample": "case", "standard": "compound"}
    rows = [row for row in _rows(folder, silent) if row["role"] and row[needs.get(row["role"], "file")]]
    if not rows:
        raise InputError(
            f"{folder}: its files do not say what each run is. Give a worklist, with --worklist."
        )
    return _as_csv(rows)


def _as_csv(rows: list[dict[str, str]]) -> bytes:
    return csv_bytes([_HEADINGS, *([row[heading] for heading in _HEADINGS] for row in rows)])


def _rows(folder: str | Path, progress: Progress) -> list[dict[str, str]]:
    intake = Intake()
    rows = [_row(one) for one in read_folder(folder, (), intake, intake.reader(), progress=progress)]
    standards = {row["compound"] for row in rows if row["role"] == "standard"} - {""}
    for row in rows:
        if row["role"] == "control" and not row["compound"] and len(standards) == 1:
            (row["compound"],) = standards
    return rows


def _row(one: Injected) -> dict[str, str]:
    name = one.acquisition.sample or ""
    words = name.replace("_", " ")
    row = dict.fromkeys(_HEADINGS, "") | {"file": one.name, "role": _role(words, one), "sample": name}
    if row["role"] in ("standard", "control"):
        for pattern in (_AMOUNT, _CONTROL, _STANDARD):
            words = pattern.sub(" ", words)
        row |= {"compound": " ".join(words.split()).strip(" ,-"), "description": name}
    elif row["role"] == "sample":
        row["case"], row["item"] = _case_and_item(name)
    return row


def _role(words: str, one: Injected) -> str:
    # Data systems call every run a sample unless they are told otherwise.
    stated = role_of(one.acquisition.sample_type or "")
    if stated and stated != "sample":
        return stated
    if _CONTROL.search(words):
        return "blank" if re.search(r"(?i)\bneg", words) else "control"
    if _STANDARD.search(words) or _AMOUNT.search(words):
        return "blank" if re.search(r"(?i)\b(?:blank|blk)\b", words) else "standard"
    if _BLANK.search(words):
        return "blank"
    return "sample" if _case_and_item(one.acquisition.sample or "")[0] else ""


def _case_and_item(name: str) -> tuple[str, str]:
    split = _WITH_ITEM.fullmatch(name)
    if split and _ID.fullmatch(split[1]) and len(parts(split[1])) > 1:
        return split[1], split[2]
    return (name, "1") if _ID.fullmatch(name) else ("", "")

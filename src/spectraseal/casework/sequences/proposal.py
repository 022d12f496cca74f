"""Propose a worklist from the sample names and types in the runs' own files."""

from pathlib import Path

from spectraseal.casework.intake import Intake
from spectraseal.casework.sequences.checks.folder import read_folder
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.errors import InputError
from spectraseal.files import csv_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist import Wording
from spectraseal.formats.tables.worklist.reader import worklist_table
from spectraseal.formats.tables.worklist.sample_names import case_and_item, compound_in
from spectraseal.progress import Progress, silent

_HEADINGS = ("file", "role", "case", "item", "compound", "description", "sample", "reason", "name in file")


def propose_worklist(folder: str | Path, progress: Progress = silent) -> bytes:
    """A CSV file for the analyst to correct. What cannot be guessed is left empty, and must be filled in."""
    return _as_csv(_rows(folder, progress))


def proposed_rows(proposal: bytes) -> list[dict[str, str]]:
    """Each row of a proposed worklist, by its headings."""
    return [
        {key: row[key] for key in _HEADINGS}
        for row in worklist_table(RawFile("the proposal", proposal), Wording()).rows
    ]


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
    rows = [
        _row(injection) for injection in read_folder(folder, (), intake, intake.reader(), progress=progress)
    ]
    standards = {row["compound"] for row in rows if row["role"] == "standard"} - {""}
    for row in rows:
        if row["role"] == "control" and not row["compound"] and len(standards) == 1:
            (row["compound"],) = standards
    return rows


def _row(injection: Injected) -> dict[str, str]:
    """One proposed row. `sample` is left empty, because it is a check on the file and so cannot come from the file."""
    name = injection.acquisition.sample or ""
    row = dict.fromkeys(_HEADINGS, "") | {
        "file": injection.name,
        "role": injection.stated_role,
        "name in file": name,
    }
    if row["role"] in ("standard", "control"):
        row |= {"compound": compound_in(name), "description": name}
    elif row["role"] == "sample":
        row["case"], row["item"] = case_and_item(name)
    return row

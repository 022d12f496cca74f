"""A lab's replicate standards, named in a CSV manifest or given as one source a group.

A manifest has the columns `compound` and `source`, and may have `family` and `series`. Rows of one compound
and series are its replicates. A source is a file, a folder or a pattern, with or without @ or #,
relative to the manifest.
"""

import csv
import io
import re
import unicodedata
from pathlib import Path

from spectraseal.casework.intake import Intake
from spectraseal.casework.records.evidence import Group
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.sources.spectra import Sources, listed
from spectraseal.formats.text.decoding import decode

_HEADINGS = {
    "compound": "compound",
    "name": "compound",
    "standard": "compound",
    "compound name": "compound",
    "source": "source",
    "file": "source",
    "file name": "source",
    "filename": "source",
    "path": "source",
    "family": "family",
    "isomer family": "family",
    "series": "series",
}


def read_groups(
    intake: Intake, sources: Sources = (), manifest: str | Path | None = None
) -> tuple[Group, ...]:
    if bool(sources) == (manifest is not None):
        raise InputError("Give the replicates either as one source for each compound, or as a --manifest.")
    if manifest is None:
        return tuple(
            Group.parse(
                {"name": Path(source).name or str(source), "spectra": intake.read([source])}, str(source)
            )
            for source in listed(sources)
        )
    path = Path(manifest)
    groups: dict[tuple[str, str], Group] = {}
    families: dict[str, str] = {}
    for line, row in _spelled_alike(_rows(path, intake)):
        place = f"{path}, line {line}"
        try:
            spectra = intake.read([path.parent / row["source"].replace("\\", "/")])
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        name, family, series = row["compound"], row.get("family", ""), row.get("series", "")
        if family and families.setdefault(name, family) != family:
            raise InputError(f"{place}: {name} is already in the family '{families[name]}'.")
        if earlier := groups.get((name, series)):
            spectra = [*earlier.spectra, *spectra]
        groups[name, series] = Group.parse({"name": name, "series": series, "spectra": spectra}, place)
    if not groups:
        raise InputError(f"{path}: has a header and no rows.")
    return tuple(one.model_copy(update={"family": families.get(one.name, "")}) for one in groups.values())


def _spelled_alike(rows: list[tuple[int, dict[str, str]]]) -> list[tuple[int, dict[str, str]]]:
    """Names that differ only in case, spacing, dashes or Unicode form take their first spelling."""
    first: dict[tuple[str, str], str] = {}
    for _, row in rows:
        for column in row.keys() & {"compound", "family", "series"}:
            typed = " ".join(row[column].split())
            plain = re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", typed).casefold())
            row[column] = first.setdefault((column, plain), typed)
    return rows


def _rows(path: Path, intake: Intake) -> list[tuple[int, dict[str, str]]]:
    text, warnings = decode(RawFile(str(path), read_bytes(path)), intake.options)
    intake.warnings += (f"{path}: {warning}" for warning in warnings)
    for delimiter in ",;\t|":
        reader = csv.reader(io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True)
        try:
            lines = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise InputError(f"{path}, line {reader.line_num}: {error}.") from None
        for position, (_, cells) in enumerate(lines):
            header = [_HEADINGS.get(" ".join(cell.lower().replace("_", " ").split()), "") for cell in cells]
            if "compound" in header and "source" in header:
                _check_header(path, cells, header, intake)
                return [
                    (n, _row(f"{path}, line {n}", header, row))
                    for n, row in lines[position + 1 :]
                    if any(row)
                ]
    raise InputError(
        f"{path}: no header row was found. It needs one column 'compound' and one column 'source'."
    )


def _check_header(path: Path, cells: list[str], header: list[str], intake: Intake) -> None:
    for column in dict.fromkeys(header):
        named = ", ".join(
            f"'{cell}'" for cell, meant in zip(cells, header, strict=True) if cell and meant == column
        )
        if not column and named:
            intake.warnings.append(
                f"{path}: not read: {named}. The columns read are compound, source, family and series."
            )
        elif column and header.count(column) > 1:
            raise InputError(f"{path}: the columns {named} could each be the {column}. Rename all but one.")


def _row(place: str, header: list[str], cells: list[str]) -> dict[str, str]:
    if any(cells[len(header) :]):
        raise InputError(
            f"{place}: has more cells than the header. Put quotes round a name that holds a comma."
        )
    row = dict(zip(header, cells, strict=False))
    for column in ("compound", "source"):
        if not row.get(column):
            raise InputError(f"{place}: the {column} is missing.")
    return row

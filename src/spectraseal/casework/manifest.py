"""A lab's replicate standards, named in a CSV manifest or given as one source a group.

A manifest has the columns `compound` and `source`, and may have `family` and `series`. Rows of one compound
and series are its replicates. A source is a file, a folder or a pattern, with or without @ or #,
relative to the manifest.
"""

import csv
import io
from pathlib import Path

from spectraseal.casework.evidence import Intake, Sources
from spectraseal.casework.kinds.evidence import Group
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.text import decode

_HEADINGS = {
    "compound": "compound",
    "name": "compound",
    "standard": "compound",
    "source": "source",
    "file": "source",
    "path": "source",
    "family": "family",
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
            for source in sources
        )
    path = Path(manifest)
    groups: dict[tuple[str, str], Group] = {}
    for line, row in _rows(path, intake):
        place = f"{path}, line {line}"
        try:
            spectra = intake.read([path.parent / row["source"].replace("\\", "/")])
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
        name, family, series = row["compound"], row.get("family", ""), row.get("series", "")
        key = (name.casefold(), series.casefold())
        if earlier := groups.get(key):
            if family and earlier.family not in ("", family):
                raise InputError(f"{place}: {earlier.name} is already in the family '{earlier.family}'.")
            name, family, spectra = earlier.name, earlier.family or family, [*earlier.spectra, *spectra]
        groups[key] = Group.parse(
            {"name": name, "family": family, "series": series, "spectra": spectra}, place
        )
    if not groups:
        raise InputError(f"{path}: has a header and no rows.")
    return tuple(groups.values())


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
            header = [_HEADINGS.get(cell.lower(), "") for cell in cells]
            if header.count("compound") == header.count("source") == 1:
                return [
                    (n, _row(f"{path}, line {n}", header, row))
                    for n, row in lines[position + 1 :]
                    if any(row)
                ]
    raise InputError(
        f"{path}: no header row was found. It needs one column 'compound' and one column 'source'."
    )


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

"""An alkane ladder as a chemist types it: one row an alkane, with its carbon number and its time in minutes."""

import re
from itertools import pairwise

from spectraseal.chromatography.retention_index import Alkane, Ladder
from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.tables.columns import kind_of
from spectraseal.formats.tables.grid import Row, split_rows
from spectraseal.formats.tables.spectra import cell_text
from spectraseal.formats.text.decoding import decode, preview, quoted
from spectraseal.formats.text.numbers import to_number

MAX_BYTES = 100_000

_CARBONS = re.compile(r"(?i)(?:n-)?(?:carbons?|alkanes?|c ?n)(?:[ _](?:number|no\.?|atoms))?")
_TYPED = "The alkanes' times were typed in a table, so no spectrum confirms their carbon numbers."


def recognises(data: bytes) -> bool:
    lines = preview(data, 2048).split("\n")
    return any(_CARBONS.fullmatch(cell.strip('" ')) for line in lines for cell in re.split("[,;\t|]", line))


def read(file: RawFile, options: ReadOptions) -> Ladder:
    text, warnings = decode(file, options)
    # "C12" becomes a number, so that the separator can be told.
    rows, _ = split_rows(re.sub(r"\b(?:n-)?C(?=[0-9]{1,3}\b)", "", text), file.name)
    for at, headings in enumerate(rows):
        carbons = [column for column, cell in enumerate(headings.cells) if _CARBONS.fullmatch(str(cell))]
        times = [column for column, cell in enumerate(headings.cells) if kind_of(cell) == "time"]
        if carbons and len(times) == 1:
            found = [_alkane(row, headings, carbons[0], times[0], file.name) for row in rows[at + 1 :]]
            return Ladder(_in_order(found, file.name), (*warnings, _TYPED))
    raise InputError(f'{file.name}: a table of alkanes needs two columns, headed "Carbons" and "Time (min)".')


def _alkane(row: Row, headings: Row, carbons_at: int, time_at: int, name: str) -> Alkane:
    # No alkane elutes after 1,000 minutes, so a comma or a point is a decimal mark.
    carbons, time = (to_number(cell_text(row.cell(at)).replace(",", ".")) for at in (carbons_at, time_at))
    if carbons not in range(1, 101) or not time or not 0 < time < 1e5 or len(row.cells) > len(headings.cells):
        raise InputError(
            f"{name}, line {row.line}: {quoted(row.text)} is not a carbon number from 1 to 100 and a time. "
            "Correct or remove it."
        )
    in_seconds = re.search(r"(?i)\b(?:s|sec|seconds)\b", str(headings.cells[time_at]).replace("_", " "))
    return Alkane(int(carbons or 0), time / 60 if in_seconds else time, confirmed=False)


def _in_order(found: list[Alkane], name: str) -> tuple[Alkane, ...]:
    alkanes = tuple(sorted(found, key=lambda alkane: alkane.carbons))
    if len(alkanes) < 2:
        raise InputError(f"{name}: a ladder needs at least two alkanes. Add the others' rows.")
    for one, other in pairwise(alkanes):
        if one.carbons == other.carbons or other.time <= one.time:
            raise InputError(
                f"{name}: C{one.carbons} at {one.time:g} min and C{other.carbons} at {other.time:g} min are out "
                "of order. Give each alkane once, and check the times."
            )
    return alkanes

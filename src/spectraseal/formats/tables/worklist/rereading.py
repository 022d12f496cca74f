"""Read again the weights of a worklist that an earlier release entered, to find any that it misread."""

from collections.abc import Iterator
from dataclasses import dataclass

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.typed import TypedRow
from spectraseal.formats.tables.worklist.reader import require_own_measures, worklist_table
from spectraseal.formats.tables.worklist.rows import Wording
from spectraseal.formats.tables.worklist.weights import Weigher


@dataclass(frozen=True)
class Reread:
    """One row's weight as it is read today, or why it is refused."""

    place: str  # with the weight's cell, in a workbook
    # The case and item are given without their number format, because release 2 recorded them so.
    case: str
    item: str
    weight: str = ""
    uncertainty: str = ""
    coverage_factor: float | None = None
    refusal: str = ""


def reread_weights(file: RawFile, wording: Wording) -> Iterator[Reread]:
    """Each row is read alone, so that a fault elsewhere in the worklist hides no weight."""
    table = worklist_table(file, wording)
    weigher = Weigher(table)
    for row in table.rows:
        if not any(row.cells.get(key) for key in ("weight", "gross", "uncertainty")):
            continue
        cell = row.in_sheet.get("weight")
        place = f"{row.place}, cell {cell.address}" if cell else row.place
        case, item = _stored(row, "case"), _stored(row, "item") or "1"
        try:
            require_own_measures(
                [other for other in table.rows if cell and other.in_sheet.get("weight") == cell]
            )
            read = weigher.settled(row)
        except InputError as error:
            yield Reread(place, case, item, refusal=str(error))
        else:
            yield Reread(
                place, case, item, read["weight"], read["uncertainty"], float(read["k"] or 0) or None
            )


def _stored(row: TypedRow, key: str) -> str:
    return row.in_sheet[key].stored if key in row.in_sheet else row.cells.get(key, "")

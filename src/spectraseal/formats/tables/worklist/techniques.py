"""A table of second techniques, with a row for each item and technique. A worklist is such a table too."""

from dataclasses import dataclass, replace

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.typed import read_table
from spectraseal.formats.tables.worklist import details
from spectraseal.formats.tables.worklist.columns import COLUMNS
from spectraseal.formats.tables.worklist.rows import SecondTechnique, Wording

_NEEDED = ("case", "technique")


@dataclass(frozen=True)
class TechniqueRow:
    place: str
    case: str
    item: str  # empty if the table does not say
    technique: SecondTechnique


def read_techniques(file: RawFile, wording: Wording) -> list[TechniqueRow]:
    """Rows that name no technique are passed over. Any other row that cannot be used is refused."""
    columns = [replace(column, required=column.key in _NEEDED) for column in COLUMNS]
    table = read_table(file, columns, own_headings=wording.columns)
    rows = []
    for row in table.rows:
        objections: list[str] = []
        technique = details.technique(row, objections)
        if objections:
            raise InputError(objections[0])
        if row["technique result"] and not row["technique"]:
            row.need("technique")
        if technique:
            # In a worklist, which has roles, the column "file" is the GC-MS run.
            attached = technique.file or ("" if "role" in table.headings else row["file"])
            rows.append(
                TechniqueRow(row.place, row.need("case"), row["item"], replace(technique, file=attached))
            )
    if not rows:
        raise InputError(f"{file.name}: no row names a second technique, such as FTIR.")
    return rows

"""A lab's list of reference standards, as a spreadsheet with a row for each."""

from dataclasses import dataclass

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.tables.headings import Column
from spectraseal.formats.tables.typed import TypedRow, read_table

COLUMNS = (
    Column(
        "compound",
        ("standard", "substance", "drug", "analyte", "compound name", "name"),
        required=True,
        ranked=True,
    ),
    Column("supplier", ("vendor", "manufacturer", "source"), ranked=True),
    Column("lot", ("lot no", "lot number", "batch", "batch no", "batch number"), ranked=True),
    Column(
        "expires",
        ("expiry", "expiry date", "expiration", "expiration date", "exp", "exp date", "use by"),
        ranked=True,
    ),
    Column("authenticated by", ("verified by", "confirmed by", "checked by"), ranked=True),
    Column("schedule", ("legal schedule",)),
    Column("synonyms", ("synonym", "other names")),
    Column("cas", ("cas no", "cas number", "cas rn")),
    Column("molecular ion"),
    Column("certificate", ("certificate file", "coa file")),
)


@dataclass(frozen=True)
class StandardsTable:
    rows: tuple[TypedRow, ...]  # their cells are under the keys of `COLUMNS`
    warnings: tuple[str, ...]


def read_standards(file: RawFile, options: ReadOptions) -> StandardsTable:
    table = read_table(file, COLUMNS, options)
    if not table.rows:
        raise InputError(f"{file.name}: has no row under its headings. Give a row for each standard.")
    unread = (
        [f"These columns of {file.name} were not used: {', '.join(table.unread)}."] if table.unread else []
    )
    return StandardsTable(table.rows, (*table.warnings, *unread))

"""Cut a typed table's file into rows and cells.

Text is cut once at each separator that it contains. The caller then keeps the cut in which it finds its headings.
"""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from spectraseal.errors import InputError
from spectraseal.formats import limits, unreadable
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.text.decoding import decode, quoted
from spectraseal.formats.text.xml_stream import small_document

if TYPE_CHECKING:
    from spectraseal.formats.tables.sheets import Sheet

SPACE = " "
_SEPARATORS = ("\t", ";", "|", ",", SPACE)
# The roots of MassHunter's .sequence.xml, and of the XML that ChemStation imports as a sequence.
_SEQUENCE_XML = re.compile(r"\s*(?:<\?xml[^>]*>\s*)?<(?:SequenceTableDataSet|Samples)\b")


@dataclass(frozen=True, slots=True)
class Cut:
    """One way to cut the file into cells: a sheet, or its text at one separator."""

    name: str  # for messages: the file, and the sheet if there is one
    row_word: str  # for messages: "line" or "row"
    rows: list[CellRow]
    sheet: "Sheet | None" = None


def cuts_of(file: RawFile, options: ReadOptions) -> tuple[list[Cut], list[str]]:
    """Every way to cut the file, and warnings."""
    limits.require_within(len(file.data), limits.MAX_TYPED_BYTES, "bytes in a typed table", file.name)
    if file.data.startswith(b"PK\x03\x04"):
        from spectraseal.formats.tables.sheets import read_shown_sheets

        sheets, warnings = read_shown_sheets(file)
        return [
            Cut(f"{file.name}, sheet {quoted(sheet.title)}", "row", sheet.rows, sheet) for sheet in sheets
        ], warnings
    unreadable.refuse_unless_table(file)
    text, found = decode(file, options)
    if not text.strip():
        raise InputError(f"{file.name}: is empty. Export or copy it again.")
    if _SEQUENCE_XML.match(text):
        return [Cut(file.name, "sequence line", _xml_rows(text, file.name))], list(found)
    marks = [mark for mark in _SEPARATORS if mark in text] or [","]
    where = f"{file.name}, line"
    return [Cut(file.name, "line", list(_text_rows(text, mark, where))) for mark in marks], list(found)


def _xml_rows(text: str, name: str) -> list[CellRow]:
    """Each child of the root is a row, and the names of its own children are the headings."""
    if (root := small_document(text.lstrip())) is None:
        raise InputError(f"{name}: its XML is cut short or damaged. Save the sequence again.")
    lines = [
        {field.tag.rpartition("}")[2]: (field.text or "").strip() for field in line}
        for line in root
        if line.tag.rpartition("}")[2] in ("Sequence", "Sample")
    ]
    headings = list(dict.fromkeys(heading for line in lines for heading in line))
    limits.require_within(len(headings) * len(lines), limits.MAX_TABLE_CELLS, "cells", name)
    rows = [
        CellRow(number, [line.get(heading, "") for heading in headings])
        for number, line in enumerate(lines, 1)
    ]
    return [CellRow(0, [*headings]), *(row for row in rows if any(row.cells))]


def _text_rows(text: str, separator: str, where: str) -> Iterator[CellRow]:
    # Where columns are lined up with spaces, a single space may lie inside a cell.
    lined_up = separator == SPACE and all(
        "  " in line.strip() for line in text.strip().split("\n")[-2:] if line.strip()
    )
    if lined_up:
        text = re.sub(r"(?<=\S) {2,}", "\t", text)
    elif separator == SPACE:
        text = re.sub(r" (?=[(\[#%])", "\u00a0", text.replace("\t", SPACE))
    reader = csv.reader(io.StringIO(text), delimiter="\t" if lined_up else separator, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            cells: list[str | float] = [_trimmed(cell) for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (line == 1 and str(cells[0]).lower().startswith("sep=")):
                yield CellRow(line, cells, separator)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{where} {line}: has a cell that is far too long. Check its quotes.") from None


def _trimmed(cell: str) -> str:
    """A cell's text without the wrapping that a spreadsheet adds, as in ="0012" or '=x."""
    cell = cell.replace("\u200b", "").strip()
    if len(cell) > 2 and cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'[=+@-]", cell) else cell

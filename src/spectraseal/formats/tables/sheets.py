"""A workbook's sheets as a person sees them in Excel: formats applied, and merged and hidden cells known."""

import io
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, time, timedelta
from typing import TYPE_CHECKING
from xml.parsers import expat

from spectraseal.formats.document import RawFile
from spectraseal.formats.tables import number_formats
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.tables.workbook import empty_workbook, opened, sheet_rows
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.numbers import shortest

if TYPE_CHECKING:
    from openpyxl.cell.read_only import ReadOnlyCell

_Area = tuple[range, range]  # row numbers from 1, and column positions from 0
_LAST_ROW, _LAST_COLUMN = 1_048_576, 16_384  # the size of a sheet in Excel


@dataclass(frozen=True, slots=True)
class Cell:
    address: str  # such as "I6"
    text: str  # what it shows. A date is in ISO 8601, whatever its format
    stored: str  # its value with no format
    number: float | None = None
    is_date: bool = False
    fault: str = ""  # why it cannot be read, as the end of a sentence that begins "the cell I6"


@dataclass
class Sheet:
    title: str
    rows: list[CellRow] = field(default_factory=list)
    cells: dict[tuple[int, int], Cell] = field(default_factory=dict)  # by row number and column position
    merged: list[_Area] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    struck_rows: set[int] = field(default_factory=set)  # those with text that is struck through

    def cell(self, line: int, column: int, below: int) -> Cell | None:
        """The cell at this place.

        A cell that is merged down several rows is in each, if it starts under the row `below`.
        """
        if found := self.cells.get((line, column)):
            return found
        tops = (rows[0] for rows, columns in self.merged if column == columns[0] and line in rows)
        return next((self.cells.get((top, column)) for top in tops if top > below), None)


def read_shown_sheets(file: RawFile) -> tuple[list[Sheet], list[str]]:
    """Each sheet that has any row, and warnings."""
    sheets = []
    with opened(file) as (book, _), zipfile.ZipFile(io.BytesIO(file.data)) as package:
        styles = book._differential_styles.styles
        reformatting = {number for number, style in enumerate(styles) if style.numFmt is not None}
        warnings = []
        for worksheet, rows in sheet_rows(book, file.name, values_only=False):
            sheet = Sheet(worksheet.title)
            # openpyxl gives a sheet's layout only if it loads every cell, which a damaged file could make endless.
            layout = _SheetLayout(sheet, reformatting, package.read(worksheet._worksheet_path))
            for line, cells in rows:
                _add_row(sheet, layout, line, cells)
            if sheet.rows and layout.uncalculated:
                warnings.append(
                    f"The sheet {quoted(sheet.title)} has formulas that were never calculated, such as that in "
                    f"{min(layout.uncalculated)}. Open the workbook in Excel, and save it."
                )
            if sheet.rows:
                sheets.append(sheet)
                if worksheet.sheet_state != "visible":
                    warnings.append(f"The sheet {quoted(sheet.title)} is hidden in Excel.")
    if not sheets:
        raise empty_workbook(file.name)
    return sheets, warnings


def _add_row(sheet: Sheet, layout: "_SheetLayout", line: int, cells: "Iterable[ReadOnlyCell]") -> None:
    texts: list[str | float] = []
    for column, stored in enumerate(cells):
        cell = None
        if (address := getattr(stored, "coordinate", "")) in layout.uncalculated:
            fault = "contains a formula that was never calculated. Open the workbook in Excel, and save it."
            cell = Cell(address, "", "", fault=fault)
        elif stored.value is not None:
            cell = _cell(stored, layout.is_reformatted(line, column))
            if stored.font is not None and stored.font.strike:
                sheet.struck_rows.add(line)
        if cell and (cell.text or cell.fault):
            sheet.cells[line, column] = cell
        texts.append(cell.text if cell else "")
    while texts and texts[-1] == "":
        texts.pop()
    if texts:
        sheet.rows.append(CellRow(line, texts))


def _cell(source: "ReadOnlyCell", is_reformatted: bool) -> Cell:
    address, value, code = source.coordinate, source.value, source.number_format or "General"
    unknown_format = f"has the number format {quoted(code)}, which is not understood. Type it as text."
    if isinstance(value, date | time | timedelta):
        text = str(value) if isinstance(value, timedelta) else value.isoformat()
        fault = unknown_format if number_formats.has_digit_places(code) else ""
        return Cell(address, text, text, is_date=True, fault=fault)
    if source.data_type == "e":
        return Cell(
            address, value, value, fault=f"shows the error {value}. Correct its formula, or type its value."
        )
    if isinstance(value, bool):
        return Cell(address, str(value), str(value))
    number = float(value) if isinstance(value, int | float) else None
    stored = str(value).strip() if number is None else shortest(number)
    try:
        # Only a format with @ in it does anything to text.
        text = (
            stored
            if number is None and "@" not in code
            else number_formats.shown(stored if number is None else number, code)
        )
    except ValueError:
        return Cell(address, stored, stored, number, fault=unknown_format)
    fault = ""
    if number is not None and is_reformatted:
        fault = "has a conditional number format, so what it shows is not known. Remove that rule, or type it as text."
    elif number and not text:
        fault = f"contains {stored}, which its number format hides. Clear the cell, or change its format."
    return Cell(address, text if stored else "", stored, number, fault=fault)


class _SheetLayout:
    """What a sheet's XML says besides its values. Merged and hidden cells are put straight into `sheet`."""

    def __init__(self, sheet: Sheet, reformatting: set[int], data: bytes) -> None:
        self.uncalculated: set[str] = set()  # addresses of formulas with no stored result
        self._sheet, self._reformatting = sheet, reformatting
        self._reformatted: list[_Area] = []
        self._line, self._tag, self._conditional = 0, "", ""
        self._cell: dict[str, str] = {}
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.CharacterDataHandler = self._start, self._text
        parser.Parse(data, True)

    def is_reformatted(self, line: int, column: int) -> bool:
        return any(line in rows and column in columns for rows, columns in self._reformatted)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._tag = tag = name.rpartition(":")[2]
        is_hidden = attributes.get("hidden") in ("1", "true")
        if tag == "row":
            self._line = int(float(attributes.get("r", self._line + 1)))
            if is_hidden or attributes.get("ht") == "0":
                self._sheet.hidden_rows.add(self._line)
        elif tag == "c":
            self._cell = attributes
        elif tag == "f" and self._cell.get("t") != "str":  # a formula whose result is text may have given ""
            self.uncalculated.add(self._cell.get("r", "?"))
        elif tag == "col" and is_hidden:
            self._sheet.hidden_columns.append(range(int(attributes["min"]) - 1, int(attributes["max"])))
        elif tag == "mergeCell":
            self._sheet.merged.append(_area(attributes["ref"]))
        elif tag == "conditionalFormatting":
            self._conditional = attributes.get("sqref", "")
        elif tag == "cfRule" and int(attributes.get("dxfId", -1)) in self._reformatting:
            self._reformatted += map(_area, self._conditional.split())
        elif tag == "extLst":  # its rules have formulas too, which belong to no cell
            self._cell = {}

    def _text(self, content: str) -> None:
        if self._tag == "v" and content.strip():
            self.uncalculated.discard(self._cell.get("r", "?"))


def _area(reference: str) -> _Area:
    from openpyxl.utils.cell import range_boundaries

    left, top, right, bottom = range_boundaries(reference)
    return range(top or 1, (bottom or _LAST_ROW) + 1), range((left or 1) - 1, right or _LAST_COLUMN)

"""Small worklists, as text and as workbooks."""

import io

from openpyxl import Workbook

from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist import read_worklist


def read_text(text, lims=None):
    return read_worklist(RawFile("list.csv", text.encode()), lims=lims and RawFile("lims.csv", lims.encode()))


def workbook(*rows, change=lambda sheet: None):
    """A cell is a value, or a value and its number format."""
    book, out = Workbook(), io.BytesIO()
    for line, row in enumerate(rows, 1):
        for column, given in enumerate(row, 1):
            value, code = given if isinstance(given, tuple) else (given, None)
            cell = book.active.cell(line, column, value)
            cell.number_format = code or cell.number_format
    change(book.active)
    book.save(out)
    return RawFile("list.xlsx", out.getvalue())

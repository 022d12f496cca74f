"""Excel workbooks (.xlsx). Each sheet is read as a table, from the values that Excel last calculated."""

import io
import warnings as python_warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, time
from typing import Any
from xml.parsers import expat

from spectraseal.errors import InputError
from spectraseal.formats import limits, unreadable
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.tables.reader import has_mz_heading, read_rows
from spectraseal.formats.text.decoding import quoted
from spectraseal.spectra.spectrum import Spectrum


def recognises(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


@contextmanager
def opened(file: RawFile) -> Iterator[tuple[Any, list[str]]]:
    """The workbook as openpyxl has it, and warnings. Damage that shows while it is being read is refused too."""
    import openpyxl

    try:
        warnings = _check_package(file)
        with python_warnings.catch_warnings():
            python_warnings.simplefilter("ignore")  # its warnings are about styles, and not about data
            data = io.BytesIO(file.data)
            yield openpyxl.load_workbook(data, read_only=True, data_only=True, keep_links=False), warnings
    except InputError:
        raise
    except Exception:
        # zipfile and openpyxl answer damage with a dozen unrelated kinds of exception.
        raise InputError(
            f"{file.name}: is a workbook or archive that is cut short or damaged. Save it again from Excel."
        ) from None


def sheet_rows(book: Any, name: str, *, values_only: bool) -> Iterator[tuple[Any, Iterator[tuple[int, Any]]]]:
    """Each worksheet with its numbered rows, until a limit on the whole workbook is passed."""
    rows_seen = cells_seen = 0

    def numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
        nonlocal rows_seen, cells_seen
        sheet.reset_dimensions()  # some programs declare a smaller area than they fill
        for number, cells in enumerate(sheet.iter_rows(values_only=values_only), 1):
            rows_seen, cells_seen = rows_seen + 1, cells_seen + len(cells)
            limits.require_within(rows_seen, limits.MAX_TABLE_ROWS, "rows", name)
            limits.require_within(cells_seen, limits.MAX_TABLE_CELLS, "cells", name)
            yield number, cells

    return ((sheet, numbered(sheet)) for sheet in book.worksheets)


def empty_workbook(name: str) -> InputError:
    return InputError(f"{name}: every sheet is empty. Check that it is the right workbook.")


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name = files[0].name
    sheets, warnings = _sheets(files[0])
    # Where some sheets say that they are spectra, the others are notes or calculations.
    wanted = [title for title, rows in sheets.items() if has_mz_heading(rows)]
    spectra: list[Spectrum] = []
    refusals = []
    for title, rows in sheets.items():
        document = None
        if title in wanted or not wanted:
            try:
                document = read_rows(
                    rows, options, f"{name}, sheet {quoted(title)}", "row", point_is_decimal=False
                )
            except InputError as error:
                if wanted or any(isinstance(row.cells[-1], float) for row in rows[1:]):
                    raise
                refusals.append(error)
        if document is None:
            warnings.append(f"The sheet {quoted(title)} has no column headed m/z, and was not read.")
            continue
        warnings += (f"Sheet {quoted(title)}: {text}" for text in document.warnings)
        several = len(wanted or sheets) > 1
        spectra += (
            replace(found, name=found.name or title) if several else found for found in document.spectra
        )
    if not spectra:
        raise refusals[0]
    return Document("xlsx", spectra, warnings=tuple(warnings))


def _check_package(file: RawFile) -> list[str]:
    """Refuse a workbook that would take too much memory to open. zipfile never unpacks more than a part declares."""
    with zipfile.ZipFile(io.BytesIO(file.data)) as package:
        parts = package.infolist()
        if any(part.filename.lower().endswith(unreadable.OPENLAB_PARTS) for part in parts):
            raise InputError(f"{file.name}: is {unreadable.OPENLAB}")
        if not any(part.filename == "xl/workbook.xml" for part in parts):
            raise InputError(
                f"{file.name}: is a compressed archive or a document, and not an .xlsx workbook. "
                "Unpack an archive and name what it contains; save a spreadsheet as .xlsx or CSV."
            )
        limits.require_within(len(parts), limits.MAX_WORKBOOK_PARTS, "parts in a workbook", file.name)
        unpacked = sum(part.file_size for part in parts)
        limits.require_within(unpacked, limits.MAX_TABLE_BYTES, "bytes once unpacked", file.name)
        uncalculated = sum(_check_xml(package.read(part), file.name) for part in parts)
    if not uncalculated:
        return []
    return [
        f"{uncalculated} formulas have no stored result, and were read as empty. Save the workbook from "
        "Excel."
    ]


def _check_xml(data: bytes, name: str) -> int:
    """Refuse entities and deep nesting, and count the formulas that were never calculated."""
    depth = uncalculated = 0
    inside, pending = "", False

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal depth, inside, pending
        depth, inside = depth + 1, tag
        pending = pending or tag == "f"
        if depth > limits.MAX_XML_DEPTH:
            limits.require_within(depth, limits.MAX_XML_DEPTH, "levels of XML nesting", name)

    def text(content: str) -> None:
        nonlocal pending
        pending = pending and inside != "v"

    def end(tag: str) -> None:
        nonlocal depth, uncalculated, pending
        depth -= 1
        if tag == "c" and pending:
            uncalculated, pending = uncalculated + 1, False

    def doctype(*details: object) -> None:
        raise InputError(
            f"{name}: declares XML entities, which are never expanded. Save it again from Excel."
        )

    parser = expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = text, doctype
    try:
        parser.Parse(data, True)
    except expat.ExpatError:
        return 0  # a picture or printer settings; damage to a part that matters shows when it is opened
    return uncalculated


def _sheets(file: RawFile) -> tuple[dict[str, list[CellRow]], list[str]]:
    """The rows of each sheet that has any, and warnings. A spectrum's numbers keep the digits that a format hides."""
    sheets = {}
    with opened(file) as (book, warnings):
        for sheet, numbered in sheet_rows(book, file.name, values_only=True):
            if rows := [CellRow(number, cells) for number, values in numbered if (cells := _cells(values))]:
                sheets[sheet.title] = rows
                if sheet.sheet_state != "visible":
                    warnings.append(f"The sheet {quoted(sheet.title)} is hidden in Excel.")
    if not sheets:
        raise empty_workbook(file.name)
    return sheets, warnings


def _cells(values: Iterable[object]) -> list[str | float]:
    cells: list[str | float] = []
    for value in values:
        if isinstance(value, int | float) and not isinstance(value, bool):
            cells.append(float(value))
        elif isinstance(value, date | time):
            cells.append(value.isoformat())
        else:
            cells.append("" if value is None else str(value).strip())
    while cells and cells[-1] == "":
        cells.pop()
    return cells

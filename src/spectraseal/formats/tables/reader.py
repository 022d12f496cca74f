"""Tables of m/z and abundance: typed ones, and the text exports of MassHunter, ChemStation and Xcalibur.

A file is a series of tables. Each has title lines, a row of headings and rows of numbers, and only the
numbers are required. A table gives one spectrum, or one for each replicate column or named group of rows.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.tables import columns as table_columns
from spectraseal.formats.tables.columns import Layout, chromatogram_only, kind_of
from spectraseal.formats.tables.grid import TITLE_ROWS, CellRow, split_rows
from spectraseal.formats.tables.spectra import TableRows, cell_text, spectra_of, starts_with_number
from spectraseal.formats.tables.titles import TABLE, read_titles
from spectraseal.formats.text.decoding import OPEN_END, TYPED_PEAKS, decode, ends_inside_number, quoted
from spectraseal.formats.text.header import role_of
from spectraseal.formats.text.numbers import is_number, rough_number, to_number
from spectraseal.spectra.spectrum import Spectrum

_CHROMATOGRAM_TITLE = re.compile(r"(?i)\b(?:TIC|BPC|EIC|chromatogram+e?)\b|tic\.csv|\.ch\b")
_TOTAL = re.compile(r"(?i)(?:grand )?(?:total|sum+e?|tic)\b")
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]$|N/A$|NV$|#)")  # and not a spreadsheet's #DIV/0!
_UNITS = re.compile(
    r"(?i)[(\[]?(?:|-+|=+|%|counts?|cps|a\.? ?u\.?|amu|da|u|th|m/z|min|s|rel\.?|abs\.?)[)\]]?"
)


def recognises(data: bytes) -> bool:
    """Any text may be a table, so this reader is asked last."""
    return True


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    file = files[0]
    limits.require_within(len(file.data), limits.MAX_TABLE_BYTES, "bytes in a table", file.name)
    text, warnings = decode(file, options)
    rows, separator = split_rows(text, file.name)
    if not text.endswith("\n") and separator != " ":
        *_, before, last = "", "", *text.rsplit("\n", 2)[-2:]
        if before[:1].isdigit() and last[:1].isdigit() and last.count(separator) < before.count(separator):
            raise InputError(
                f"{file.name}, line {rows[-1].line}: the file ends in the middle of the row {quoted(last)}, "
                "so it is cut short. Export it again."
            )
    document = read_rows(rows, options, file.name, "line", point_is_decimal=separator == ",")
    if ends_inside_number(file.data) and (document.format == "masshunter" or len(rows) > TYPED_PEAKS):
        warnings += (OPEN_END,)
    return replace(document, warnings=warnings + document.warnings)


def read_rows(
    rows: list[CellRow], options: ReadOptions, name: str, row_word: str, *, point_is_decimal: bool
) -> Document:
    """The spectra in the rows of a file or sheet. Messages call it `name`, and call each of its rows a `row_word`."""
    where = f"{name}, {row_word}"
    tables, after = _tables(_upright(rows, where), where)
    if not tables:
        raise InputError(
            f"{name}: contains no spectrum that can be read. A table needs a column of m/z and one of "
            "abundances. `spectraseal inspect --help` lists the other formats."
        )
    spectra: list[Spectrum] = []
    kinds, warnings = [], []
    is_headed = any(table.mz_columns for table in tables)
    for table in tables:
        kind, header = read_titles(table.titles)
        _move_percent_signs(table)
        if is_headed and not table.mz_columns:
            # Where some tables say that they are spectra, the others are chromatograms or calculations.
            warnings.append(
                f"The numbers from {row_word} {table.rows[0].line} have no m/z heading, and were not read."
            )
            continue
        kinds.append("masshunter" if table.headings and "X(" in table.headings.text.upper() else kind)
        if header.count == 0 and not table.rows:
            header.warnings.append("The spectrum has no peaks.")
            spectra.append(header.spectrum(np.empty(0), np.empty(0)))
        else:
            layout = _layout(table, where)
            header.warnings += [*layout.warnings, *_beyond_headings(table.rows, layout, where, row_word)]
            spectra += spectra_of(table, layout, header, kinds[-1], options, where, point_is_decimal)
        limits.require_within(len(spectra), limits.MAX_SPECTRA, "spectra", name)
    if after:
        warnings.append(
            f"The text below the table, from {row_word} {after[0].line}, was not read: "
            f"{quoted(after[0].text)}."
        )
    return Document(kinds[0], spectra, warnings=tuple(warnings))


def _beyond_headings(rows: list[CellRow], layout: Layout, where: str, row_word: str) -> list[str]:
    """Warn of notes to the right of the table. A number there means that a value was cut in two, and is refused."""
    wide = [row for row in rows if len(row.cells) > layout.width]
    for row in wide:
        if any(map(is_number, row.cells[layout.width :])):
            raise InputError(
                f"{where} {row.line}: {quoted(row.text)} has more values than the table has columns. A "
                "comma may be both the separator and part of a number. Save the table with tabs or "
                "semicolons, and head each column."
            )
    return [f"The notes beside the table, as in {row_word} {row.line}, were not read." for row in wide[:1]]


def has_mz_heading(rows: list[CellRow]) -> bool:
    return any(map(_mz_columns, rows))


def _upright(rows: list[CellRow], where: str) -> list[CellRow]:
    """Turn a table that has m/z along one row and a replicate in each row below."""
    for position, row in enumerate(rows[:TITLE_ROWS]):
        if len(row.cells) > 3 and kind_of(row.cells[0]) == "mz" and all(map(is_number, row.cells[1:])):
            below = rows[position + 1 :]
            masses = list(map(rough_number, row.cells[1:]))
            if below and not any(map(starts_with_number, below)) and masses == sorted(masses):
                width = max(len(later.cells) for later in rows[position:])
                limits.require_within(
                    width * len(below), limits.MAX_TABLE_CELLS, "cells", f"{where} {row.line}"
                )
                turned = ([later.cell(column) for later in rows[position:]] for column in range(width))
                return rows[:position] + [
                    CellRow(row.line, cells) for cells in turned if any(cell != "" for cell in cells)
                ]
    return rows


def _tables(rows: list[CellRow], where: str) -> tuple[list[TableRows], list[CellRow]]:
    """The tables, and any lines below the last."""
    tables: list[TableRows] = []
    table: TableRows | None = None
    loose: list[CellRow] = []  # lines since the last row of numbers
    for row in rows:
        if table and str(row.cells[0]).lower().rstrip(":") in ("total", "sum"):
            loose.append(row)
        elif table and not loose and table.holds(row):
            table.rows.append(row)
        elif mz_columns := _mz_columns(row):
            _check_below(table, loose, where)
            table, loose = TableRows(loose, row, mz_columns=mz_columns), []
            tables.append(table)
        elif table and not table.rows and not loose and not table.units and _is_units(row):
            table.units = row
        elif starts_with_number(row) and sum(map(is_number, row.cells)) >= 2:
            if table and not _opens_table(table, loose):
                raise _not_a_peak(loose[0] if loose else row, where)
            _check_below(table, loose, where)
            table, loose = _unheaded(loose, row, where), []
            tables.append(table)
        elif table and loose and table.holds(row) and not _opens_table(table, loose):
            raise _not_a_peak(loose[0], where)
        else:
            loose.append(row)
            if len(loose) > limits.MAX_TITLE_LINES:
                limits.require_within(
                    len(loose),
                    limits.MAX_TITLE_LINES,
                    "lines of text with no table",
                    f"{where} {loose[0].line}",
                )
    _check_below(table, loose, where)
    if table and loose and (read_titles(loose)[0] != TABLE or role_of(str(loose[0].cells[0])) == "name"):
        raise InputError(
            f"{where} {loose[0].line}: the file ends after a title, so it is cut short. Export it again."
        )
    return tables, loose


def _mz_columns(row: CellRow) -> tuple[int, ...]:
    columns = tuple(column for column, cell in enumerate(row.cells) if kind_of(cell) == "mz")
    # "Mass,303.15" is a field, but "m/z,1,2,3" heads three replicates.
    is_field = len(row.cells) == 2 and (is_number(row.cells[1]) or str(row.cells[0]).endswith(":"))
    return columns if len(row.cells) > 1 and not is_field else ()


def _is_units(row: CellRow) -> bool:
    return all(isinstance(cell, str) and _UNITS.fullmatch(cell) for cell in row.cells)


def _opens_table(table: TableRows, loose: list[CellRow]) -> bool:
    """Whether the lines after a table's numbers plainly start another, and are not a damaged row."""
    if not loose or not table.rows or any(map(is_number, loose[-1].cells)):
        return False
    kinds = {kind_of(cell) for cell in loose[-1].cells}
    return bool(kinds & {"time", "chromatogram"}) or (
        not table.mz_columns and loose[0].line > table.rows[-1].line + 1
    )


def _check_below(table: TableRows | None, loose: list[CellRow], where: str) -> None:
    """Refuse a line directly below a table if it has a number in it, because it is probably a damaged row."""
    if table is None or not loose:
        return
    row, above = loose[0], table.rows[-1] if table.rows else table.units or table.headings
    first = str(next(cell for cell in row.cells if cell != ""))
    if above is None or row.line > above.line + 1 or _TOTAL.match(first) or role_of(first):
        return
    if len(row.cells) <= len(above.cells) and any(map(is_number, row.cells)):
        raise _not_a_peak(row, where)


def _unheaded(loose: list[CellRow], first: CellRow, where: str) -> TableRows:
    units = loose.pop() if len(loose) > 1 and _is_units(loose[-1]) else None
    above = loose[-1] if loose else None
    if (
        above
        and len(above.cells) == len(first.cells)
        and role_of(str(above.cells[0]).rstrip(":")) in (None, "retention_time")
    ):
        if not any(map(is_number, above.cells)):
            return TableRows(loose[:-1], above, units, [first])
        if above.line + 1 == first.line and not _COMMENT.match(str(above.cells[0])):
            if kind_of(above.cells[0]) == "time":
                return TableRows(loose[:-1], above, units, [first])
            raise _not_a_peak(above, where)
    return TableRows(loose, None, None, [first])


def _not_a_peak(row: CellRow, where: str) -> InputError:
    return InputError(
        f"{where} {row.line}: {quoted(row.text)} is among the peaks but does not give m/z as a finite "
        "number. Correct or remove it. If another spectrum starts here, give it its own row of headings."
    )


def _move_percent_signs(table: TableRows) -> None:
    """A spreadsheet may show every value of a column as "3.4%". The sign then goes to the heading."""
    if table.headings is None or not table.rows:
        return
    for column, heading in enumerate(table.headings.cells):
        if column in table.mz_columns or not str(table.rows[0].cell(column)).endswith("%"):
            continue
        filled = [row for row in table.rows if row.cell(column) != ""]
        if all(str(row.cells[column]).endswith("%") for row in filled):
            table.headings.cells[column] = heading if "%" in str(heading) else f"{heading} (%)"
            for row in filled:
                row.cells[column] = str(row.cells[column])[:-1].strip()


def _layout(table: TableRows, where: str) -> Layout:
    place = f"{where} {(table.headings or table.rows[0]).line}"
    headings = [cell_text(cell) for cell in table.headings.cells] if table.headings else []
    width = max(len(headings), len(table.rows[0].cells) if table.rows else 0)
    limits.require_within(width, limits.MAX_TABLE_COLUMNS, "columns", place)
    limits.require_within(width * len(table.rows), limits.MAX_TABLE_CELLS, "cells", place)
    if table.units:
        headings = [
            f"{name} (%)" if table.units.cell(c) in ("%", "(%)", "[%]") else name
            for c, name in enumerate(headings)
        ]
    if not table.mz_columns:
        for row in table.titles:
            is_heading = not re.search(r"[0-9]", row.text)
            if is_heading and kind_of(row.text) == "mz":
                raise InputError(f"{place}: the table has a column of m/z but none of abundances. Add one.")
            if _CHROMATOGRAM_TITLE.search(row.text) or (is_heading and kind_of(row.cells[0]) == "time"):
                raise chromatogram_only(place, f"it is headed {quoted(row.text)} and has no m/z column")
        return table_columns.from_numbers(headings, table.rows, place)
    if not table.rows:
        raise InputError(
            f"{place}: no peaks follow these headings. The file may be cut short. Export it again."
        )
    # Some copies of MassHunter files drop the point numbers and keep their heading.
    if (
        kind_of(headings[0]) == "index"
        and headings[0]
        and all(len(row.cells) < len(headings) for row in table.rows)
    ):
        first = [row.cells[0] for row in table.rows[:3]]
        if [to_number(cell) for cell in first] not in ([0, 1, 2][: len(first)], [1, 2, 3][: len(first)]):
            headings.pop(0)
    # The statistics program R numbers the rows, and gives that column no heading.
    elif (
        table.rows[0].separator != ","
        and len(table.rows) > 2
        and all(
            len(row.cells) == len(headings) + 1 and row.cells[0] == str(number)
            for number, row in enumerate(table.rows, 1)
        )
    ):
        headings.insert(0, "")
    return table_columns.from_headings(headings, table.rows, place)

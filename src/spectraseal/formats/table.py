"""Tables of m/z and abundance: typed ones, and the text exports of MassHunter, ChemStation and Xcalibur.

A file is a series of tables. Each has title lines, a row of headings and rows of numbers, and only the
numbers are required. A table gives one spectrum, or one for each replicate column or named group of rows.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits, table_columns
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.header import Header, role_of
from spectraseal.formats.numbers import (
    Cell,
    decimal_mark,
    is_number,
    repeated_mz,
    shortest,
    to_number,
    to_peaks,
)
from spectraseal.formats.table_columns import Layout, Series, chromatogram_only, kind_of
from spectraseal.formats.table_grid import Row, make_row, split_rows
from spectraseal.formats.table_titles import TABLE, read_titles
from spectraseal.formats.text import decode, quoted
from spectraseal.spectra.spectrum import Spectrum

_CHROMATOGRAM_TITLE = re.compile(r"(?i)\b(?:TIC|BPC|EIC|chromatogram+e?)\b|tic\.csv|\.ch\b")
_TOTAL = re.compile(r"(?i)(?:grand )?(?:total|sum+e?|tic)\b")
_UNITS = re.compile(
    r"(?i)[(\[]?(?:|-+|=+|%|counts?|cps|a\.? ?u\.?|amu|da|u|th|m/z|min|s|rel\.?|abs\.?)[)\]]?"
)


@dataclass(slots=True)
class _Table:
    titles: list[Row]
    headings: Row | None = None
    units: Row | None = None
    rows: list[Row] = field(default_factory=list)
    mz_columns: tuple[int, ...] = ()

    def holds(self, row: Row) -> bool:
        if self.mz_columns:
            return any(is_number(row.cell(column)) for column in self.mz_columns)
        return _starts_with_number(row)


def recognises(data: bytes) -> bool:
    """Any text may be a table, so this reader is asked last."""
    return True


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    file = files[0]
    limits.require_within(len(file.data), limits.MAX_TABLE_BYTES, "bytes in a table", file.name)
    text, warnings = decode(file, options)
    rows, separator = split_rows(text, file.name)
    document = read_rows(rows, options, f"{file.name}, line", point_is_decimal=separator == ",")
    if document.format == "masshunter" and not text.endswith("\n"):
        warnings += (
            "The last line has no line end, which MassHunter always writes. The file may be cut short.",
        )
    return replace(document, warnings=warnings + document.warnings)


def read_rows(rows: list[Row], options: ReadOptions, where: str, *, point_is_decimal: bool) -> Document:
    """The spectra in a file's or a sheet's rows. `where` is its name and its word for a line."""
    tables, after = _tables(_upright(rows), where)
    if not tables:
        place = where.rpartition(",")[0]
        raise InputError(
            f"{place}: holds no spectrum that can be read. A table needs a column of m/z and one of abundances. "
            "`spectraseal inspect --help` lists the other formats."
        )
    spectra: list[Spectrum] = []
    kinds, warnings = [], []
    is_headed = any(table.mz_columns for table in tables)
    for table in tables:
        kind, header = read_titles(table.titles)
        if is_headed and not table.mz_columns:
            # Where some tables say that they are spectra, the others are chromatograms or calculations.
            warnings.append(
                f"The numbers from {_word(where)} {table.rows[0].line} have no m/z heading, and were not read."
            )
            continue
        kinds.append("masshunter" if table.headings and "X(" in table.headings.text.upper() else kind)
        if header.count == 0 and not table.rows:
            header.warnings.append("The spectrum has no peaks.")
            spectra.append(header.spectrum(np.empty(0), np.empty(0)))
        else:
            spectra += _spectra(
                table, _layout(table, where), header, kinds[-1], options, where, point_is_decimal
            )
        limits.require_within(len(spectra), limits.MAX_SPECTRA, "spectra", where.rpartition(",")[0])
    if after:
        warnings.append(
            f"The text below the table, from {_word(where)} {after[0].line}, was not read: {quoted(after[0].text)}."
        )
    return Document(kinds[0], spectra, warnings=tuple(warnings))


def has_mz_heading(rows: list[Row]) -> bool:
    return any(map(_mz_columns, rows))


def _word(where: str) -> str:
    return where.rpartition(" ")[2]


def _starts_with_number(row: Row) -> bool:
    return is_number(next(cell for cell in row.cells if cell != ""))


def _upright(rows: list[Row]) -> list[Row]:
    """Turn a table that has m/z along one row and a replicate in each row below."""
    for position, row in enumerate(rows[:50]):
        if len(row.cells) > 3 and kind_of(row.cells[0]) == "mz" and all(map(is_number, row.cells[1:])):
            below = rows[position + 1 :]
            masses = [to_number(cell) or to_number(cell, ",") or 0 for cell in row.cells[1:]]
            if below and not any(map(_starts_with_number, below)) and masses == sorted(masses):
                width = max(len(one.cells) for one in rows[position:])
                limits.require_within(width * len(below), limits.MAX_TABLE_CELLS, "cells", "The table")
                turned = ([one.cell(column) for one in rows[position:]] for column in range(width))
                return rows[:position] + [
                    make_row(row.line, cells, "\t") for cells in turned if any(cell != "" for cell in cells)
                ]
    return rows


def _tables(rows: list[Row], where: str) -> tuple[list[_Table], list[Row]]:
    """The tables, and any lines below the last."""
    tables: list[_Table] = []
    table: _Table | None = None
    loose: list[Row] = []  # lines since the last row of numbers
    for row in rows:
        if table and not loose and table.holds(row):
            table.rows.append(row)
        elif mz_columns := _mz_columns(row):
            _check_below(table, loose, where)
            table, loose = _Table(loose, row, mz_columns=mz_columns), []
            tables.append(table)
        elif table and not table.rows and not loose and not table.units and _is_units(row):
            table.units = row
        elif _starts_with_number(row) and sum(map(is_number, row.cells)) >= 2:
            if table and not _opens_table(table, loose):
                raise _not_a_peak(loose[0] if loose else row, where)
            _check_below(table, loose, where)
            table, loose = _unheaded(loose, row, where), []
            tables.append(table)
        elif table and loose and table.holds(row) and not _opens_table(table, loose):
            raise _not_a_peak(loose[0], where)
        else:
            loose.append(row)
    _check_below(table, loose, where)
    if table and loose and (read_titles(loose)[0] != TABLE or role_of(str(loose[0].cells[0])) == "name"):
        raise InputError(
            f"{where} {loose[0].line}: the file ends after a title, so it is cut short. Export it again."
        )
    return tables, loose


def _mz_columns(row: Row) -> tuple[int, ...]:
    columns = tuple(column for column, cell in enumerate(row.cells) if kind_of(cell) == "mz")
    # "Mass,303.15" is a field, but "m/z,1,2,3" heads three replicates.
    is_field = len(row.cells) == 2 and (is_number(row.cells[1]) or str(row.cells[0]).endswith(":"))
    return columns if len(row.cells) > 1 and not is_field else ()


def _is_units(row: Row) -> bool:
    return all(isinstance(cell, str) and _UNITS.fullmatch(cell) for cell in row.cells)


def _opens_table(table: _Table, loose: list[Row]) -> bool:
    """Whether the lines after a table's numbers plainly start another, and are not a damaged row."""
    if not loose or not table.rows or any(map(is_number, loose[-1].cells)):
        return False
    kinds = {kind_of(cell) for cell in loose[-1].cells}
    return bool(kinds & {"time", "chromatogram"}) or (
        not table.mz_columns and loose[0].line > table.rows[-1].line + 1
    )


def _check_below(table: _Table | None, loose: list[Row], where: str) -> None:
    """A line that touches a table and has a number where its abundances are is a damaged row."""
    if table is None or not loose:
        return
    row, above = loose[0], table.rows[-1] if table.rows else table.units or table.headings
    first = str(next(cell for cell in row.cells if cell != ""))
    if above is None or row.line > above.line + 1 or _TOTAL.match(first) or role_of(first):
        return
    if len(row.cells) <= len(above.cells) and any(map(is_number, row.cells)):
        raise _not_a_peak(row, where)


def _unheaded(loose: list[Row], first: Row, where: str) -> _Table:
    units = loose.pop() if len(loose) > 1 and _is_units(loose[-1]) else None
    above = loose[-1] if loose else None
    if (
        above
        and len(above.cells) == len(first.cells)
        and role_of(str(above.cells[0]).rstrip(":")) in (None, "retention_time")
    ):
        if not any(map(is_number, above.cells)):
            return _Table(loose[:-1], above, units, [first])
        if above.line + 1 == first.line and not str(above.cells[0]).startswith("#"):
            if kind_of(above.cells[0]) == "time":
                return _Table(loose[:-1], above, units, [first])
            raise _not_a_peak(above, where)
    return _Table(loose, None, None, [first])


def _not_a_peak(row: Row, where: str) -> InputError:
    return InputError(
        f"{where} {row.line}: {quoted(row.text)} stands among the peaks but does not give m/z as a finite number. "
        "Correct or remove it. If another spectrum starts here, give it its own row of headings."
    )


def _layout(table: _Table, where: str) -> Layout:
    place = f"{where} {(table.headings or table.rows[0]).line}"
    headings = [_text(cell) for cell in table.headings.cells] if table.headings else []
    if table.units:
        headings = [
            f"{name} (%)" if table.units.cell(c) in ("%", "(%)", "[%]") else name
            for c, name in enumerate(headings)
        ]
    if not table.mz_columns:
        for row in table.titles:
            if _CHROMATOGRAM_TITLE.search(row.text) or (
                len(row.cells) > 1 and kind_of(row.cells[0]) == "time" and not is_number(row.cells[1])
            ):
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
    return table_columns.from_headings(headings, table.rows, place)


def _text(cell: str | float) -> str:
    return cell if isinstance(cell, str) else shortest(cell)


def _spectra(
    table: _Table,
    layout: Layout,
    header: Header,
    kind: str,
    options: ReadOptions,
    where: str,
    point_is_decimal: bool,
) -> Iterator[Spectrum]:
    header.warnings += [*layout.warnings, *_beyond_headings(table.rows, layout, where)]
    mark = decimal_mark(
        (
            (row.line, row.cell(column))
            for column in sorted({one.mz for one in layout.series})
            for row in table.rows
        ),
        ((row.line, row.cell(one.abundance)) for one in layout.series for row in table.rows),
        options,
        where,
        point_is_decimal=point_is_decimal or kind != TABLE,
    )
    for label, rows in _groups(table.rows, layout, where):
        lists = [_cells(rows, series, layout) for series in layout.series]
        names = _series_names(table, layout)
        if _is_wrapped(lists, layout, mark):
            lists, names = (
                [([c for one in lists for c in one[0]], [c for one in lists for c in one[1]], 0)],
                [""],
            )
        for series, name, (mz_cells, abundance_cells, gaps) in zip(layout.series, names, lists, strict=False):
            own = header.copy()
            if label or name:
                own.values["name"] = " ".join(filter(None, (header.values.get("name"), label, name)))
            if layout.time is not None and table.headings:
                own.add(
                    [
                        (
                            f"RT {_time_unit(table.headings.cells[layout.time])}",
                            _text(rows[0].cell(layout.time)),
                        )
                    ]
                )
            if gaps:
                own.warnings.append(f"{gaps} empty cells were read as absent ions.")
            yield _finish(own, series, mz_cells, abundance_cells, mark, kind, where, rows[0].line)


def _time_unit(heading: str | float) -> str:
    return "(s)" if re.search(r"(?i)\b(s|sec|seconds)\b", str(heading).replace("_", " ")) else "(min)"


def _finish(
    header: Header,
    series: Series,
    mz_cells: list[Cell],
    abundance_cells: list[Cell],
    mark: str,
    kind: str,
    where: str,
    line: int,
) -> Spectrum:
    mz, abundance = to_peaks(mz_cells, abundance_cells, mark, where)
    if header.count is not None and len(mz_cells) < header.count:
        raise InputError(
            f"{where} {line}: the table has {len(mz_cells)} of the {header.count} peaks that its title declares, "
            "so it is cut short. Export it again."
        )
    if header.count is not None and len(mz_cells) > header.count:
        header.warnings.append(
            f"The title declares {header.count} peaks but the table lists {len(mz_cells)}."
        )
    if kind == TABLE:
        written = np.array([to_number(value, mark) for _, value in mz_cells])
        falls = np.flatnonzero(np.diff(written) < 0)
        if falls.size and np.count_nonzero(np.diff(mz) == 0) > mz.size / 5:
            raise InputError(
                f"{where} {mz_cells[falls[0] + 1][0]}: m/z starts again here, so the table seems to hold several spectra. "
                'Give each its own column or row of headings, or add a column "Sample".'
            )
        header.warnings += repeated_mz(mz)
    if table_columns.is_profile(mz) and header.values.get("mode") != "sim":
        header.values["mode"] = "profile"
    if series.relative:
        header.values["relative"] = True
    return header.spectrum(mz, abundance)


def _beyond_headings(rows: list[Row], layout: Layout, where: str) -> list[str]:
    """Text to the right of the table is a note. A number there means that a separator has cut a value in two."""
    wide = [row for row in rows if len(row.cells) > layout.width]
    for row in wide:
        if any(map(is_number, row.cells[layout.width :])):
            raise InputError(
                f"{where} {row.line}: {quoted(row.text)} has more values than the table has columns. A comma may "
                "be both the separator and part of a number. Save the table with tabs or semicolons, and head each column."
            )
    return (
        [f"The notes beside the table, as in {_word(where)} {wide[0].line}, were not read."] if wide else []
    )


def _groups(rows: list[Row], layout: Layout, where: str) -> list[tuple[str, list[Row]]]:
    """The rows of each spectrum in a long table, where other columns say whose each peak is."""
    if not layout.groups:
        return [("", rows)]
    groups: dict[tuple[str, ...], list[Row]] = {}
    key = ("",) * len(layout.groups)
    for row in rows:
        # A name is often typed only beside a spectrum's first peak.
        key = tuple(_text(row.cell(column)) or last for column, last in zip(layout.groups, key, strict=True))
        groups.setdefault(key, []).append(row)
    if len(rows) > 1 and len(groups) > len(rows) / 2:
        raise InputError(
            f"{where} {rows[0].line}: nearly every row has its own name or time, so this is a list of compounds or a "
            "chromatogram, and not a mass spectrum. If it is one spectrum, remove that column."
        )
    return [(" ".join(key).strip(), members) for key, members in groups.items()]


def _cells(rows: list[Row], series: Series, layout: Layout) -> tuple[list[Cell], list[Cell], int]:
    """A series' m/z and abundance cells, and how many abundances were left empty for absent ions."""
    is_replicate = sum(other.mz == series.mz for other in layout.series) > 1
    pairs = [(row.line, row.cell(series.mz), row.cell(series.abundance)) for row in rows]
    pairs = [pair for pair in pairs if pair[1] != "" or pair[2] != ""]
    kept = [pair for pair in pairs if pair[2] != ""] if is_replicate else pairs
    return (
        [(line, mz) for line, mz, _ in kept],
        [(line, value) for line, _, value in kept],
        len(pairs) - len(kept),
    )


def _is_wrapped(lists: list[tuple[list[Cell], list[Cell], int]], layout: Layout, mark: str) -> bool:
    """Whether pairs of columns are one spectrum laid out to fit a page, down the columns or along the rows."""
    if len(lists) < 2 or len({series.mz for series in layout.series}) < len(lists):
        return False
    if len({series.heading for series in layout.series}) > 1:
        return False
    down = [cell for mz, _, _ in lists for cell in mz]
    along = sorted(down, key=lambda cell: cell[0])
    return any(
        all(low < high for low, high in pairwise(to_number(value, mark) or 0 for _, value in order))
        for order in (down, along)
    )


def _series_names(table: _Table, layout: Layout) -> list[str]:
    names = [series.heading for series in layout.series]
    if len(names) == 1:
        return ["" if kind_of(names[0]) != "unknown" else names[0]]
    if len(set(names)) == len(names) and all(names):
        return names
    # Repeated headings often have each sample's name in the row above.
    above = table.titles[-1] if table.titles else Row(0, [], "")
    names = [_text(above.cell(one.abundance) or above.cell(one.mz)) for one in layout.series]
    if len(set(names)) == len(names) and all(names):
        return names
    return [f"column {series.abundance + 1}" for series in layout.series]

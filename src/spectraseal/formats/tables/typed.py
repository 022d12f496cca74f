"""The one reader of tables that people type or a LIMS exports: ladders, ion counts, manifests and worklists.

It takes CSV in any encoding and with any separator, and xlsx. Columns are found by their headings, under any
title rows. Every row below the headings is returned, refused with its line, or named in a warning.
"""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from spectraseal.errors import InputError
from spectraseal.formats import limits, unreadable
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.tables.grid import Row
from spectraseal.formats.tables.headings import Column as Column
from spectraseal.formats.tables.headings import is_unit, plain
from spectraseal.formats.text.decoding import decode, quoted
from spectraseal.formats.text.numbers import shortest

_SPACE = " "
_SEPARATORS = ("\t", ";", "|", ",", _SPACE)
_TITLE_ROWS = 100
_STARTS_AS_NUMBER = re.compile(r"\W*(?:n?-?C-?)?\d")


@dataclass(frozen=True, slots=True)
class TypedRow:
    """`row["case"]` is that cell's trimmed text, and "" where it is empty or the table has no such column."""

    place: str  # for messages: "list.csv, line 7"
    line: int
    cells: Mapping[str, str]
    text: str

    def __getitem__(self, key: str) -> str:
        return self.cells.get(key, "")

    def need(self, key: str) -> str:
        if not self[key]:
            raise InputError(f"{self.place}: the {key} is missing.")
        return self[key]


@dataclass(frozen=True, slots=True)
class TypedTable:
    rows: tuple[TypedRow, ...]
    headings: Mapping[str, str]  # of the columns that were found, by key, as the file spells them
    units: Mapping[str, str]  # by key, from the heading or a row of units
    titles: tuple[TypedRow, ...]  # the rows above the table
    aside: tuple[TypedRow, ...]  # the rows that the caller asked to have set aside
    unread: tuple[str, ...]  # the headings of other columns
    warnings: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class _Cut:
    """One way to cut the file into cells: a sheet, or its text at one separator."""

    where: str
    rows: list[Row]
    is_sheet: bool = False

    def row(self, row: Row, keys: Sequence[str] = ()) -> TypedRow:
        cells = {key: str(row.cell(at)) for at, key in enumerate(keys) if key}
        return TypedRow(f"{self.where} {row.line}", row.line, cells, row.text)


def read_table(
    file: RawFile,
    columns: Sequence[Column],
    options: ReadOptions = NO_OPTIONS,
    *,
    own_headings: Mapping[str, str] | None = None,
    bare: Sequence[str] = (),
    is_aside: Callable[[Row], object] = lambda row: False,
) -> TypedTable:
    """The table in `file`. A heading goes to the first of `columns` that knows it.

    `own_headings` gives a lab's own heading for a key, in place of the usual ones. `bare` gives the keys, in
    order, of a table of numbers that may come with no headings.
    """
    columns = _with_own(columns, own_headings or {})
    cuts, warnings = _cuts(file, options)
    headed = [(found, cut) for cut in cuts if (found := _heading_row(cut, columns))]
    if headed:
        _require_one_sheet([cut for _, cut in headed])
        (_, position), cut = max(headed, key=lambda one: one[0][0])
        table = _under_headings(cut, position, columns, is_aside)
    elif bare and cuts:
        _require_one_sheet([cut for cut in cuts if _number_rows(cut, is_aside)])
        cut = max(cuts, key=lambda cut: _number_rows(cut, is_aside))
        table = _without_headings(cut, bare, is_aside)
    else:
        needed = " and ".join(f"one column '{column.key}'" for column in columns if column.required)
        raise InputError(f"{file.name}: no header row was found. It needs {needed or 'headings'}.")
    if cut.is_sheet and len(cuts) > 1:
        warnings.append(f"Of {len(cuts)} sheets, only this one was read: {cut.where.removesuffix(', row')}.")
    return replace(table, warnings=(*warnings, *table.warnings))


def has_headings(file: RawFile, columns: Sequence[Column], options: ReadOptions = NO_OPTIONS) -> bool:
    """Whether `file` is a table with a row that heads the required columns."""
    try:
        return any(_heading_row(cut, columns) for cut in _cuts(file, options)[0])
    except InputError:
        return False


def _with_own(columns: Sequence[Column], own: Mapping[str, str]) -> list[Column]:
    keys = [column.key for column in columns]
    for key in own.keys() - keys:
        raise InputError(
            f"There is no column {quoted(key)} to give a heading to. Choose from {', '.join(keys)}."
        )
    return [
        *(_OwnColumn(one.key, (own[one.key],), one.required) for one in columns if one.key in own),
        *(one for one in columns if one.key not in own),
    ]


class _OwnColumn(Column):
    """It is headed as the lab says, and where the table has no such heading, by its key."""

    def within(self, cells: Sequence[str | float]) -> Column:
        return (
            self if any(plain(str(cell)) == plain(self.headings[0]) for cell in cells) else Column(self.key)
        )

    def unit_under(self, heading: str) -> str | None:
        return Column(self.headings[0]).unit_under(heading)


def _cuts(file: RawFile, options: ReadOptions) -> tuple[list[_Cut], list[str]]:
    limits.require_within(len(file.data), limits.MAX_TYPED_BYTES, "bytes in a typed table", file.name)
    if file.data.startswith(b"PK\x03\x04"):
        from spectraseal.formats.tables.workbook import read_sheets

        sheets, warnings = read_sheets(file)
        return [
            _Cut(f"{file.name}, sheet {quoted(title)}, row", list(map(_as_text, rows)), is_sheet=True)
            for title, rows in sheets.items()
        ], warnings
    unreadable.refuse_unless_table(file)
    text, found = decode(file, options)
    marks = [mark for mark in _SEPARATORS if mark in text] or [","]
    where = f"{file.name}, line"
    return [_Cut(where, list(_text_rows(text, mark, where))) for mark in marks], list(found)


def _as_text(row: Row) -> Row:
    return row._replace(cells=[cell if isinstance(cell, str) else shortest(cell) for cell in row.cells])


def _text_rows(text: str, separator: str, where: str) -> Iterator[Row]:
    # Where columns are lined up with spaces, a single space may lie inside a cell.
    lined_up = separator == _SPACE and all(
        "  " in line.strip() for line in text.strip().split("\n")[-2:] if line.strip()
    )
    if lined_up:
        text = re.sub(r"(?<=\S) {2,}", "\t", text)
    elif separator == _SPACE:
        text = re.sub(r" (?=[(\[#%])", "\u00a0", text.replace("\t", _SPACE))
    reader = csv.reader(io.StringIO(text), delimiter="\t" if lined_up else separator, skipinitialspace=True)
    line = 1
    try:
        for record in reader:
            cells: list[str | float] = [_trimmed(cell) for cell in record]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not (line == 1 and str(cells[0]).lower().startswith("sep=")):
                yield Row(line, cells, separator)
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{where} {line}: has a cell that is far too long. Check its quotes.") from None


def _trimmed(cell: str) -> str:
    """Without what a spreadsheet wraps text in: ="0012" keeps its zeros, and '=x is no formula."""
    cell = cell.replace("\u200b", "").strip()
    if len(cell) > 2 and cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if re.match(r"'[=+@-]", cell) else cell


def _meanings(row: Row, columns: Sequence[Column]) -> list[tuple[str, str]]:
    """Each cell's key and unit as a heading. The key is "" where no column knows it."""
    columns = [one.within(row.cells) if isinstance(one, _OwnColumn) else one for one in columns]

    def meaning(cell: str) -> tuple[str, str]:
        for text in dict.fromkeys((cell, cell.lstrip("# "))):
            for column in columns:
                if text and (unit := column.unit_under(text)) is not None:
                    return column.key, unit
        return "", ""

    return [meaning(str(cell)) for cell in row.cells[: limits.MAX_TABLE_COLUMNS]]


def _heading_row(cut: _Cut, columns: Sequence[Column]) -> tuple[int, int] | None:
    """How many columns the best row of headings names, and its position."""
    required = {column.key for column in columns if column.required}
    best = None
    for position, row in enumerate(cut.rows[:_TITLE_ROWS]):
        keys = {key for key, _ in _meanings(row, columns) if key}
        if keys and keys >= required and (best is None or len(keys) > best[0]):
            best = (len(keys), position)
    return best


def _require_one_sheet(cuts: list[_Cut]) -> None:
    if len(cuts) > 1 and cuts[0].is_sheet:
        first, second = (cut.where.removesuffix(", row") for cut in cuts[:2])
        raise InputError(f"{first} and {second} could each be the table. Keep one, or save it as CSV.")


def _under_headings(
    cut: _Cut, position: int, columns: Sequence[Column], is_aside: Callable[[Row], object]
) -> TypedTable:
    head, below = cut.rows[position], cut.rows[position + 1 :]
    meanings = _without_outranked(_meanings(head, columns), head, columns)
    keys = [key for key, _ in meanings]
    for key in filter(None, keys):
        if keys.count(key) > 1:
            named = ", ".join(f"'{head.cell(at)}'" for at, other in enumerate(keys) if other == key)
            raise InputError(
                f"{cut.row(head).place}: the columns {named} could each be the {key}. Rename all but one."
            )
    units = {key: unit for key, unit in meanings if key and unit}
    warnings = [
        f"{_line(cut, row)} is above the headings, and was taken for a title: {quoted(row.text)}."
        for row in cut.rows[:position]
        if len(row.cells) >= max(2, len(head.cells) - 1) and not is_aside(row) and row.separator != _SPACE
    ]
    while below and _is_units(below[0]):
        _add_units(cut.row(below.pop(0), keys), units)
    below = [row for row in below if row.cells != head.cells]  # lists joined end to end repeat their headings
    rows = _data_rows(cut, [row for row in below if not is_aside(row)], keys, warnings)
    return TypedTable(
        rows,
        {key: str(head.cell(at)) for at, key in enumerate(keys) if key},
        units,
        tuple(cut.row(row) for row in cut.rows[:position] if not is_aside(row)),
        tuple(cut.row(row) for row in cut.rows if row is not head and is_aside(row)),
        tuple(str(cell) for cell, key in zip(head.cells, keys, strict=False) if cell and not key),
        tuple(warnings),
    )


def _without_outranked(
    meanings: list[tuple[str, str]], head: Row, columns: Sequence[Column]
) -> list[tuple[str, str]]:
    for column in columns:
        rivals = [at for at, (key, _) in enumerate(meanings) if key == column.key] if column.ranked else []
        for at in sorted(rivals, key=lambda at: column.rank_of(str(head.cell(at))))[1:]:
            meanings[at] = ("", "")
    return meanings


def _is_units(row: Row) -> bool:
    return all(is_unit(str(cell)) for cell in row.cells)


def _add_units(row: TypedRow, units: dict[str, str]) -> None:
    for key, unit in row.cells.items():
        if plain(unit):
            units[key] = f"{units[key]}; {unit}" if key in units else unit


def _starts_data(row: Row) -> bool:
    """A title may hold a number, but a mistyped first row must not pass for a title."""
    cells = [str(cell) for cell in row.cells if cell != ""]
    if len(cells) == 1:
        return not re.search(r"[^\W\d]", cells[0]) and bool(_STARTS_AS_NUMBER.match(cells[0]))
    numbers = sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return numbers >= min(2, len(cells) / 2) and not cells[0].startswith("#")


def _number_rows(cut: _Cut, is_aside: Callable[[Row], object]) -> int:
    return sum(len(row.cells) > 1 and _starts_data(row) and not is_aside(row) for row in cut.rows)


def _without_headings(cut: _Cut, keys: Sequence[str], is_aside: Callable[[Row], object]) -> TypedTable:
    kept = [row for row in cut.rows if not is_aside(row)]
    first = next((at for at, row in enumerate(kept) if _starts_data(row)), len(kept))
    margin = min(([cell != "" for cell in row.cells].index(True) for row in kept[first:]), default=0)
    warnings: list[str] = []
    rows = _data_rows(cut, kept[first:], [*[""] * margin, *keys], warnings)
    aside = tuple(cut.row(row) for row in cut.rows if is_aside(row))
    return TypedTable(rows, {}, {}, tuple(map(cut.row, kept[:first])), aside, (), tuple(warnings))


def _data_rows(cut: _Cut, rows: list[Row], keys: list[str], warnings: list[str]) -> tuple[TypedRow, ...]:
    found = []
    for row in rows:
        typed = cut.row(row, keys)
        if re.match(r"#(?:\s|#|$)", str(row.cells[0])):
            warnings.append(
                f"{_line(cut, row)} starts with #, and was taken for a comment: {quoted(row.text)}."
            )
            continue
        if len(row.cells) > len(keys):
            raise InputError(
                f"{typed.place}: {quoted(row.text)} has more cells than the header. Put quotes round a cell that "
                "holds a comma, and give every column a heading."
            )
        inner = [line for cell in row.cells for line in str(cell).split("\n")[1:]]
        if not cut.is_sheet and any(line.count(row.separator) >= max(1, len(keys) // 2) for line in inner):
            raise InputError(
                f"{typed.place}: a quote opens here, and takes in the rows below. Close or remove it."
            )
        found.append(typed)
    return tuple(found)


def _line(cut: _Cut, row: Row) -> str:
    return f"{'Row' if cut.is_sheet else 'Line'} {row.line}"

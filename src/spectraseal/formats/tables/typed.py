"""The one reader of tables that people type or a LIMS exports: ladders, ion counts, manifests and worklists.

It takes CSV in any encoding and with any separator, and xlsx as Excel shows it.
Columns are found by their headings, under any title rows.
Every row below the headings is returned, refused with its line, or named in a warning.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.tables.cuts import SPACE, Cut, cuts_of
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.tables.headings import Column as Column
from spectraseal.formats.tables.headings import is_unit, plain, unit_in
from spectraseal.formats.tables.number_formats import unrounded
from spectraseal.formats.tables.sheets import Cell
from spectraseal.formats.text.decoding import quoted

_TITLE_ROWS = 100  # how far down the headings are searched for; the project's own choice
_STARTS_AS_NUMBER = re.compile(r"\W*(?:n?-?C-?)?\d")
# What a spreadsheet writes into a CSV file for a formula that failed, in English, German, French and Spanish, or
# for a number that was too wide for its column.
_ERROR_VALUE = re.compile(
    r"#(?:N/A|NV|N/D|¡?(?:REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|BEZUG|WERT|ZAHL|VALEUR|NOMBRE|VALOR)!|"
    r"¿?(?:NAME|NOM|NOMBRE)\?|#{2,})|Err:5[0-9]{2}"
)


class NoHeadingsError(InputError):
    """No row of the file heads the columns that are required."""


@dataclass(frozen=True, slots=True)
class TypedRow:
    """`row["case"]` is the trimmed text that the cell shows, and "" where it is empty or there is no such column.

    Asking for a cell that cannot be read, such as one that shows #N/A, raises InputError.
    """

    place: str  # for messages: "list.csv, line 7"
    line: int
    cells: Mapping[str, str]
    text: str
    by_position: tuple[str, ...] = ()  # every cell, also those of columns that have no key
    in_sheet: Mapping[str, Cell] = field(default_factory=dict)  # by key, if the table is a workbook's
    faults: Mapping[str, str] = field(default_factory=dict)  # why a cell cannot be read, by key

    def __getitem__(self, key: str) -> str:
        if key in self.faults:
            raise InputError(self.faults[key])
        return self.cells.get(key, "")

    def need(self, key: str) -> str:
        if not self[key]:
            raise InputError(f"{self.place}: the {key} is missing.")
        return self[key]

    def at(self, position: int) -> str:
        return self.by_position[position] if position < len(self.by_position) else ""

    def with_cells(self, cells: Mapping[str, str]) -> Self:
        faults = {key: fault for key, fault in self.faults.items() if key not in cells}
        return replace(self, cells={**self.cells, **cells}, faults=faults)

    def with_all_digits(self, keys: Collection[str]) -> Self:
        """Restore the digits that a number format hides, in the cells under `keys`. This is for measurements."""
        numbers = ((key, cell) for key, cell in self.in_sheet.items() if key in keys and not cell.fault)
        return self.with_cells(
            {key: unrounded(cell.text, cell.number) for key, cell in numbers if cell.number is not None}
        )


@dataclass(frozen=True, slots=True)
class TypedTable:
    rows: tuple[TypedRow, ...]
    headings: Mapping[str, str]  # of the columns that were found, by key, as the file spells them
    units: Mapping[str, str]  # by key, from the heading or a row of units
    titles: tuple[TypedRow, ...]  # the rows above the table
    aside: tuple[TypedRow, ...]  # the rows that the caller asked to have set aside
    columns: tuple[tuple[str, str], ...]  # each heading in order, with its key, or with "" if it is not read
    warnings: tuple[str, ...]

    @property
    def unread(self) -> tuple[str, ...]:
        return tuple(heading for heading, key in self.columns if heading and not key)

    def with_all_digits(self, keys: Collection[str]) -> Self:
        return replace(self, rows=tuple(row.with_all_digits(keys) for row in self.rows))


def _typed(cut: Cut, row: CellRow, keys: Sequence[str] = (), head: int = 0) -> TypedRow:
    """`head` is the line of the headings."""
    place, positions = f"{cut.name}, {cut.row_word} {row.line}", range(max(len(keys), len(row.cells)))
    found = [cut.sheet.cell(row.line, at, head) if cut.sheet and keys else None for at in positions]
    texts = tuple(cell.text if cell else str(row.cell(at)) for at, cell in enumerate(found))
    keyed = [(key, text, cell) for key, text, cell in zip(keys, texts, found, strict=False) if key]
    faults = {}
    for key, text, cell in keyed:
        which = f"{place}: the cell {f'{cell.address} ' if cell else ''}under '{key}'"
        if cell and cell.fault:
            faults[key] = f"{which} {cell.fault}"
        elif _ERROR_VALUE.fullmatch(text):
            faults[key] = f"{which} shows the spreadsheet's error {text}. Type its value."
    in_sheet = {key: cell for key, _, cell in keyed if cell}
    return TypedRow(place, row.line, {key: text for key, text, _ in keyed}, row.text, texts, in_sheet, faults)


def read_table(
    file: RawFile,
    columns: Sequence[Column],
    options: ReadOptions = NO_OPTIONS,
    *,
    own_headings: Mapping[str, str] | None = None,
    bare: Sequence[str] = (),
    is_aside: Callable[[CellRow], object] = lambda row: False,
) -> TypedTable:
    """The table in `file`. A heading goes to the first of `columns` that knows it.

    `own_headings` gives a lab's own heading for a key, in place of the usual ones. `bare` gives the keys, in
    order, of a table of numbers that may come with no headings.
    """
    columns = _with_own(columns, own_headings or {})
    cuts, warnings = cuts_of(file, options)
    headed = [(found, cut) for cut in cuts if (found := _heading_row(cut, columns))]
    if headed:
        _require_one_sheet([cut for _, cut in headed])
        (_, position), cut = max(headed, key=lambda found: _merit(found[1], found[0][0]))
        table = _under_headings(cut, position, columns, is_aside)
    elif bare and cuts:
        _require_one_sheet([cut for cut in cuts if _number_rows(cut, is_aside)])
        cut = max(cuts, key=lambda cut: _number_rows(cut, is_aside))
        table = _without_headings(cut, bare, is_aside)
    else:
        needed = " and ".join(f"one column '{column.key}'" for column in columns if column.required)
        raise NoHeadingsError(f"{file.name}: no header row was found. It needs {needed or 'headings'}.")
    if cut.sheet and len(cuts) > 1:
        warnings.append(f"Of {len(cuts)} sheets, only this one was read: {cut.name}.")
    return replace(table, warnings=(*warnings, *table.warnings))


def has_headings(file: RawFile, columns: Sequence[Column], options: ReadOptions = NO_OPTIONS) -> bool:
    """Whether `file` is a table with a row that heads the required columns."""
    try:
        return any(_heading_row(cut, columns) for cut in cuts_of(file, options)[0])
    except InputError:
        return False


def _with_own(columns: Sequence[Column], own: Mapping[str, str]) -> list[Column]:
    keys = [column.key for column in columns]
    for key in own.keys() - keys:
        raise InputError(
            f"There is no column {quoted(key)} to give a heading to. Choose from {', '.join(keys)}."
        )
    return [
        *(_OwnColumn(known.key, (own[known.key],), known.required) for known in columns if known.key in own),
        *(known for known in columns if known.key not in own),
    ]


class _OwnColumn(Column):
    """A column under the lab's own heading. If the table lacks that heading, the column's key is its heading."""

    def within(self, cells: Sequence[str | float]) -> Column:
        return (
            self if any(plain(str(cell)) == plain(self.headings[0]) for cell in cells) else Column(self.key)
        )

    def unit_under(self, heading: str) -> str | None:
        unit = Column(self.headings[0]).unit_under(heading)
        # The lab's heading may itself state the unit, as "Amount (mg)" does.
        return unit_in(heading) if unit == "" else unit


def _meanings(row: CellRow, columns: Sequence[Column]) -> list[tuple[str, str]]:
    """Each cell's key and unit as a heading. The key is "" where no column knows it."""
    columns = [known.within(row.cells) if isinstance(known, _OwnColumn) else known for known in columns]

    def meaning(cell: str) -> tuple[str, str]:
        for text in dict.fromkeys((cell, cell.lstrip("# "))):
            for column in columns:
                if text and (unit := column.unit_under(text)) is not None:
                    return column.key, unit
        return "", ""

    return [meaning(str(cell)) for cell in row.cells[: limits.MAX_TABLE_COLUMNS]]


def _heading_row(cut: Cut, columns: Sequence[Column]) -> tuple[int, int] | None:
    """How many columns the best row of headings names, and its position."""
    required = {column.key for column in columns if column.required}
    needed = [column for column in columns if column.required]
    best = None
    for position, row in enumerate(cut.rows[:_TITLE_ROWS]):
        if not required <= {key for key, _ in _meanings(row, needed)}:
            continue  # most rows are ruled out by these few columns, which is far quicker than trying all
        keys = {key for key, _ in _meanings(row, columns) if key}
        if keys and keys >= required and (best is None or len(keys) > best[0]):
            best = (len(keys), position)
    return best


def _merit(cut: Cut, named: int) -> tuple[bool, int]:
    """How good a cut is. A cut at spaces comes last, since it takes "Sample Type" for two headings."""
    return named > 1 and cut.rows[0].separator != SPACE, named


def _require_one_sheet(cuts: list[Cut]) -> None:
    if len(cuts) > 1 and cuts[0].sheet:
        raise InputError(
            f"{cuts[0].name} and {cuts[1].name} could each be the table. Keep one, or save it as CSV."
        )


def _under_headings(
    cut: Cut, position: int, columns: Sequence[Column], is_aside: Callable[[CellRow], object]
) -> TypedTable:
    head, below = cut.rows[position], cut.rows[position + 1 :]
    meanings = _without_outranked(_meanings(head, columns), head, columns)
    keys = [key for key, _ in meanings]
    for key in filter(None, keys):
        if keys.count(key) > 1:
            named = ", ".join(f"'{head.cell(at)}'" for at, other in enumerate(keys) if other == key)
            raise InputError(
                f"{_typed(cut, head).place}: the columns {named} could each be the {key}. Rename all but one."
            )
    units = {key: unit for key, unit in meanings if key and unit}
    warnings = [
        f"{_line(cut, row)} is above the headings, and was taken for a title: {quoted(row.text)}."
        for row in cut.rows[:position]
        if len(row.cells) >= max(2, len(head.cells) - 1) and not is_aside(row) and row.separator != SPACE
    ]
    while below and _is_units(below[0]):
        _add_units(_typed(cut, below.pop(0), keys), units)
    below = [row for row in below if row.cells != head.cells]  # lists joined end to end repeat their headings
    rows = _data_rows(cut, [row for row in below if not is_aside(row)], keys, head.line, warnings)
    return TypedTable(
        rows,
        {key: str(head.cell(at)) for at, key in enumerate(keys) if key},
        units,
        tuple(_typed(cut, row) for row in cut.rows[:position] if not is_aside(row)),
        tuple(_typed(cut, row) for row in cut.rows if row is not head and is_aside(row)),
        tuple(zip(map(str, head.cells), keys, strict=False)),
        tuple(warnings),
    )


def _without_outranked(
    meanings: list[tuple[str, str]], head: CellRow, columns: Sequence[Column]
) -> list[tuple[str, str]]:
    for column in columns:
        rivals = [at for at, (key, _) in enumerate(meanings) if key == column.key] if column.ranked else []
        for at in sorted(rivals, key=lambda at: column.rank_of(str(head.cell(at))))[1:]:
            meanings[at] = ("", "")
    return meanings


def _is_units(row: CellRow) -> bool:
    return all(is_unit(str(cell)) for cell in row.cells)


def _add_units(row: TypedRow, units: dict[str, str]) -> None:
    for key, unit in row.cells.items():
        if plain(unit):
            units[key] = f"{units[key]}; {unit}" if key in units else unit


def _starts_data(row: CellRow) -> bool:
    """Whether a row is the first row of data.

    A title may contain a number, but a mistyped row must not pass as a title.
    """
    cells = [str(cell) for cell in row.cells if cell != ""]
    if len(cells) == 1:
        return not re.search(r"[^\W\d]", cells[0]) and bool(_STARTS_AS_NUMBER.match(cells[0]))
    numbers = sum(bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return numbers >= min(2, len(cells) / 2) and not cells[0].startswith("#")


def _number_rows(cut: Cut, is_aside: Callable[[CellRow], object]) -> int:
    return sum(len(row.cells) > 1 and _starts_data(row) and not is_aside(row) for row in cut.rows)


def _without_headings(cut: Cut, keys: Sequence[str], is_aside: Callable[[CellRow], object]) -> TypedTable:
    kept = [row for row in cut.rows if not is_aside(row)]
    first = next((at for at, row in enumerate(kept) if _starts_data(row)), len(kept))
    margin = min(([cell != "" for cell in row.cells].index(True) for row in kept[first:]), default=0)
    warnings: list[str] = []
    rows = _data_rows(cut, kept[first:], [*[""] * margin, *keys], 0, warnings)
    aside = tuple(_typed(cut, row) for row in cut.rows if is_aside(row))
    return TypedTable(
        rows, {}, {}, tuple(_typed(cut, row) for row in kept[:first]), aside, (), tuple(warnings)
    )


def _data_rows(
    cut: Cut, rows: list[CellRow], keys: list[str], head: int, warnings: list[str]
) -> tuple[TypedRow, ...]:
    found = []
    for row in rows:
        typed = _typed(cut, row, keys, head)
        if re.match(r"#(?:\s|#|$)", str(row.cells[0])):
            warnings.append(
                f"{_line(cut, row)} starts with #, and was taken for a comment: {quoted(row.text)}."
            )
            continue
        if len(row.cells) > len(keys):
            raise InputError(
                f"{typed.place}: {quoted(row.text)} has more cells than the header. Put quotes round a cell that "
                "contains a comma, and give every column a heading."
            )
        inner = [line for cell in row.cells for line in str(cell).split("\n")[1:]]
        if not cut.sheet and any(line.count(row.separator) >= max(1, len(keys) // 2) for line in inner):
            raise InputError(
                f"{typed.place}: a quote opens here, and takes in the rows below. Close or remove it."
            )
        found.append(typed)
    warnings += _out_of_sight(cut, found, keys)
    return tuple(found)


def _out_of_sight(cut: Cut, rows: Sequence[TypedRow], keys: Sequence[str]) -> Iterator[str]:
    """Warn of hidden or struck-through rows and columns, which were read although the user may think them deleted."""
    if not (sheet := cut.sheet):
        return
    for lines, state in (
        (sheet.hidden_rows, "hidden or filtered out"),
        (sheet.struck_rows, "struck through"),
    ):
        if listed := ", ".join(str(row.line) for row in rows if row.line in lines):
            yield f"{cut.name}: these rows are {state} in Excel, and were read like the others: {listed}."
    hidden = [key for at, key in enumerate(keys) if key and any(at in span for span in sheet.hidden_columns)]
    if hidden:
        yield f"{cut.name}: these columns are hidden in Excel, and were read like the others: {', '.join(hidden)}."


def _line(cut: Cut, row: CellRow) -> str:
    return f"{'Row' if cut.sheet else 'Line'} {row.line}"

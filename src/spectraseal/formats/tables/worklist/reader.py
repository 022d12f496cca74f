"""Read a worklist's table into rows."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta

from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.tables.headings import minutes_in
from spectraseal.formats.tables.typed import NoHeadingsError, TypedRow, TypedTable, read_table
from spectraseal.formats.tables.worklist import details, ids, instruments
from spectraseal.formats.tables.worklist.columns import (
    COLUMNS,
    DETAILS,
    INSTRUMENT_COLUMNS,
    LIMS_COLUMNS,
    OF_AN_ITEM,
)
from spectraseal.formats.tables.worklist.lims import Lims
from spectraseal.formats.tables.worklist.qualifiers import Qualifiers
from spectraseal.formats.tables.worklist.roles import RUN_ROLES, RunRole, role_of
from spectraseal.formats.tables.worklist.rows import Row, Wording, Worklist
from spectraseal.formats.tables.worklist.weights import Weigher
from spectraseal.formats.text.dates import any_date, with_year_first
from spectraseal.formats.text.decoding import quoted

_TIME = re.compile(r"([0-9]{1,7}(?:[.,][0-9]+)?(?:[eE][-+]?0?[0-9])?)\s*([^\W\d]*)\.?")
# Excel stores a date as the days since this one. Five digits that begin with 3, 4 or 5 are 1982 to 2064.
_SERIAL_ZERO = date(1899, 12, 30)
_SERIAL = re.compile(r"([345][0-9]{4})(?:[.,][0-9]+)?")


def own_wording(columns: Mapping[str, str], roles: Mapping[str, str]) -> Wording:
    """The lab's own headings and words for roles, from the options that the user typed."""
    meant = {}
    for word, typed in roles.items():
        if (role := role_of(typed)) is None:
            raise InputError(f"{quoted(typed)} is not a role. Choose from {', '.join(RUN_ROLES)}.")
        meant[word] = role
    return Wording({key.lower(): heading for key, heading in columns.items()}, meant)


def read_worklist(
    file: RawFile,
    wording: Wording | None = None,
    options: ReadOptions = NO_OPTIONS,
    *,
    lims: RawFile | None = None,
) -> Worklist:
    """`file` may be an instrument's sequence table. `lims` is a table of items, which adds to their rows."""
    wording = wording or Wording()
    table = worklist_table(file, wording, options)
    is_from_instrument = instruments.is_sequence_table(table)
    warnings = [*table.warnings, *(() if is_from_instrument else _unread(table, file))]
    lines = _settled(table, instruments.injections_of(table) if is_from_instrument else table.rows, warnings)
    if lims:
        lines = _with_lims(lines, lims, wording, options, warnings)
    if is_from_instrument:
        lines = instruments.completed(lines, wording, warnings)
    require_own_measures(lines)
    rows = tuple(_row(_without_harmless_faults(line, wording, warnings), wording, warnings) for line in lines)
    return Worklist(file, rows, tuple(warnings), lims)


def worklist_table(file: RawFile, wording: Wording, options: ReadOptions = NO_OPTIONS) -> TypedTable:
    table: TypedTable | None
    try:
        table = read_table(file, COLUMNS, options, own_headings=wording.columns)
    except NoHeadingsError as error:
        try:  # an instrument's table need not have a column of types
            table = read_table(file, INSTRUMENT_COLUMNS, options, own_headings=wording.columns)
        except NoHeadingsError:
            table = None
        if table is None or not instruments.is_sequence_table(table):
            raise InputError(f'{error} Give the lab\'s own headings with --column file="HEADING".') from None
    if not table.rows:
        raise InputError(f"{file.name}: has no row under its headings. It needs one for each injection.")
    return table


def _unread(table: TypedTable, file: RawFile) -> list[str]:
    used = Qualifiers(table).headings_read()
    unread = [
        heading for heading, key in table.columns if heading and key in ("", "name") and heading not in used
    ]
    return [f"These columns of {file.name} were not used: {', '.join(unread)}."] if unread else []


def _settled(table: TypedTable, rows: Sequence[TypedRow], warnings: list[str]) -> list[TypedRow]:
    """The rows, with the units and factors from headings and other columns moved into each figure's own cell."""
    weigher, settled = Weigher(table), []
    for row in rows:
        # A standard's row may give the weight that was dissolved, which is not the weight of an item.
        is_an_item = row.cells.get("case") or role_of(row.cells.get("role") or "sample") == "sample"
        row = row.with_all_digits(("time",))
        unit = table.units.get("concentration") or weigher.qualifiers.unit_of_concentration(row)
        row = row.with_cells({"time unit": table.units.get("time", ""), "concentration unit": unit})
        settled.append(weigher.settled(row) if is_an_item else row)
    warnings += weigher.warnings()
    return settled


def _with_lims(
    lines: Sequence[TypedRow], file: RawFile, wording: Wording, options: ReadOptions, warnings: list[str]
) -> list[TypedRow]:
    table = _lims_table(file, wording, options)
    lims = Lims(table, file.name, wording)
    partners = [lims.row_for(line) for line in lines]
    wanted = list({row.line: row for row in partners if row}.values())
    warnings += (*table.warnings, *_unread(table, file), *lims.warnings())
    settled = {row.line: row for row in _settled(table, wanted, warnings)}
    return [
        lims.joined(line, settled[row.line]) if row else line
        for line, row in zip(lines, partners, strict=True)
    ]


def _lims_table(file: RawFile, wording: Wording, options: ReadOptions) -> TypedTable:
    try:
        return read_table(file, LIMS_COLUMNS, options, own_headings=wording.columns)
    except NoHeadingsError as error:
        raise InputError(f'{error} Give the lab\'s own heading with --column case="HEADING".') from None


def require_own_measures(rows: Sequence[TypedRow]) -> None:
    """Refuse a weight or count that is merged across two items. It could belong to each item, or to both together."""
    owners: dict[tuple[str, str], tuple[str, str]] = {}
    for row in rows:
        item = (row.cells.get("case", "").casefold(), row.cells.get("item", ""))
        for key in ("weight", "units", "tested"):
            if (
                item[0]
                and (cell := row.in_sheet.get(key))
                and owners.setdefault((key, cell.address), item) != item
            ):
                raise InputError(
                    f"{row.place}: the cell {cell.address} under '{key}' is merged across the rows of several items. "
                    "Give each item its own."
                )


def _without_harmless_faults(row: TypedRow, wording: Wording, warnings: list[str]) -> TypedRow:
    """Blank out unreadable cells that the row does not need, such as #N/A for a blank's customer.

    An unreadable detail, such as a lot, is blanked out too, but with a warning.
    """
    unused = set() if row["case"] else set(OF_AN_ITEM)
    role = role_of(row["role"], wording.roles)
    if role not in ("standard", "control"):
        unused |= {"compound", "lot", "concentration"}
    if role != "standard":
        unused.add("time")
    for key in DETAILS:
        try:
            if key not in unused and key in ("lot", "unit", "sample"):
                ids.require_as_typed(row, key, warnings)
            elif key not in unused and key in row.faults:
                raise InputError(row.faults[key])
        except InputError as error:
            warnings.append(f"{error} It was not used.")
            row = row.with_cells({key: ""})
    return row.with_cells(dict.fromkeys(unused.intersection(row.faults), ""))


def _row(row: TypedRow, wording: Wording, warnings: list[str]) -> Row:
    role = _role(row, wording)
    for key in ("file", "case", "item"):
        ids.require_as_typed(row, key, warnings)
    if row["case"] and role not in ("sample", "set-aside"):
        raise InputError(
            f"{row.place}: a {role} names the case {quoted(row['case'])}. Only a sample has a case: "
            "correct the role, or clear the case."
        )
    if role == "sample" or row["item"]:
        row.need("case")
    common = Row(
        place=row.place,
        file=row.need("file"),
        role=role,
        description=row["description"],
        sample=row["sample"],
        reason=row["reason"],
        explanation=row["explanation"],
        analyst=row["analyst"],
        vial=row["vial"],
    )
    if role in ("standard", "control"):
        return _of_a_reference(common, row, warnings)
    if row["case"]:
        return _of_an_item(common, row, warnings)
    # A standard or a control that was set aside is still a trial of its compound.
    return replace(common, compounds=details.parts(row["compound"])) if role == "set-aside" else common


def _of_a_reference(common: Row, row: TypedRow, warnings: list[str]) -> Row:
    compounds = details.parts(row["compound"])
    if common.role == "standard" and not compounds:
        raise InputError(f"{row.place}: the compound is missing. Say what the standard is of.")
    return replace(
        common,
        compounds=compounds,
        times=_times(row, len(compounds)) if common.role == "standard" else (),
        lots=details.lots(row, compounds, warnings),
        concentrations=details.concentrations(row, compounds, row["concentration unit"], warnings),
    )


def _of_an_item(common: Row, row: TypedRow, warnings: list[str]) -> Row:
    return replace(
        common,
        case=row["case"],
        item=row["item"],
        customer=row["customer"],
        received=_date(row),
        received_if_year_first=with_year_first(row["received"]) or "",
        weight=row["weight"],
        uncertainty=row["uncertainty"],
        coverage_factor=float(row["k"]) if row["k"] else None,
        units=_count(row, "units"),
        tested=_count(row, "tested"),
        random=_yes(row, "random"),
        unit=details.unit(row),
        pooled=details.is_pooled(row, warnings),
        preparation=details.preparation(row, warnings),
        technique=details.technique(row, warnings),
    )


def _role(row: TypedRow, wording: Wording) -> RunRole:
    role = role_of(row.need("role"), wording.roles)
    if role is None:
        raise InputError(
            f"{row.place}: the role {quoted(row['role'])} is not known. Write blank (for any run that should have no "
            "drug, such as a negative control), standard, control (for a run that must show a known drug), sample or "
            f'set-aside. Or say which of these the lab\'s word means, with --role "{row["role"][:40]}=ROLE".'
        )
    if role == "set-aside" and not row["reason"]:
        raise InputError(f"{row.place}: say why the run is set aside, in a column 'reason'.")
    if role != "set-aside" and row["reason"]:
        raise InputError(
            f"{row.place}: it gives a reason for setting the run aside, but its role is {role}. "
            "Make the role set-aside, or clear the reason."
        )
    return role


def _times(row: TypedRow, count: int) -> tuple[float | None, ...]:
    given = details.parts(row["time"])
    if not given and count == 1:
        return (None,)
    if len(given) != count:
        raise InputError(
            f"{row.place}: give one time for each compound of the standard, as in 'Heroin; Codeine' "
            "and '9.82; 8.40', in a column 'time'."
        )
    return tuple(_minutes(text, row) for text in given)


def _minutes(text: str, row: TypedRow) -> float:
    match = _TIME.fullmatch(text)
    scale = match and minutes_in(match[2] or row["time unit"] or "min")
    if not (match and scale):
        raise InputError(
            f"{row.place}: the time {quoted(text)} is not understood. Write minutes, as in 10.26."
        )
    return float(match[1].replace(",", ".")) * scale


def _date(row: TypedRow) -> str:
    text = row["received"]
    if serial := _SERIAL.fullmatch(text):
        meant = _SERIAL_ZERO + timedelta(days=int(serial[1]))
        raise InputError(
            f"{row.place}: the date received, {text}, looks like an Excel serial number, which would mean {meant}. "
            "Format the cell as a date, or type the date."
        )
    found = any_date(text) if text else ""
    if found is None:
        raise InputError(
            f"{row.place}: {quoted(text)} is not a date, or could be two. Write it as 2026-03-14."
        )
    return found.removesuffix("T00:00:00")  # a spreadsheet adds midnight to a plain date


def _count(row: TypedRow, key: str) -> int | None:
    """A number of units. A cell's number format may have added decimals, or a word as in "12 tablets"."""
    cell = row.in_sheet.get(key)
    if row[key] and cell and cell.number is not None and cell.stored.isdecimal() and "%" not in cell.text:
        return int(cell.stored)
    if row[key] and not re.fullmatch(r"[0-9]{1,9}(\.0)?", row[key]):
        raise InputError(
            f"{row.place}: {quoted(row[key])} is not a count of units. Write digits alone, as in 1200."
        )
    return int(row[key].removesuffix(".0")) if row[key] else None


def _yes(row: TypedRow, key: str) -> bool:
    word = row[key].casefold().replace("í", "i")
    if word not in details.YES | details.NO:
        raise InputError(f"{row.place}: under '{key}', write yes or no in place of {quoted(row[key])}.")
    return word in details.YES

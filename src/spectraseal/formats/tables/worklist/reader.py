"""Read a worklist's table into rows."""

import re
from collections.abc import Mapping
from dataclasses import replace

from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.tables.headings import minutes_in
from spectraseal.formats.tables.typed import TypedRow, read_table
from spectraseal.formats.tables.worklist import details
from spectraseal.formats.tables.worklist.columns import COLUMNS
from spectraseal.formats.tables.worklist.roles import RUN_ROLES, RunRole, role_of
from spectraseal.formats.tables.worklist.rows import Row, Wording, Worklist
from spectraseal.formats.text.dates import any_date
from spectraseal.formats.text.decoding import quoted

_DECIMAL_COMMA = re.compile(r"0,|[0-9]+,(?![0-9]{3}(?![0-9]))")
_TIME = re.compile(r"([0-9]{1,7}(?:[.,][0-9]+)?(?:[eE][-+]?0?[0-9])?)\s*([^\W\d]*)\.?")


def own_wording(columns: Mapping[str, str], roles: Mapping[str, str]) -> Wording:
    """From typed words."""
    meant = {}
    for word, typed in roles.items():
        if (role := role_of(typed)) is None:
            raise InputError(f"{quoted(typed)} is no role. Choose from {', '.join(RUN_ROLES)}.")
        meant[word] = role
    return Wording({key.lower(): heading for key, heading in columns.items()}, meant)


def read_worklist(
    file: RawFile, wording: Wording | None = None, options: ReadOptions = NO_OPTIONS
) -> Worklist:
    wording = wording or Wording()
    try:
        table = read_table(file, COLUMNS, options, own_headings=wording.columns)
    except InputError as error:
        hint = (
            ' Give the lab\'s own headings with --column file="HEADING".'
            if "header row" in str(error)
            else ""
        )
        raise InputError(f"{error}{hint}") from None
    if not table.rows:
        raise InputError(f"{file.name}: has no row under its headings. It needs one for each injection.")
    unread = (
        (f"These columns of {file.name} were not used: {', '.join(table.unread)}.",) if table.unread else ()
    )
    warnings = [*table.warnings, *unread]
    rows = tuple(
        _with_details(_row(typed, table.units, wording), typed, table.units, warnings) for typed in table.rows
    )
    return Worklist(file, rows, tuple(warnings))


def _with_details(row: Row, typed: TypedRow, units: Mapping[str, str], warnings: list[str]) -> Row:
    row = replace(row, analyst=typed["analyst"], vial=typed["vial"])
    if row.role in ("standard", "control"):
        unit = units.get("concentration", "")
        return replace(
            row,
            lots=details.lots(typed, row.compounds, warnings),
            concentrations=details.concentrations(typed, row.compounds, unit, warnings),
        )
    if not row.case:
        return row
    return replace(
        row,
        unit="" if typed["unit"].lower() in ("mg", "g", "kg") else typed["unit"],
        pooled=details.is_pooled(typed, warnings),
        preparation=details.preparation(typed, warnings),
        technique=details.technique(typed, warnings),
    )


def _row(row: TypedRow, units: Mapping[str, str], wording: Wording) -> Row:
    role = _role(row, wording)
    if row["case"] and role not in ("sample", "set-aside"):
        raise InputError(
            f"{row.place}: a {role} names the case {quoted(row['case'])}. Only a sample has a case: "
            "correct the role, or clear the case."
        )
    if role == "sample" or row["item"]:
        row.need("case")
    compounds = details.parts(row["compound"]) if role in ("standard", "control") else ()
    if role == "standard" and not compounds:
        row.need("compound")
    return Row(
        place=row.place,
        file=row.need("file"),
        role=role,
        compounds=compounds,
        times=_times(row, len(compounds), units.get("time", "")) if role == "standard" else (),
        weight=_figure(row, "weight", units),
        uncertainty=_figure(row, "uncertainty", units),
        units=_count(row, "units"),
        tested=_count(row, "tested"),
        random=_yes(row, "random"),
        case=row["case"],
        item=row["item"],
        description=row["description"],
        sample=row["sample"],
        customer=row["customer"],
        received=_date(row),
        reason=row["reason"],
        explanation=row["explanation"],
    )


def _role(row: TypedRow, wording: Wording) -> RunRole:
    role = role_of(row.need("role"), wording.roles)
    if role is None:
        raise InputError(
            f"{row.place}: the role {quoted(row['role'])} is not known. Write {', '.join(RUN_ROLES)}, "
            'or give the lab\'s own word with --role "WORD=control".'
        )
    if role == "set-aside" and not row["reason"]:
        raise InputError(f"{row.place}: say why the run is set aside, in a column 'reason'.")
    if role != "set-aside" and row["reason"]:
        raise InputError(
            f"{row.place}: it gives a reason for setting the run aside, but its role is {role}. "
            "Make the role set-aside, or clear the reason."
        )
    return role


def _times(row: TypedRow, count: int, unit: str) -> tuple[float | None, ...]:
    given = details.parts(row["time"])
    if not given and count == 1:
        return (None,)
    if len(given) != count:
        raise InputError(
            f"{row.place}: give one time for each compound of the standard, as in 'Heroin; Codeine' "
            "and '9.82; 8.40', in a column 'time'."
        )
    return tuple(_minutes(text, unit, row) for text in given)


def _minutes(text: str, unit: str, row: TypedRow) -> float:
    match = _TIME.fullmatch(text)
    scale = match and minutes_in(match[2] or unit or "min")
    if not (match and scale):
        raise InputError(
            f"{row.place}: the time {quoted(text)} is not understood. Write minutes, as in 10.26."
        )
    return float(match[1].replace(",", ".")) * scale


def _date(row: TypedRow) -> str:
    """A spreadsheet's date comes with midnight, which is no time of day."""
    date = any_date(row["received"]) if row["received"] else ""
    if date is None:
        raise InputError(
            f"{row.place}: {quoted(row['received'])} is no date, or could be two. Write it as 2026-03-14."
        )
    return date.removesuffix("T00:00:00")


def _figure(row: TypedRow, key: str, units: Mapping[str, str]) -> str:
    """A comma as in 1,250 could part thousands. It is decimal only if the row's other figure plainly has one."""
    text, unit = row[key], units.get(key)
    if any(_DECIMAL_COMMA.match(row[other]) for other in ("weight", "uncertainty")):
        text = text.replace(",", ".")
    return f"{text} {unit}" if unit and text[-1:].isdigit() else text


def _count(row: TypedRow, key: str) -> int | None:
    if row[key] and not re.fullmatch(r"[0-9]{1,9}(\.0)?", row[key]):
        raise InputError(
            f"{row.place}: {quoted(row[key])} is no count of units. Write digits alone, as in 1200."
        )
    return int(row[key].removesuffix(".0")) if row[key] else None


def _yes(row: TypedRow, key: str) -> bool:
    word = row[key].casefold().replace("í", "i")
    if word not in details.YES | details.NO:
        raise InputError(f"{row.place}: under '{key}', write yes or no in place of {quoted(row[key])}.")
    return word in details.YES

"""A sequence's worklist: a row for each injection, as a LIMS exports it or a person types it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal, get_args

from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.tables.headings import minutes_in, plain
from spectraseal.formats.tables.typed import Column, TypedRow, read_table
from spectraseal.formats.text.dates import any_date
from spectraseal.formats.text.decoding import quoted

RunRole = Literal["blank", "standard", "control", "sample", "set-aside"]
RUN_ROLES: tuple[RunRole, ...] = get_args(RunRole)


def _column(key: str, headings: str = "", *, required: bool = False) -> Column:
    return Column(key, tuple(filter(None, headings.split(", "))), required)


COLUMNS = (
    _column("file", "data file, file name, data file name, run, datei, fichier, archivo", required=True),
    _column("role", "type, sample type, run type, typ, probentyp, rolle, tipo", required=True),
    _column(
        "case", "case no, case id, case ref, lab no, lab ref, fall, aktenzeichen, dossier, affaire, caso"
    ),
    _column("item", "item no, item id, exhibit, exhibit no, asservat, scelle, pieza"),
    _column("compound", "compounds, standard, analyte, substance, substanz, compose, compuesto"),
    _column("description", "item description, beschreibung, descripcion"),
    _column("sample", "sample name, sample id, probenname"),
    _column("customer", "client, agency, submitting agency, auftraggeber, cliente"),
    _column("received", "date received, received on, eingang, eingangsdatum"),
    _column("weight", "net weight, net wt, wt, net mass, nettogewicht, poids net, peso neto"),
    _column("uncertainty", "weight uncertainty, expanded uncertainty, messunsicherheit, incertitude"),
    _column("units", "units received"),
    _column("tested", "units tested"),
    _column("random", "at random, chosen at random"),
    _column("time", "rt, retention time, peak time, retentionszeit"),
    _column("reason", "set aside, set aside reason, grund, motif, motivo"),
    _column("explanation", "erklarung, explication, explicacion"),
)

_ROLE_WORDS: dict[str, RunRole] = {
    plain(word): role
    for role, words in zip(
        RUN_ROLES,
        (
            "blank, blk, solvent blank, method blank, matrix blank, double blank, negative control, "
            "leerwert, blindprobe, blindwert, blanc, blanco",
            "standard, std, reference, reference standard, calibration, calibrator, cal, referenz, etalon, patron",
            "control, qc, check, check standard, positive control, quality control, kontrolle, controle",
            "sample, unknown, evidence, specimen, questioned, probe, echantillon, muestra",
            "set aside, aside, excluded, verworfen",
        ),
        strict=True,
    )
    for word in words.split(", ")
}
_YES = {"yes", "y", "true", "1", "x", "ja", "oui", "si"}
_NO = {"", "no", "n", "false", "0", "nein", "non"}
_DECIMAL_COMMA = re.compile(r"0,|[0-9]+,(?![0-9]{3}(?![0-9]))")
_TIME = re.compile(r"([0-9]{1,7}(?:[.,][0-9]+)?(?:[eE][-+]?0?[0-9])?)\s*([^\W\d]*)\.?")


@dataclass(frozen=True)
class Wording:
    """A lab's own headings, by our key for each, and its own words for the roles."""

    columns: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, RunRole] = field(default_factory=dict)


@dataclass(frozen=True)
class Row:
    """One injection. Text that the worklist leaves out is ""."""

    place: str
    file: str
    role: RunRole
    case: str = ""
    item: str = ""
    compounds: tuple[str, ...] = ()
    times: tuple[float | None, ...] = ()  # minutes, for each compound of a standard
    description: str = ""
    sample: str = ""  # the name that its file should state, where that is not the case and item
    customer: str = ""
    received: str = ""
    weight: str = ""  # these two with their unit, where a heading gives it
    uncertainty: str = ""
    units: int | None = None
    tested: int | None = None
    random: bool = False
    reason: str = ""  # for setting it aside
    explanation: str = ""  # of a sample name or a vial that raises a doubt


@dataclass(frozen=True)
class Worklist:
    file: RawFile
    rows: tuple[Row, ...]
    warnings: tuple[str, ...] = ()


def role_of(word: str, own: Mapping[str, RunRole] | None = None) -> RunRole | None:
    theirs = {plain(key): role for key, role in (own or {}).items()}
    return theirs.get(plain(word)) or _ROLE_WORDS.get(plain(word))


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
    rows = tuple(_row(row, table.units, wording) for row in table.rows)
    return Worklist(file, rows, (*table.warnings, *unread))


def _row(row: TypedRow, units: Mapping[str, str], wording: Wording) -> Row:
    role = _role(row, wording)
    if row["case"] and role not in ("sample", "set-aside"):
        raise InputError(
            f"{row.place}: a {role} names the case {quoted(row['case'])}. Only a sample has a case: "
            "correct the role, or clear the case."
        )
    if role == "sample" or row["item"]:
        row.need("case")
    compounds = _parts(row["compound"]) if role in ("standard", "control") else ()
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


def _parts(text: str) -> tuple[str, ...]:
    return tuple(filter(None, (" ".join(part.split()) for part in text.split(";"))))


def _times(row: TypedRow, count: int, unit: str) -> tuple[float | None, ...]:
    given = _parts(row["time"])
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
    if word not in _YES | _NO:
        raise InputError(f"{row.place}: under '{key}', write yes or no in place of {quoted(row[key])}.")
    return word in _YES

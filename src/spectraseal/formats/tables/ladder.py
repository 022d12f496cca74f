"""An alkane ladder as a chemist types it, or as AMDIS keeps it in a .cal file.

Each row has an alkane's number of carbon atoms and its retention time. These times are a scale for other peaks.
"""

import re
import unicodedata
from dataclasses import replace
from itertools import pairwise

from spectraseal.chromatography.retention_index import Alkane, Ladder
from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.tables.headings import minutes_in, plain
from spectraseal.formats.tables.typed import Column, TypedRow, TypedTable, has_headings, read_table
from spectraseal.formats.text.decoding import OPENING_BYTES, preview, quoted
from spectraseal.formats.text.numbers import to_number

# These limits are the project's own choices.
MAX_BYTES = 100_000  # a larger file is taken to be a run, and not a typed table
_MOST_CARBONS = 100
_LARGEST_TIME = 1e8  # in any unit
_EARLIEST, _LATEST_FIRST, _LATEST = 0.1, 60, 200  # the minutes between which a ladder's times are believed

_CARBONS = (
    "carbon, carbon #, carbon atoms, carbon count, # of carbons, # of carbon atoms, # carbons, # C, C, C #, Cn, "
    "nC, n, C atoms, chain length, C-Zahl, C-Atome, Kohlenstoffzahl, Kohlenstoffatome, Kettenlänge, carbone, "
    "carbones, nombre de carbones, carbono, carbonos, # de carbonos, carboni, koolstofgetal"
)
_OF_CARBON = (
    r"^(?:(?:anzahl|n[°º]\.? de|nombre de|n[uú]mero de) c(?:arbon\w*|-atome)?|kohlenstoff\w*|koolstof\w*)$|"
    r"углерод|炭素|碳|węgla"
)
_ALKANE = (
    "alkanes, n-alkane, n-alkanes, alkan, n-alkan, alcane, alcano, alkaan, hydrocarbon, name, compound, "
    "compound name, component, standard, analyte, substanz, verbindung, nom, composé, nombre, compuesto, nome"
)
_TIME = (
    "RT, tR, t, r.time, ret time, ret, retention, retention time, apex RT, peak RT, Zeit, Ret.-Zeit, Retentionszeit, "
    "RZ, temps, temps de rétention, tiempo, tiempo de retención, tempo, tempo di ritenzione, tempo de retenção, "
    "tijd, retentietijd, czas, czas retencji, время, время удерживания, 保持時間, 保留时间, 1st dimension time"
)
_ONLY_A_UNIT = r"^\W*(?:min(?:ut(?:es|en|os|i))?|sec(?:ond)?s?|sekunden|secondes|secondi|segundos)\W*$"
_IDENTITIES = (
    Column("carbons", tuple(_CARBONS.split(",")), pattern=_OF_CARBON),
    Column("index", ("RI", "KI", "LRI", "retention index", "Kovats", "Kovats index", "indice", "índice")),
    Column("formula", ("Formel", "Summenformel", "formule")),
    Column("alkane", tuple(_ALKANE.split(","))),
)
_COLUMNS = (
    Column("time", tuple(_TIME.split(",")), required=True, pattern=_ONLY_A_UNIT),
    Column("unit", ("units", "time unit", "Einheit", "unité", "unidad", "unità")),
    *_IDENTITIES,
)
# Time, index, net match, signal-to-noise and name.
_AMDIS_ROW = re.compile(
    r"\s*([0-9]+[.,][0-9]+)[ \t]+([0-9]{3,5}(?:[.,][0-9]*)?)(?:[ \t]+[0-9.,]+){2}[ \t]*(.*)"
)
_BARE_ROW = re.compile(r'(?mi)^[ \t"]*(?:n?-?C-?)?[0-9]{1,2}(?:H[0-9]+)?"?[,;|\t ]+"?[0-9][^#\n]*$')
_SUMMARY = re.compile(r"(?i)\W*(?:grand )?(?:totale?|summ?e?|gesamt|mean|average|mittelwert)\b")
_TYPED = "The alkanes' times were typed in a table, so no spectrum confirms their carbon numbers."

_SMALL = ("meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non")
_ONES = ("", "hen", "do", "tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
_TENS = ("dec", "cos", "triacont", "tetracont", "pentacont")
_STEMS = {
    **{stem: carbons for carbons, stem in enumerate(_SMALL, 1)},
    **{
        prefix + ten: 10 * tens + ones
        for tens, ten in enumerate(_TENS, 1)
        for ones, prefix in enumerate(_ONES)
    },
    **{"undec": 11, "eicos": 20, "icos": 20, "heneicos": 21, "henicos": 21, "untriacont": 31},
}


def recognises(file: RawFile, options: ReadOptions) -> bool:
    start = preview(file.data, OPENING_BYTES)
    if _AMDIS_ROW.match(start):
        return True
    if has_headings(file, [Column("m/z", required=True)], options):
        return False
    return _is_bare(start) or any(has_headings(file, _with(identity), options) for identity in _IDENTITIES)


def _is_bare(text: str) -> bool:
    """Whether it is rows of a carbon number and a time, with no headings."""
    first, *others = text.strip().split("\n")
    if (named := re.match(r'"?([^\W\d][\w -]*?)"?[,;|\t ]+"?[0-9]', first)) and _carbons_in(named[1]):
        return bool(others)
    return bool(re.match(r'[\s"]*(?:n?-?C-?)?[0-9]', first) and any(map(_BARE_ROW.match, others)))


def _with(identity: Column) -> list[Column]:
    """The columns that make a table a ladder. A column of names, formulas or indices also needs a time beside it."""
    found = replace(identity, required=True)
    return [found] if identity.key == "carbons" else [found, _COLUMNS[0]]


def read(file: RawFile, options: ReadOptions) -> Ladder:
    if _AMDIS_ROW.match(preview(file.data, OPENING_BYTES)):
        return Ladder(_in_order(_amdis(file), file.name), (_TYPED,))
    if not _is_bare(preview(file.data, OPENING_BYTES)) and not has_headings(file, _COLUMNS, options):
        raise InputError(
            f'{file.name}: a table of alkanes needs two columns, headed "Carbons" and "Time (min)".'
        )
    table = read_table(file, _COLUMNS, options, bare=("alkane", "time"))
    if len(table.headings) == 1:
        table = read_table(file, (), options, bare=("alkane", "time"))
    table = table.with_all_digits(("time", "index"))
    unit = _unit(table, file.name)
    found = [Alkane(_carbons(row), _minutes(row, unit), confirmed=False) for row in table.rows]
    alkanes = _in_order(found, file.name)
    if alkanes[0].carbons == 1 and plain(table.headings.get("carbons", "")) == "n":
        raise InputError(
            f'{file.name}: "n" may only number the rows. If it counts carbons, head it "Carbons".'
        )
    if unit is None:
        _require_plain_minutes(table, alkanes, file.name)
    if alkanes[-1].time < _EARLIEST:
        raise InputError(
            f"{file.name}: its last alkane would come at {alkanes[-1].time:.2g} min. Check the unit, and write the "
            "times with no mark between thousands."
        )
    return Ladder(alkanes, (*table.warnings, _TYPED))


def _require_plain_minutes(table: TypedTable, alkanes: tuple[Alkane, ...], name: str) -> None:
    """A time with no unit is taken for minutes only where nothing suggests another."""
    own = {_own_unit(row)[1] for row in table.rows}
    if None not in own:
        return
    if own - {None, 1.0}:
        cause = "some times have a unit and others none"
    elif alkanes[0].time > _LATEST_FIRST or alkanes[-1].time > _LATEST:
        cause = f"states no unit, and {alkanes[0].time:g} to {alkanes[-1].time:g} is too late for minutes"
    else:
        return
    raise InputError(f'{name}: {cause}. Head the times "Time (s)" or "Time (min)".')


def _amdis(file: RawFile) -> list[Alkane]:
    found = []
    for number, line in enumerate(preview(file.data, MAX_BYTES).split("\n"), 1):
        if line.strip(" \t\x1a"):
            cells = _AMDIS_ROW.fullmatch(line.rstrip())
            values = dict(zip(("time", "index", "alkane"), cells.groups(), strict=True)) if cells else {}
            row = TypedRow(f"{file.name}, line {number}", number, values, line)
            found.append(Alkane(_carbons(row), _minutes(row, 1.0), confirmed=False))
    return found


def _unit(table: TypedTable, name: str) -> float | None:
    """The minutes in the unit that the heading, a row of units or a title gives the times."""
    stated = [unit for unit in table.units.get("time", "").split("; ") if unit]
    stated += filter(minutes_in, [table.headings.get("time", "")])
    for title in table.titles:
        words = re.findall(
            r"(?i)(?:\bin |\ben |[(\[]|\b(?:units?|rt|times?)\W+|^\W*(?=\w+\W*$))(?=([^\W\d]+))", title.text
        )
        stated += filter(minutes_in, words) if not stated else []
    units = set(map(minutes_in, stated))
    if None in units or len(units) > 1:
        raise InputError(
            f"{name}: the times are in {quoted(' and '.join(stated))}, which is not one known unit. "
            'Head them "Time (min)" or "Time (s)".'
        )
    return units.pop() if units else None


def _number(text: str) -> float | None:
    # No alkane elutes after 1,000 minutes, so a comma or a point is a decimal mark.
    return to_number(text.replace(",", ".")) or to_number(text) or to_number(text, ",")


def _own_unit(row: TypedRow) -> tuple[str, float | None]:
    """The row's time, and the minutes in the unit that follows it or has a column of its own."""
    cell = unicodedata.normalize("NFKC", f"{row['time']} {row['unit']}".strip())
    own = re.fullmatch(r"(.*[0-9])\s*([^\W\d]+)\.?", cell)
    return (own[1], minutes_in(own[2])) if own and minutes_in(own[2]) else (cell, None)


def _minutes(row: TypedRow, unit: float | None) -> float:
    cell, own = _own_unit(row)
    if own and unit not in (None, own):
        raise InputError(f"{row.place}: {quoted(row['time'])} is not in the unit that heads its column.")
    time, unit = _number(cell), own or unit
    if not time or not 0 < time < _LARGEST_TIME:
        raise _not_an_alkane(row)
    return time / round(1 / unit) if unit and unit < 1 else time * (unit or 1)


def _carbons(row: TypedRow) -> int:
    """The row's number of carbon atoms. Its name, formula, index and number must all agree."""
    index = _number(row["index"].replace(",", "") if re.fullmatch(r"\d,\d00", row["index"]) else row["index"])
    told = [_carbons_in(row["carbons"])] if row["carbons"] else []
    told += [index and index / 100] if row["index"] else []
    told += filter(None, (_carbons_in(row["formula"]), _carbons_in(row["alkane"])))
    if (
        not told
        or _SUMMARY.match(row.text)
        or any(carbons not in range(1, _MOST_CARBONS + 1) for carbons in told)
    ):
        raise _not_an_alkane(row)
    if len(set(told)) > 1:
        raise InputError(f"{row.place}: {quoted(row.text)} gives two different carbon numbers. Correct one.")
    return int(told[0] or 0)


def _carbons_in(cell: str) -> float | None:
    """The number of carbon atoms in 11, C11, nC11, C11H24 or an alkane's name. A formula of anything else gives -1."""
    if (number := _number(cell)) is not None:
        return number
    for part in re.split(r"[()]", cell):
        text = plain(part)
        if match := re.fullmatch(
            r"(?:n?al[kc]ane?)?n?c([0-9]{1,3})(?:h([0-9]{1,3}))?(?:n?al[kc]ane?)?", text
        ):
            return int(match[1]) if match[2] in (None, str(2 * int(match[1]) + 2)) else -1
        name = re.fullmatch(r"(.+)a(?:ne?|no|an)", text.replace("k", "c"))
        if name and (carbons := _STEMS.get(name[1]) or _STEMS.get(name[1].removeprefix("n"))):
            return carbons
    return None


def _not_an_alkane(row: TypedRow) -> InputError:
    return InputError(
        f"{row.place}: {quoted(row.text)} is not a carbon number from 1 to {_MOST_CARBONS} and a time. "
        "Correct or remove it."
    )


def _in_order(found: list[Alkane], name: str) -> tuple[Alkane, ...]:
    alkanes = tuple(sorted(found, key=lambda alkane: alkane.carbons))
    if len(alkanes) < 2:
        raise InputError(f"{name}: a ladder needs at least two alkanes. Add the others' rows.")
    for lighter, heavier in pairwise(alkanes):
        if lighter.carbons == heavier.carbons or heavier.time <= lighter.time:
            raise InputError(
                f"{name}: C{lighter.carbons} at {lighter.time:g} min and C{heavier.carbons} at "
                f"{heavier.time:g} min are out of order. Give each alkane once, and check the times."
            )
    return alkanes

"""A table of ion counts, which says for each m/z how many of a library's spectra have that ion."""

import re
import unicodedata
from dataclasses import replace

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.tables.typed import Column, TypedRow, TypedTable, read_table
from spectraseal.formats.text.decoding import quoted

_SHARE = (
    r"[%‰]|per.?cent|per.?mil|\bpct\b|pro[zc]ent|promille|pour.?cent|por.?c[ie]e?nt|процент|\brel(?:ativ\w*)?\b|"
    r"\bnorm\w*|fraction|proportion|probabilit|\bshare\b|anteil|\bppm\b|\bper \d+|\bn ?/ ?t\b"
)
_AS_SHARES = rf"(?:^\W*|\b(?:in|as|en|als|are|units?)\W+|[(\[])(?:{_SHARE})"
_MULTIPLE = r"thousand|hundred|million|tausend|\btsd|\bmil(?:es|liers)?\b|^k$|000|10\W?[0-9]"
_COUNTED = "count counts n # spectra occurrences anzahl spektren nombre recuento cantidad conteggio aantal"
_FREQUENCY = "frequency freq häufigkeit haeufigkeit fréquence frecuencia frequenza"
_COLUMNS = (
    Column(
        "m/z", ("m/e", "mass", "masse", "masa", "massa", "ion", "nominal mass", "nominal m/z"), required=True
    ),
    Column("share", pattern=_SHARE),
    Column("count", (*_COUNTED.split(), "number of spectra", "no. spectra", "spectra count")),
    Column("frequency", tuple(_FREQUENCY.split())),
)
_TOTAL_WORD = r"(?:total(?:e| spectra| number of spectra)?|gesamt(?:zahl)?|totaal|t)"
_TOTAL = re.compile(
    rf"""[#\s"]*(?:{_TOTAL_WORD}["\s]*[,;:=|\s][,;:=|\s"]*(\d.*?)|(\d.*?)[,;|\s]+{_TOTAL_WORD})[,;|\s"]*""",
    re.I,
)
_MZ = re.compile(r"([0-9]{1,6})(?:[.,]0+)?")
# Three zeros after the mark could be decimals or thousands, so they are not accepted.
_COUNT = re.compile(r"([0-9]{1,12})(?:[.,](?:0{1,2}|0{4,}))?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:([ '’])[0-9]{3})(?:\1[0-9]{3}){0,2}")
_EXPONENT = re.compile(r"([0-9])[.,]([0-9]{1,15})[eE]\+?([0-9]{1,2})")
_NEVER_SHARES = (
    "Percentages and fractions are never taken as counts. Give the number of spectra with each ion."
)
_LARGE_LIBRARY = 1000  # so many spectra always share some ion more than 100 times; the project's own choice


def read_counts(
    file: RawFile, total: int | None = None, options: ReadOptions = NO_OPTIONS
) -> tuple[dict[int, int], int]:
    """The count of each m/z, and the number of spectra in the library: `total`, or a Total row's."""
    table = read_table(file, _COLUMNS, options, bare=("m/z", "count"), is_aside=_is_total)
    key = _count_key(table, file.name)
    if not key:
        table, key = read_table(file, (), options, bare=("m/z", "count"), is_aside=_is_total), "count"
    table = _without_thousands(table.with_all_digits(("m/z", key)), key)
    counts: dict[int, int] = {}
    for row in table.rows:
        if not (row["m/z"] and row[key]):
            raise InputError(
                f"{row.place}: expected two columns, m/z and count, and found {quoted(row.text)}. Remove notes, "
                "and write 0 for an ion that never occurs."
            )
        mz = _whole(row["m/z"], _MZ, "m/z", row.place)
        if mz in counts:
            raise InputError(f"{row.place}: m/z {mz} is listed twice. Keep one row for each m/z.")
        counts[mz] = _whole(row[key], _COUNT, "count", row.place)
    if not counts:
        raise InputError(
            f"{file.name}: no rows of m/z and count were found. Save the table as two-column CSV."
        )
    total = _total(table.aside, total, counts, file.name)
    if (
        "count" not in table.headings
        and len(counts) > 2
        and 0 < max(counts.values()) <= 100
        and total > _LARGE_LIBRARY
    ):
        raise InputError(
            f"{file.name}: no ion has more than {max(counts.values())} of {total:,} spectra, so these look like "
            f"percentages. {_NEVER_SHARES} If they are counts, head their column 'Count'."
        )
    return counts, total


def _is_total(row: CellRow) -> bool:
    return bool(_TOTAL.fullmatch(row.text[: limits.LONGEST_LABEL]))


def _count_key(table: TypedTable, name: str) -> str:
    """The column that holds the counts, or "" if no heading says."""
    key = next((key for key in ("count", "frequency") if key in table.headings), "")
    said = [table.units.get(key, "")] if key else [table.headings.get("share", ""), *table.units.values()]
    titles = [row.text for row in table.titles if not re.search(r"[0-9] ?%", row.text)]
    # Above a column that is headed as counts, a title counts against them only if it names their unit.
    said += [text for text in titles if "count" not in table.headings or re.search(_AS_SHARES, text, re.I)]
    for text in said:
        if re.search(_SHARE, text, re.I):
            raise InputError(f"{name}: {quoted(text)} says that its numbers are shares. {_NEVER_SHARES}")
    for unit in table.units.get(key, "").split("; "):
        if re.search(_MULTIPLE, unit, re.I):
            raise InputError(f"{name}: its counts are in {quoted(unit)}. Give the whole number of spectra.")
    return key


def _without_thousands(table: TypedTable, key: str) -> TypedTable:
    """Remove the marks between thousands. A total such as 147.198 is no fraction, so it shows which mark that is."""
    for mark in ".,":
        grouped = re.compile(rf"(?<![0-9])[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+$")
        marked = [row for row in table.rows if mark in row[key]]
        if marked and all(grouped.match(row[key]) for row in marked):
            totals = [(row, found) for row in table.aside if (found := grouped.search(row.text))]
            if totals and len(totals) == len(table.aside):
                rows = (
                    replace(row, cells={**row.cells, key: row[key].replace(mark, "")}) for row in table.rows
                )
                aside = (replace(row, text=f"Total {found[0].replace(mark, '')}") for row, found in totals)
                return replace(table, rows=tuple(rows), aside=tuple(aside))
    return table


def _total(rows: tuple[TypedRow, ...], given: int | None, counts: dict[int, int], name: str) -> int:
    total = given
    for row in rows:
        match = _TOTAL.fullmatch(row.text[: limits.LONGEST_LABEL])
        stated = _whole((match[1] or match[2]) if match else "", _COUNT, "total", row.place)
        if total not in (None, stated):
            raise InputError(f"{row.place}: the total is {stated} here, but was also given as {total}.")
        total = stated
    if total is None:
        raise InputError(
            f"{name}: the number of spectra in the library is not stated. Add a row such as 'Total,5832'."
        )
    # A spreadsheet's sum of the column would make every ion seem rarer than it is.
    if given is None and total == sum(counts.values()) > max(counts.values()):
        raise InputError(
            f"{rows[0].place}: this total is the sum of the counts, and not the number of spectra in the "
            "library. Put that number in its place."
        )
    return total


def _whole(cell: str, pattern: re.Pattern[str], what: str, place: str) -> int:
    cell = unicodedata.normalize("NFKC", cell)
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    # A spreadsheet's 3.10E+03 may be a rounded 3104, so such a count must show every digit.
    if (power := _EXPONENT.fullmatch(cell)) and len(power[2]) >= (places := int(power[3])):
        cell = f"{power[1]}{power[2][:places]}" + f".{power[2][places:]}" * bool(power[2][places:].strip("0"))
    if not (match := pattern.fullmatch(cell)):
        raise InputError(
            f"{place}: the {what} {quoted(cell)} is not a plain whole number. Give nominal m/z and numbers of "
            "spectra, with no fractions, percentages or thousands separators."
        )
    return int(match[1])

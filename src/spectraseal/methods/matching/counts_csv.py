"""Read a lab's own ion counts: rows of m/z and count, under any title rows."""

import codecs
import csv
import re
import unicodedata

from spectraseal.errors import InputError

_LARGEST = 5_000_000  # bytes; a real table has a few thousand short rows
_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_TOTAL = re.compile(r"""[#\s"]*(?:total(?: spectra)?|t)["\s]*[,;:=|\s][,;:=|\s"]*(\d.*?)[,;|\s"]*""", re.I)
_MZ = re.compile(r"([0-9]{1,6})(?:[.,]0+)?")
# Three zeros after the mark could be decimals or thousands, so they are not accepted.
_COUNT = re.compile(r"([0-9]{1,12})(?:[.,](?:0{1,2}|0{4,}))?")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}(?:([ '’])[0-9]{3})(?:\1[0-9]{3}){0,2}")
_EXPONENT = re.compile(r"([0-9])[.,]([0-9]{1,15})[eE]\+?([0-9]{1,2})")
_COUNT_TITLE = re.compile(r"counts?|n|spectra|frequency|occurrences", re.I)
_NUMERIC = re.compile(r"[-+]?[0-9][0-9.,eE+\-\s]*")
_MZ_TITLE = re.compile(r"m/?[ze]|mass|ion", re.I)


def read_counts(data: bytes, label: str, total: int | None) -> tuple[dict[int, int], int]:
    """The count of each m/z, and the number of spectra in the library."""
    if len(data) > _LARGEST:
        raise InputError(f"{label}: too large for a table of counts. Give one row for each m/z.")
    counts: dict[int, int] = {}
    titles: list[str] = []
    total_row = ""  # where the total comes from, if only the file gives it
    for number, line in enumerate(re.split(r"\r\n|\r|\n", _text(data)), 1):
        place = f"{label}, line {number}"
        cells = _cells(line, place)
        if len(cells) == len(titles) > 2 and (columns := _titled_columns(titles)):
            cells = [cells[column] for column in columns]
        elif (
            len(cells) == len(titles) == 2
            and _MZ_TITLE.fullmatch(titles[1])
            and not _MZ_TITLE.fullmatch(titles[0])
        ):
            cells.reverse()
        if match := _TOTAL.fullmatch(";".join(cells)[:200] if len(cells) == 2 else line[:200]):
            stated = _whole(match[1], _COUNT, "total", place)
            if total not in (None, stated):
                raise InputError(f"{place}: the total is {stated} here, but was also given as {total}.")
            if total is None:
                total, total_row = stated, place
            continue
        if not cells or line.lstrip().startswith("#"):
            continue
        if not counts and not _starts_data(cells):
            titles = _cells(line, place) if len(cells) > 1 else titles
            continue
        if len(cells) != 2:
            raise InputError(
                f"{place}: expected two columns, m/z and count, and found {len(cells)}. Remove "
                "other columns, "
                "notes and thousands separators, and write 0 for an ion that never occurs."
            )
        mz_cell, count_cell = cells
        mz = _whole(mz_cell, _MZ, "m/z", place)
        if mz in counts:
            raise InputError(f"{place}: m/z {mz} is listed twice. Keep one row for each m/z.")
        counts[mz] = _whole(count_cell, _COUNT, "count", place)
    if not counts:
        raise InputError(f"{label}: no rows of m/z and count were found. Save the table as two-column CSV.")
    if total is None:
        raise InputError(
            f"{label}: the number of spectra in the library is not stated. Add a row such as 'Total,5832'."
        )
    # A spreadsheet's sum of the column would make every ion seem rarer than it is.
    if total_row and total == sum(counts.values()) > max(counts.values()):
        raise InputError(
            f"{total_row}: this total is the sum of the counts, and not the number of spectra in the "
            "library. Put that number in its place."
        )
    return counts, total


def _text(data: bytes) -> str:
    """Only digits and separators are read, and every 8-bit encoding in use writes those alike."""
    encoding = next((name for mark, name in _BOMS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and data.count(0) > len(data) // 4:
        encoding = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return unicodedata.normalize("NFKC", data.decode(encoding, errors="replace"))


def _titled_columns(titles: list[str]) -> list[int]:
    """The columns of m/z and of counts among others, if the titles name one of each."""
    found = [
        [at for at, title in enumerate(titles) if kind.fullmatch(title)] for kind in (_MZ_TITLE, _COUNT_TITLE)
    ]
    return [columns[0] for columns in found] if all(len(columns) == 1 for columns in found) else []


def _cells(line: str, place: str) -> list[str]:
    separator = next((mark for mark in "\t;|," if mark in line), None)
    try:
        cells = line.split() if separator is None else next(csv.reader([line], delimiter=separator))
    except csv.Error as error:
        raise InputError(f"{place}: not a CSV row ({error}).") from None
    return [cell.strip() for cell in cells if cell.strip()]


def _starts_data(cells: list[str]) -> bool:
    """A title may start with a number, but a damaged first row must not pass for a title."""
    numeric = [bool(_NUMERIC.fullmatch(cell)) for cell in cells]
    if len(cells) == 1:
        return bool(_MZ.fullmatch(cells[0]) or re.fullmatch(r"[0-9]+\s+[0-9]+", cells[0]))
    return numeric[0] and (len(cells) == 2 or numeric[1])


def _whole(cell: str, pattern: re.Pattern[str], what: str, place: str) -> int:
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped[1], "")
    # A spreadsheet's 3.10E+03 may have lost its last digit, so the digits must reach the units.
    if (power := _EXPONENT.fullmatch(cell)) and len(power[2]) >= (places := int(power[3])):
        cell = f"{power[1]}{power[2][:places]}" + f".{power[2][places:]}" * bool(power[2][places:].strip("0"))
    if not (match := pattern.fullmatch(cell)):
        raise InputError(
            f"{place}: the {what} '{cell[:40]}' is not a plain whole number. Give nominal m/z and numbers of "
            "spectra, with no fractions, percentages or thousands separators."
        )
    return int(match[1])

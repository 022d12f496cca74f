"""The two layouts of a JCAMP-DX table: pairs of m/z and abundance, `(XY..XY)`, or abundances alone, `(X++(Y..Y))`.

In the second layout the m/z are evenly spaced, and the abundances may be compressed (McDonald & Wilks 1988). A letter
then replaces a number's sign and first digit. It also says whether the number is a value (SQZ), a difference from the
value before (DIF), or a count of how often the last item occurs (DUP).
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.scans.assembly import damaged
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.numbers import to_peaks
from spectraseal.spectra.spectrum import Floats

_DIGITS = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)"
_PLAIN_ITEM = re.compile(rf"[-+]?{_DIGITS}(?:[Ee][-+]?[0-9]{{1,3}})?|[^\s,;]")
_PACKED_ITEM = re.compile(rf"[-+]?{_DIGITS}(?:[Ee][-+][0-9]{{1,3}})?|[@%A-Za-s][0-9]*+\.?[0-9]*+|[^\s,;]")
_SQZ = dict(zip("ihgfedcba@ABCDEFGHI", range(-9, 10), strict=True))
_DIF = dict(zip("rqponmlkj%JKLMNOPQR", range(-9, 10), strict=True))
_DUP = dict(zip("STUVWXYZs", range(1, 10), strict=True))
_NOT_PLAIN = re.compile(r"[^-+0-9.eE\s]")
_NOTE_START = re.compile(r'["<A-Za-z]')
_NOTE = re.compile(r'"[^"\n]{0,200}+"|<[^>\n]{0,200}+>')
_BARE_NOTE = re.compile(r"(?m)^([ \t]*+[0-9.]++[ \t,]++[0-9.]++)[ \t,]++\[?[A-Za-z]\S*+[ \t]*+$")
_SEPARATORS = str.maketrans(",;()", "    ")
_ROUNDING = 1e-9  # what adding up differences can lose


@dataclass(frozen=True, slots=True)
class Rows:
    """A table's text without comments, and where it starts."""

    text: str
    name: str
    line: int

    @property
    def place(self) -> str:
        return f"{self.name}, line {self.line:,}"

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.text.split("\n"), self.line)


def without_notes(rows: Rows, *, is_counted: bool) -> Rows:
    """Remove the notes beside the peaks.

    An unquoted word counts as a note only if the file states how many peaks it has.
    """
    if not _NOTE_START.search(rows.text):
        return rows
    text = _NOTE.sub("", rows.text)
    text = _BARE_NOTE.sub(r"\1", text) if is_counted else text
    return rows if text == rows.text else Rows(text, rows.name, rows.line)


def pairs(rows: Rows, stated: int | None, width: int = 2) -> tuple[Floats, Floats]:
    """The first two of every `width` numbers. The stated number of peaks reveals decimal commas and lost lines."""
    spaced = rows.text.translate(_SEPARATORS)
    words = spaced.split()
    if len(words) % width or (stated is not None and len(words) != width * stated):
        expected = "whole peaks" if stated is None else f"the {stated:,} peaks that NPOINTS states"
        raise InputError(
            f"{rows.place}: the table's {len(words):,} numbers are not {expected}. It may be cut short, or "
            "have decimal commas where JCAMP-DX needs points. Export it again."
        )
    values = _plain_values(spaced, words)
    if values is None:
        cells = [(line, word) for line, text in rows.lines() for word in text.translate(_SEPARATORS).split()]
        return to_peaks(cells[0::width], cells[1::width], ".", f"{rows.name}, line")  # names the bad line
    x, y = values[0::width], values[1::width]
    steps = np.diff(x)
    in_order = (steps > 0).all() or (steps < 0).all()
    if stated is None and (
        re.search(r",[0-9]++(?:,|;[0-9]++,[0-9]++,)", rows.text) or not (in_order or _has_pair_lines(spaced))
    ):
        raise InputError(
            f"{rows.place}: the table has no NPOINTS and is not plain pairs in order of m/z, so its commas "
            "could be decimal marks or separators. Use decimal points, and add ##NPOINTS= with the peak count."
        )
    return x, y


def one_pair_a_line(rows: Rows, stated: int) -> tuple[Floats, Floats] | None:
    """Some programs label a list of pairs as (X++(Y..Y)).

    If each line has one m/z and one abundance, read them as pairs.
    """
    spaced = rows.text.translate(_SEPARATORS)
    words = spaced.split()
    values = _plain_values(spaced, words) if len(words) == 2 * stated and _has_pair_lines(spaced) else None
    if values is None or not (np.diff(values[0::2]) != 0).all():
        return None
    return values[0::2], values[1::2]


def _has_pair_lines(spaced: str) -> bool:
    return all(len(line.split()) in (0, 2) for line in spaced.split("\n"))


def _plain_values(spaced: str, words: list[str]) -> Floats | None:
    try:
        values = None if _NOT_PLAIN.search(spaced) else np.array(words, dtype=np.float64)
    except ValueError:
        return None
    return values if values is not None and ((values >= 0) & (values <= limits.MAX_ABUNDANCE)).all() else None


def ordinates(rows: Rows, x: Floats, x_factor: float) -> Floats:
    """The abundance at each m/z of `x`. Each line's first m/z, and any repeat of the last value, is checked."""
    if not re.search(r"[@%A-DF-Za-df-s]", rows.text):
        try:
            return _ordinates(rows, x, x_factor, _PLAIN_ITEM)
        except InputError:
            if not re.search(r"[Ee][^-+]", rows.text + " "):  # in JCAMP's compressed form, E is the digit 5
                raise
    return _ordinates(rows, x, x_factor, _PACKED_ITEM)


def _ordinates(rows: Rows, x: Floats, x_factor: float, item: re.Pattern[str]) -> Floats:
    values: list[float] = []
    slack = abs(x[-1] - x[0]) / max(len(x) - 1, 1) / 2 + abs(x_factor)
    repeats_last = False
    for line, text in rows.lines():
        items = item.findall(text)
        if not items:
            continue
        place = f"{rows.name}, line {line:,}"
        position = len(values) - repeats_last
        row, ends_in_difference = _decode(items[1:], len(x) - position, place)
        if not row:
            raise damaged(place, "the line has no abundance")
        if abs(_value(items[0], place) * x_factor - x[position]) > slack:
            raise damaged(
                place, f"the line should start at m/z {x[position]:g}, so a line is lost or repeated"
            )
        if repeats_last and not math.isclose(row[0], values[-1], rel_tol=_ROUNDING, abs_tol=_ROUNDING):
            raise damaged(
                place, f"its check value is {row[0]:g}, but the line before ends with {values[-1]:g}"
            )
        values[position:] = row
        repeats_last = ends_in_difference
    if len(values) != len(x):
        raise damaged(rows.place, f"the table has {len(values):,} values where NPOINTS states {len(x):,}")
    return np.array(values, dtype=np.float64)


def _decode(items: list[str], room: int, place: str) -> tuple[list[float], bool]:
    row: list[float] = []
    difference: float | None = None
    for item in items:
        letter, rest = item[0], item[1:]
        if (letter in _DIF or letter in _DUP) and not row:
            raise damaged(place, f"{quoted(item)} has no value before it")
        if letter in _DUP:
            more = min(_value(f"{_DUP[letter]}{rest}", place) - 1, room)
            for _ in range(int(more)):
                row.append(row[-1] + (difference or 0))
        elif letter in _DIF:
            difference = _value(f"{_DIF[letter]}{rest}", place)
            row.append(row[-1] + difference)
        else:
            difference = None
            row.append(_value(f"{_SQZ[letter]}{rest}" if letter in _SQZ else item, place))
        if len(row) > room:
            raise damaged(place, "the table has more values than NPOINTS states")
    return row, difference is not None


def _value(item: str, place: str) -> float:
    try:
        return float(item)
    except ValueError:
        raise damaged(place, f"{quoted(item)} is not a number") from None

"""The lines of peaks in an MSP, MSL or ELU record.

A line may have one pair of m/z and abundance or many. Spaces, tabs, commas, colons, semicolons or brackets separate
them, and each pair may be followed by a note. A comma can separate two numbers or be inside one number, so both
readings are tried.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import ReadOptions
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.numbers import Cell, is_number, read_peaks, repeated_mz, rough_number, to_number
from spectraseal.spectra.spectrum import Floats

_NUMBER = r"[0-9]++(?>\.[0-9]*+)?+"
# Lines that can be read in one way only, and so in bulk.
PLAIN_LINES = (
    rf"(?>{_NUMBER}[ \t]{_NUMBER}\n"
    rf"|[ \t]*+(?>{_NUMBER}[ \t:]++{_NUMBER}(?:[ \t;]++|(?=\n)))++\n"
    rf"|[ \t]*+(?>\( *+{_NUMBER} ++{_NUMBER} *+\) *+)++\n)++"
)
_TO_SPACES = str.maketrans("():;", "    ")

_QUOTED = re.compile(r'"[^"]*"')
_GROUP_END = re.compile(r"[;()\[\]{}|]")
_TOKEN = {True: re.compile(r"[^\s:,]+"), False: re.compile(r"[^\s:]+")}
_FREE_TOKEN = re.compile(r"[^\s:,;()\[\]{}|]+")
_INNER_COMMA = re.compile(r"[0-9],[0-9]")
# One pair, then a note with no quotes: a formula, an ion's name or a question mark.
_NOTED = re.compile(r"\s*([0-9][0-9.,eE+-]*+[ \t]++[0-9][0-9.,eE+-]*+)[ \t]++[A-Za-z?\[#*].*")
_PAIR_IN_NOTE = re.compile(r"[\s;(][0-9][0-9.]*+\s++[0-9]")
# AMDIS marks a peak that may belong to a neighbour, as in (16,15 N0.2).
_AMDIS_FLAG = re.compile(r"(?<=[0-9]) [A-Z][0-9.]*+(?= ?\))")
_NULL = re.compile(r"\bNULL\b")


@dataclass(slots=True)
class _Reading:
    mz: list[Cell] = field(default_factory=list)
    abundance: list[Cell] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def plain_peaks(text: str, count: int | None) -> tuple[Floats, Floats] | None:
    """The peaks of lines that match PLAIN_LINES, or None if they need the checks of `any_peaks`."""
    numbers = np.fromstring(text.translate(_TO_SPACES), sep=" ")
    if numbers.size // 2 != count or count > limits.MAX_PEAKS:
        return None
    mz, abundance = numbers.reshape(-1, 2).T.copy()
    if np.count_nonzero(mz[1:] <= mz[:-1]) or not 0 < mz[0] <= mz[-1] <= limits.MAX_MZ:
        return None
    return (mz, abundance) if abundance[abundance.argmax()] <= limits.MAX_ABUNDANCE else None


def any_peaks(
    lines: list[tuple[int, str]], count: int | None, options: ReadOptions, where: str, warnings: list[str]
) -> tuple[Floats, Floats, int]:
    """The peaks of any numbered peak lines, and how many pairs they list."""
    if lines:
        # Check the limit before any slow work. A peak takes at most four words: two numbers and a short note.
        words = sum(len(line.split()) for _, line in lines if len(line) > limits.LONG_LINE)
        limits.require_within(
            max(len(lines), words // 4), limits.MAX_PEAKS, "peaks in one spectrum", f"{where} {lines[0][0]}"
        )
    bare = _without_notes(lines, warnings)
    try:
        reading = _choose_reading(bare, count, options, where)
    except InputError:
        if (free := _free_form(bare, count)) is None:
            raise
        reading = free
    warnings += reading.warnings
    mz, abundance = read_peaks(reading.mz, reading.abundance, options, where)
    listed = len(reading.mz)
    if (
        listed != count
        and listed > len(lines)
        and not any(re.search(r"[(\[{:]|[0-9] +[0-9.]+ *[;,]", line) for _, line in lines)
    ):
        _require_rising(reading.mz, where)
    if count is not None and listed > count:
        repeat = np.flatnonzero((mz[1:] == mz[:-1]) & (abundance[1:] == abundance[:-1]))
        if listed - repeat.size == count:
            warnings.append(f"The peak at m/z {mz[repeat[0]]:g} is written twice, and was read once.")
            mz, abundance, listed = np.delete(mz, repeat), np.delete(abundance, repeat), count
    warnings += repeated_mz(mz)
    return mz, abundance, listed


def _free_form(lines: list[tuple[int, str]], count: int | None) -> _Reading | None:
    """NIST allows any separators and line ends between the numbers.

    Such a list is accepted only if it has the stated number of peaks, in rising m/z.
    """
    cells: list[Cell] = [(number, token) for number, line in lines for token in _FREE_TOKEN.findall(line)]
    if count is None or count < 2 or len(cells) != 2 * count or any(_is_open(line) for _, line in lines):
        return None
    if any(first[0] != second[0] for first, second in zip(cells[::2], cells[1::2], strict=True)) and len(
        cells
    ) != len(lines):
        return None  # a pair that is split over two lines, among others that are not, is damage
    mz = np.array([to_number(token) for _, token in cells[::2]], dtype=np.float64)
    return _Reading(cells[::2], cells[1::2]) if (np.diff(mz) > 0).all() else None


def _is_open(line: str) -> bool:
    return sum(map(line.count, "([{")) > sum(map(line.count, ")]}"))


def _require_rising(mz: list[Cell], where: str) -> None:
    """Refuse several numbers on each line unless their m/z rise, because they may be the columns of a table."""
    for (_, before), (number, value) in pairwise(mz):
        if rough_number(value) < rough_number(before):
            raise InputError(
                f"{where} {number}: read as pairs, m/z falls from {before} to {value}, so these may be "
                'columns. Put headings such as "m/z" above a table, or a correct Num Peaks line above '
                "pairs."
            )


def _without_notes(lines: list[tuple[int, str]], warnings: list[str]) -> list[tuple[int, str]]:
    bare, flagged, noted = [], 0, False
    for number, line in lines:
        line, flags = _AMDIS_FLAG.subn("", line)
        flagged += flags
        line, notes = _QUOTED.subn(" ", line)
        if (match := _NOTED.fullmatch(line)) and not _PAIR_IN_NOTE.search(line, match.end(1)):
            line, notes = match[1], 1
        noted |= notes > 0
        line, nulls = _NULL.subn(" ", line)
        if nulls:
            warnings.append(f'The word "NULL" among the peaks on line {number} was skipped.')
        bare.append((number, line))
    if flagged:
        warnings.append("Peaks that AMDIS flags as uncertain are included.")
    if noted:
        warnings.append("The notes beside the peaks were not kept.")
    return bare


def _choose_reading(
    lines: list[tuple[int, str]], count: int | None, options: ReadOptions, where: str
) -> _Reading:
    inner = next(((number, line) for number, line in lines if _INNER_COMMA.search(line)), None)
    if inner is None:
        return _pairs(lines, True, count, where)
    readings, errors = [], []
    for comma_separates in (True, False):
        try:
            readings.append(_pairs(lines, comma_separates, count, where))
        except InputError as error:
            errors.append((error, comma_separates))
    if not readings:
        # Report the error as the line was meant. If spaces separate its numbers, its commas are inside the numbers.
        raise errors[bool(re.search(r"[0-9]\s+[0-9]", inner[1]))][0]
    readings = [reading for reading in readings if len(reading.mz) == count] or readings
    if len(readings) == 1:
        return readings[0]
    if options.decimal is None:
        raise InputError(
            f"{where} {inner[0]}: in {quoted(inner[1])} a comma may be a decimal mark or may separate m/z from "
            "abundance. Give --decimal comma for the first, or --decimal point for the second."
        )
    return readings[options.decimal == "comma"]


def _pairs(lines: list[tuple[int, str]], comma_separates: bool, count: int | None, where: str) -> _Reading:
    reading, find = _Reading(), _TOKEN[comma_separates].findall
    split = [[tokens for group in _GROUP_END.split(line) if (tokens := find(group))] for _, line in lines]
    if (
        len(lines) == count
        and not (comma_separates and any("," in line and len(line.split()) == 2 for _, line in lines))
        and all(len(groups) == 1 and len(groups[0]) == 3 for groups in split)
        # 9 000 is one number with a space between its thousands.
        and not all(
            re.fullmatch(r"[0-9]{1,3} [0-9]{3}([.,][0-9]*)?", " ".join(groups[0][1:])) for groups in split
        )
    ):
        split = [[groups[0][:2]] for groups in split]
        reading.warnings.append("Each peak has a third value, which was not read.")
    for (number, line), groups in zip(lines, split, strict=True):
        if len(groups) == 2 and len(groups[0]) == len(groups[1]) == 1 and ";" in line:
            groups = [groups[0] + groups[1]]
        is_open = _is_open(line)
        for tokens in groups:
            if is_open or len(tokens) % 2 or not (comma_separates or all(map(is_number, tokens))):
                raise InputError(
                    f"{where} {number}: {quoted(line)} is not pairs of m/z and abundance. "
                    "The file may be cut short here. Correct the line, or export the file again."
                )
            reading.mz += [(number, token) for token in tokens[::2]]
            reading.abundance += [(number, token) for token in tokens[1::2]]
        limits.require_within(len(reading.mz), limits.MAX_PEAKS, "peaks in one spectrum", f"{where} {number}")
    return reading

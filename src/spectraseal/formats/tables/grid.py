"""Cut a table's text into rows and cells, whatever separates them."""

import csv
import re
from typing import NamedTuple

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.text.numbers import is_number


class CellRow(NamedTuple):
    """A row with something in it. Cells are trimmed, and empty ones at the end are dropped."""

    line: int
    cells: list[str | float]
    separator: str = "\t"

    @property
    def text(self) -> str:
        return self.separator.join(str(cell) for cell in self.cells if cell != "")

    def cell(self, column: int) -> str | float:
        return self.cells[column] if column < len(self.cells) else ""


_SPACE = " "
_SEPARATORS = ("\t", ";", "|", _SPACE, ",")
# These choices, which are the project's own, govern how the separator is found.
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 60, 2000  # how many lines are tried, and how much of each
_NEARLY_BEST = 0.75  # an earlier separator wins if it splits this share as many lines as the best one does
TITLE_ROWS = 50  # how far down a file its table is expected to start
_TWO_NUMBERS = re.compile(r"[0-9][^0-9A-Za-z]+[0-9]")
# Under single spaces, a heading such as "Rel. Intensity (%)" or "Rep 1" is still one cell.
_HEADING = re.compile(
    r"(?:(?:rel|abs|relative|absolute|norm|normali[sz]ed|ret|retention|theo)\.? )?"
    r"\S+(?: (?:[(\[][^)\]]{0,20}[)\]]|%|[0-9]{1,3}(?!\S)))*",
    re.I,
)
_MASSHUNTER_HEADING = re.compile(r"#?(Point\W+)?X\(.*\)\W+Y\(.*\)", re.I)


def split_rows(text: str, name: str, separator: str | None = None) -> tuple[list[CellRow], str]:
    """The rows of `text`, and the separator that was found."""
    limits.require_within(text.count("\n"), limits.MAX_TABLE_ROWS, "rows", name)
    lines = text.split("\n")
    separator = separator or _find_separator(lines)
    rows, cells_seen = [], 0
    for number, line in enumerate(lines, 1):
        if len(line) > limits.LONG_LINE:
            place = f"{name}, line {number}"
            limits.require_within(len(line), limits.MAX_RECORD_CHARACTERS, "characters in one line", place)
            limits.require_within(line.count(separator), limits.MAX_PEAKS, "cells in one line", place)
        if number == 1 and line.strip('"').lower().startswith("sep="):
            continue
        try:
            cells = _split(line, separator)
        except csv.Error:
            raise InputError(f"{name}, line {number}: has a cell too long for a table of peaks.") from None
        if any(cells):
            rows.append(CellRow(number, [*cells], separator))
            cells_seen += len(cells)
            if cells_seen > limits.MAX_TABLE_CELLS:
                limits.require_within(cells_seen, limits.MAX_TABLE_CELLS, "cells", name)
    return rows, separator


def _split(line: str, separator: str) -> list[str]:
    if line.startswith("#"):
        if _MASSHUNTER_HEADING.match(line[: limits.LONGEST_LABEL]):
            # Scripts that rewrite the numbers with another separator leave this line as it was.
            return [cell for cell in re.split(r'[,;\t"]+| +(?=[XY]\()', line.strip()) if cell.strip()]
        if line.startswith('#"'):
            return [line.rstrip(separator)]
    if separator == _SPACE:
        return _split_at_spaces(line.strip())
    cells = line.split(separator) if '"' not in line else _quoted_cells(line, separator)
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _quoted_cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def _split_at_spaces(line: str) -> list[str]:
    if '"' in line:
        return _quoted_cells(line.replace("\t", _SPACE), _SPACE)
    # A no-break space separates thousands, and never two cells.
    cells = line.split() if line.isascii() else re.findall(r"[^ \t]+", line)
    if not cells or is_number(cells[0]):
        return cells

    if re.search(r"\t|  ", line):
        return re.split(r"\s*\t\s*|\s{2,}", line)
    return _HEADING.findall(line)


def _find_separator(lines: list[str]) -> str:
    """The separator that gives two numbers on the most lines. A comma is tried last, since it may be a decimal mark."""
    step = max(1, len(lines) // _SAMPLE_ROWS)
    sample = [
        line[:_SAMPLE_CHARACTERS] for line in lines[::step] if _TWO_NUMBERS.search(line[:_SAMPLE_CHARACTERS])
    ]

    # Title lines may hold any marks, so they count only if no line starts with a number.
    sample = [line for line in sample if re.match(r'[\s",;|]*[0-9]', line)] or sample

    def rows_of_numbers(separator: str) -> int:
        return sum(
            sum(map(is_number, _split(line, separator))) >= 2
            for line in sample
            if separator in line or separator == _SPACE
        )

    scores = {separator: rows_of_numbers(separator) for separator in _SEPARATORS}
    best = max(scores.values())
    if best == 0:
        return next((mark for mark in "\t;," if any(mark in line for line in lines[:TITLE_ROWS])), _SPACE)
    return next(separator for separator, score in scores.items() if score >= _NEARLY_BEST * best)

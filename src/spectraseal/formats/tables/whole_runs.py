"""Recognise and refuse whole runs that were exported as text, so that none is misread as a list of peaks."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NoReturn

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.text.decoding import preview

_MS1 = re.compile(r"(?>H[\t ].*\n|\n)*+S[\t ]+[0-9]+[\t ]+[0-9]+")
_AXIS = re.compile(
    r"(?i)\b(?:scans?|r\.?t|t|ret\w*|\w*time|\w*zeit|min(?:utes)?|sec(?:ond)?s?|ri|tic)(?![a-z])"
)
_MASS = re.compile(r"(?i)(?:m/?z|mass|x|ion)?[ _=]?([0-9]{1,4}(?:[.,][0-9]+)?)")
# These numbers are the project's own choices.
_FIRST_LINES, _FIRST_CELLS = 20, 8  # where the row of headings, and its first number, are searched for
_LEAST_MASSES, _LEAST_SCANS = 5, 15  # how many numbers that row must have
_LOWEST_MZ = 10  # headings that start lower may only number replicates
_TIME_STEP = 0.1  # headings that are closer together than this are times in minutes
_PREVIEW_BYTES = 32_768


def recognises(data: bytes) -> bool:
    text = preview(data, _PREVIEW_BYTES)
    return bool(_MS1.match(text)) or _is_matrix(text.split("\n")[:_FIRST_LINES])


def _is_matrix(lines: list[str]) -> bool:
    """Whether a row of masses heads rows of scans, or a row of times heads rows of masses."""
    for line, below in pairwise(lines):
        mark = next((mark for mark in "\t;," if mark in line), " ")
        cells = [cell.strip('" ') for cell in line.strip("\r ").rstrip(mark).split(mark)]
        first = next((at for at, cell in enumerate(cells[:_FIRST_CELLS]) if _MASS.fullmatch(cell)), 0)
        found = [_MASS.fullmatch(cell) for cell in cells[first:]]
        if (
            not first
            or len(found) < _LEAST_MASSES
            or not all(found[:-1])
            or not re.match(r'[" ]*[0-9]', below)
        ):
            continue
        values = [float(match[1].replace(",", ".")) for match in found if match][:-1]
        lead = " ".join(cells[:first]).replace("_", " ")
        if values != sorted(set(values)) or below.count(mark) < len(values):
            continue
        if _AXIS.search(lead) or (not lead and values[0] >= _LOWEST_MZ and len(values) >= _LEAST_SCANS):
            return True
        if (
            len(values) >= _LEAST_SCANS
            and re.fullmatch(r"(?i)m/?z|mass", lead)
            and values[1] - values[0] < _TIME_STEP
        ):
            return True
    return False


def read(files: Sequence[RawFile], options: ReadOptions) -> NoReturn:
    if _MS1.match(preview(files[0].data, _PREVIEW_BYTES)):
        raise InputError(
            f"{files[0].name}: is a whole run as ProteoWizard .ms1 or .ms2 text, which is not read. Convert the "
            "run to mzML: msconvert FILE --mzML"
        )
    raise InputError(
        f"{files[0].name}: is a whole run as a table of time by m/z, one scan at a time, which is not read. Give "
        "the instrument's own file, or export the run as ANDI netCDF or mzML."
    )

"""Numbers as people and spreadsheets write them, and the checks that every peak list passes."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import ReadOptions
from spectraseal.formats.text.decoding import quoted
from spectraseal.spectra.spectrum import Floats

# A value as the file gives it, after the number of its line or row. Workbooks give floats.
Cell = tuple[int, str | float]

_PLAIN = re.compile(r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?")
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9][0-9]{{0,2}}([{other} '’])[0-9]{{3}}(?>\1[0-9]{{3}})*+(?:[{mark}][0-9]*+)?")
    for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MARKS = {"point": ".", "comma": ","}
_SEVERAL = 3  # this many whole abundances are unlikely to be chance; the project's own choice


def to_number(value: str | float, mark: str = ".") -> float | None:
    """The value under that decimal mark, or None if it is not a number. Words such as NaN are not numbers."""
    if not isinstance(value, str):
        return value
    if mark == "." and _PLAIN.fullmatch(value):
        return float(value)
    if not value.isascii():
        value = unicodedata.normalize("NFKC", value).replace("\u2212", "-")
    if grouped := _GROUPED[mark].fullmatch(value):
        value = value.replace(grouped[1], "")
    if mark == ",":
        if "." in value or value.endswith(","):
            return None
        value = value.replace(",", ".")
    return float(value) if _PLAIN.fullmatch(value) else None


def rough_number(value: str | float) -> float:
    """The value under either decimal mark, or 0. It is only for judging what a column is, and never for a result."""
    return to_number(value) or to_number(value, ",") or 0.0


def is_number(value: str | float) -> bool:
    if not isinstance(value, str) or _PLAIN.fullmatch(value):
        return True
    return value != "" and (to_number(value, ".") is not None or to_number(value, ",") is not None)


def decimal_mark(
    mz: Iterable[Cell], abundance: Iterable[Cell], options: ReadOptions, where: str, *, point_is_decimal: bool
) -> str:
    """The decimal mark that these cells show. `where` is the file and the word for a line, as in "a.csv, line".

    An abundance such as 1,204 or 1.204 could have either mark. If nothing else settles it, the user's option decides,
    or the file is refused. `point_is_decimal` is for formats that never put points between thousands.
    """
    proof: dict[str, Cell] = {}
    doubtful: dict[str, Cell] = {}
    abundance = list(abundance)
    for is_mz, cells in ((True, mz), (False, abundance)):
        for cell in cells:
            value = cell[1]
            if not isinstance(value, str) or value.isdigit() or ("." in proof and "," not in value):
                continue
            if _EITHER_WAY.fullmatch(value):
                (proof if is_mz else doubtful).setdefault(value[-4], cell)
            elif len(marks := [mark for mark in ".," if to_number(value, mark) is not None]) == 1:
                proof.setdefault(marks[0], cell)
    if len(proof) == 2:
        (first_line, first), (line, value) = sorted(proof.values(), key=lambda cell: cell[0])
        raise InputError(
            f"{where} {line}: {quoted(value)} and the earlier {quoted(first)} (at {first_line}) use "
            "different decimal marks. Write every number the same way."
        )
    if proof:
        mark = next(iter(proof))
        if (
            mark in doubtful
            and _MARKS.get(options.decimal or "") != mark
            and (mark == "," or not point_is_decimal)
        ):
            _refuse_thousands(abundance, mark, where)
        return mark
    if not doubtful or (point_is_decimal and "," not in doubtful):
        return "."
    if options.decimal is not None:
        return _MARKS[options.decimal]
    line, value = doubtful.get(",") or doubtful["."]
    raise InputError(
        f"{where} {line}: {quoted(value)} could be {to_number(value, '.'):g} or {to_number(value, ','):g}. "
        "Give --decimal point for the first, or --decimal comma for the second."
    )


def _refuse_thousands(abundance: Sequence[Cell], mark: str, where: str) -> None:
    """Refuse abundances such as 310 and 9,000, which seem to have the m/z's decimal mark between their thousands."""
    texts = [(line, value) for line, value in abundance if isinstance(value, str) and value not in ("", "0")]
    whole = [value for _, value in texts if value.isdigit()]
    marked = [(line, value) for line, value in texts if not value.isdigit()]
    if not whole or max(map(len, whole)) > 3 or not all(_EITHER_WAY.fullmatch(value) for _, value in marked):
        return
    # If 1.250 had three decimals, a plain 87 would have been written 87.000. So the mark may separate thousands.
    if len(whole) >= _SEVERAL or any(value.endswith("0") for _, value in marked):
        (line, value), name = marked[0], "comma" if mark == "," else "point"
        raise InputError(
            f"{where} {line}: {quoted(value)} could be {to_number(value, mark):g}, since m/z has decimal "
            f"{name}s, or {value.replace(mark, '')}, since other abundances are whole. Give --decimal {name} for "
            "the first, or remove the marks between thousands for the second."
        )


def to_peaks(mz: Sequence[Cell], abundance: Sequence[Cell], mark: str, where: str) -> tuple[Floats, Floats]:
    """Checked arrays in ascending m/z. The first value that cannot be right is refused with its line."""
    if mz:
        limits.require_within(len(mz), limits.MAX_PEAKS, "peaks in one spectrum", f"{where} {mz[0][0]}")
    masses = _column(mz, "m/z", limits.MAX_MZ, mark, where)
    heights = _column(abundance, "abundance", limits.MAX_ABUNDANCE, mark, where)
    # A row for m/z 0 pads some exports, and is harmless only when it is empty.
    for position in np.flatnonzero((masses == 0) & (heights > 0))[:1]:
        raise InputError(f"{where} {mz[position][0]}: no ion has m/z 0. Check that this is a mass spectrum.")
    order = np.argsort(masses, kind="stable")
    order = order[masses[order] > 0]
    return masses[order], heights[order]


def _column(cells: Sequence[Cell], what: str, limit: float, mark: str, where: str) -> Floats:
    values = np.array([to_number(value, mark) for _, value in cells], dtype=np.float64)
    for position in np.flatnonzero(~((values >= 0) & (values <= limit)))[:1]:
        line, value = cells[position]
        if value == "":
            cause = "is missing. The file may be cut short. Export it again, or fill in the value"
        elif values[position] < 0:
            cause = f"{quoted(value)} is negative. Export the spectrum again without negative values"
        elif np.isfinite(values[position]):
            cause = f"{quoted(value)} is above the limit of {limit:,g}. Check that this is a mass spectrum"
        else:
            cause = f"{quoted(value)} is not a finite number. Correct it, or export the file again"
        raise InputError(f"{where} {line}: the {what} {cause}.")
    return values + 0.0  # -0 becomes 0


def read_peaks(
    mz: Sequence[Cell], abundance: Sequence[Cell], options: ReadOptions, where: str
) -> tuple[Floats, Floats]:
    """The peaks of a format that programs write, in which a point is always a decimal point."""
    return to_peaks(mz, abundance, decimal_mark(mz, abundance, options, where, point_is_decimal=True), where)


def repeated_mz(mz: Floats) -> tuple[str, ...]:
    """A warning if the ascending `mz` lists a value twice."""
    repeats = mz[1:][mz[1:] == mz[:-1]]
    if not repeats.size:
        return ()
    return (f"m/z {repeats[0]:g} is listed more than once. Its abundances are added when it is binned.",)


def shortest(value: float) -> str:
    """The shortest text that reads back as exactly this value, with no exponent."""
    text = repr(float(value))
    return np.format_float_positional(value, trim="-") if "e" in text else text.removesuffix(".0")

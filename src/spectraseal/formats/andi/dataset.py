"""The variables of an ANDI-MS file. The peaks of all scans are stored end to end, with each scan's start and count."""

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.andi.netcdf import CLASSIC, read_netcdf
from spectraseal.formats.document import RawFile
from spectraseal.formats.scans.assembly import damaged
from spectraseal.spectra.spectrum import Floats, Ints

# These three are the project's own choices.
_LARGEST_ID, _LONGEST_TEXT = 2e9, 255  # a larger number is a filler, and a longer text is cut
_TOTAL_SLACK = 1e-3  # the share by which a scan's stored total may differ from the sum of its peaks


class AndiFile:
    def __init__(self, file: RawFile) -> None:
        self.name = file.name
        if not file.data.startswith(CLASSIC):
            raise InputError(
                f"{file.name}: is netCDF-4, CDF-5 or other HDF5 data, but ANDI-MS is classic netCDF. Export the "
                "run as ANDI-MS (AIA) or mzML, or convert it with `nccopy -k classic`."
            )
        try:
            self._attributes, self._variables = read_netcdf(file.data)
        except ValueError:
            raise damaged(file.name, f"its netCDF header does not fit its {len(file.data):,} bytes") from None

    def has(self, variable: str) -> bool:
        return variable in self._variables

    def has_numbers(self, variable: str) -> bool:
        return (
            self.has(variable)
            and self._variables[variable].data.ndim == 1
            and self._variables[variable].data.dtype.kind in "if"
        )

    def entries(self, variable: str) -> list[str]:
        """One text for each scan, from characters or numbers. -9999 stands for no value."""
        data = self._variables[variable].data
        if data.dtype.kind == "S":
            return [_text(row.tobytes()) for row in data] if data.ndim == 2 else []
        return [
            f"{value:.12g}" if 0 < value < _LARGEST_ID else "" for value in self.numbers(variable).tolist()
        ]

    def numbers(self, variable: str, *, scaled: bool = True) -> Floats:
        """A variable's values, with its scale factor and offset applied."""
        if not self.has(variable):
            raise damaged(self.name, f"it lacks the variable {variable}")
        data, attributes = self._variables[variable].data, self._variables[variable].attributes
        if data.ndim != 1 or data.dtype.kind not in "if":
            raise damaged(self.name, f"{variable} is not a list of numbers")
        limits.require_within(len(data), limits.MAX_POINTS, "values", f"{self.name}, {variable}")
        scale, offset = (
            _number(attributes.get("scale_factor", 1.0)),
            _number(attributes.get("add_offset", 0.0)),
        )
        if scale is None or scale <= 0 or offset is None:
            raise damaged(self.name, f"the scale factor or offset of {variable} is not usable")
        with np.errstate(all="ignore"):  # infinity and NaN are refused later, where the scan can be named
            values: Floats = data.astype(np.float64)
            return values * scale + offset if scaled and (scale, offset) != (1, 0) else values

    def unit(self, variable: str) -> str:
        return _text(self._variables[variable].attributes.get("units"))

    def text(self, key: str) -> str | None:
        """A global attribute, or the first entry of a variable of characters."""
        if self.has(key) and self._variables[key].data.dtype.kind == "S":
            return _text(self._variables[key].data.tobytes()[:_LONGEST_TEXT]) or None
        return _text(self._attributes.get(key)) or None

    def label(self, key: str) -> str | None:
        """An attribute that some programs write as text, and others as a number."""
        number = self.number(key)
        return self.text(key) or (f"{number:g}" if number else None)

    def number(self, key: str) -> float | None:
        return _number(self._attributes.get(key))


def _text(value: object) -> str:
    if not isinstance(value, bytes):
        return ""
    raw = value.split(b"\0")[0].strip()
    try:
        return raw.decode("utf-8")
    except UnicodeError:
        return raw.decode("cp1252", "replace")


def _number(value: object) -> float | None:
    # Converted by way of text, so that a 32-bit factor of 0.05 becomes 0.05 and not 0.0500000007.
    if isinstance(value, float | np.number) and np.isfinite(value):
        return float(str(value))
    return None


def layout(dataset: AndiFile, abundance: Floats) -> tuple[Ints, Ints]:
    """Each scan's first point and count. Where they leave gaps, the stored totals must confirm them."""
    name, size = dataset.name, len(abundance)
    if dataset.has("scan_index") or not dataset.has("point_count"):
        index = dataset.numbers("scan_index")
    else:
        lengths = np.nan_to_num(dataset.numbers("point_count")).clip(0, size)
        index = np.cumsum(lengths) - lengths
    limits.require_within(len(index), limits.MAX_SPECTRA, "scans", name)
    stated = dataset.numbers("point_count") if dataset.has("point_count") else np.diff(index, append=size)
    if len(index) != len(stated) or not len(index):
        raise damaged(name, f"it has {len(index):,} scan_index and {len(stated):,} point_count values")
    inside = (stated == 0) | ((index >= 0) & (stated > 0) & (index + stated <= size))
    for scan in np.flatnonzero(~inside)[:1].tolist():
        raise damaged(f"{name}, scan {scan + 1:,}", f"its points lie outside the {size:,} that are stored")
    counts = stated.astype(np.int64)
    starts = np.where(counts > 0, index, 0).astype(np.int64)
    limits.require_within(int(counts.max()), limits.MAX_PEAKS, "peaks in one scan", name)

    filled = np.flatnonzero(counts)
    gaps = np.append(starts[filled], size) - np.append(0, (starts + counts)[filled])
    if not gaps.any() or (gaps.min() >= 0 and _totals_agree(dataset, abundance, starts, counts)):
        return starts, counts
    scan = int(filled[max(0, int(np.flatnonzero(gaps)[0]) - 1)]) if filled.size else 0
    raise InputError(
        f"{name}, scan {scan + 1:,}: scan_index and point_count disagree, and total_intensity does not confirm "
        "which points belong to which scan. Export the run again, or as mzML."
    )


def flag_counts(dataset: AndiFile, scans: int) -> Ints:
    """How many flags follow each scan's peaks. A flag stores a peak's number as its mass, and bits as its intensity."""
    counts = dataset.numbers("flag_count") if dataset.has_numbers("flag_count") else np.zeros(scans)
    is_usable = len(counts) == scans and ((counts >= 0) & (counts <= limits.MAX_PEAKS)).all()
    return counts.astype(np.int64) if is_usable else np.zeros(scans, dtype=np.int64)


def _totals_agree(dataset: AndiFile, abundance: Floats, starts: Ints, counts: Ints) -> bool:
    if not dataset.has("total_intensity"):
        return False
    totals = dataset.numbers("total_intensity")
    with np.errstate(all="ignore"):
        sums = [abundance[start : start + count].sum() for start, count in zip(starts, counts, strict=True)]
        return len(totals) == len(sums) and bool(np.allclose(sums, totals, rtol=_TOTAL_SLACK))

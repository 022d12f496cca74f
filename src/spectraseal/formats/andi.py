"""ANDI-MS netCDF, also called AIA: all points end to end, with each scan's first point and count."""

import io
import re
from collections.abc import Sequence
from datetime import datetime
from typing import Any, Literal

import numpy as np

from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.scans import assembly as scans
from spectraseal.formats.scans.assembly import damaged
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.header import NEGATIVE, stated_ionisation
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Floats, Ints

FORMAT = "andi-netcdf"

_CLASSIC = (b"CDF\x01", b"CDF\x02")
_OTHER_NETCDF = (b"CDF\x05", b"\x89HDF\r\n\x1a\n")


def recognises(data: bytes) -> bool:
    return data.startswith(_CLASSIC + _OTHER_NETCDF)


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name = files[0].name
    dataset = _Dataset(files[0])
    if not dataset.has("mass_values"):
        if dataset.has("ordinate_values") or dataset.has("total_intensity"):
            raise scans.chromatogram_only(name)
        raise InputError(f"{name}: is netCDF, but holds no mass spectra. Export the run as ANDI-MS (AIA).")
    mz, abundance = dataset.numbers("mass_values"), dataset.numbers("intensity_values")
    if len(mz) != len(abundance):
        raise damaged(name, f"it has {len(mz):,} mass_values but {len(abundance):,} intensity_values")
    starts, counts = _layout(dataset, abundance)
    points = scans.point_indices(starts, counts)
    times = _minutes(dataset)
    if len(times) != len(counts):
        raise damaged(name, f"it has {len(times):,} scan times for {len(counts):,} scans")
    # Some exports keep a place for a scan that was never taken: a negative index, and a filler for its time.
    taken = (counts > 0) | (dataset.numbers("scan_index") >= 0) | ((times > 0) & (times < scans.MAX_MINUTES))
    run = Run(
        times[taken], scans.offsets_of(counts[taken]), mz[points], abundance[points], _describe(dataset)
    )
    gaps = f"{np.count_nonzero(~taken):,} scans have neither points nor a time, and were left out."
    return scans.run_document(FORMAT, name, run, [] if taken.all() else [gaps])


class _Dataset:
    def __init__(self, file: RawFile) -> None:
        from scipy.io import netcdf_file

        self.name = file.name
        if not file.data.startswith(_CLASSIC):
            raise InputError(
                f"{file.name}: is netCDF-4, CDF-5 or other HDF5 data, but ANDI-MS is classic netCDF. Export the "
                "run as ANDI-MS (AIA) or mzML, or convert it with `nccopy -k classic`."
            )
        stream = io.BytesIO(file.data)
        try:
            with np.errstate(all="ignore"):
                opened: Any = netcdf_file(stream, mmap=False)
            self._attributes, self._variables = dict(opened._attributes), dict(opened.variables)
        except Exception:  # scipy fails on damaged bytes with whatever error its parsing happens to meet
            raise damaged(file.name, f"its netCDF header does not fit its {len(file.data):,} bytes") from None
        finally:
            stream.close()

    def has(self, variable: str) -> bool:
        return variable in self._variables

    def numbers(self, variable: str) -> Floats:
        """A variable's values, with its scale factor and offset applied."""
        if not self.has(variable):
            raise damaged(self.name, f"it lacks the variable {variable}")
        data, attributes = self._variables[variable].data, self._variables[variable]._attributes
        if data.ndim != 1 or data.dtype.kind not in "if":
            raise damaged(self.name, f"{variable} is not a list of numbers")
        limits.require_within(len(data), limits.MAX_POINTS, "values", f"{self.name}, {variable}")
        scale, offset = (
            _number(attributes.get("scale_factor", 1.0)),
            _number(attributes.get("add_offset", 0.0)),
        )
        if scale is None or scale <= 0 or offset is None:
            raise damaged(self.name, f"the scale factor or offset of {variable} is not usable")
        with np.errstate(all="ignore"):  # what is not finite is refused later, with its place
            values: Floats = data.astype(np.float64) * scale + offset
        return values

    def unit(self, variable: str) -> str:
        return _text(self._variables[variable]._attributes.get("units"))

    def text(self, key: str) -> str | None:
        """A global attribute, or the first entry of a variable of characters."""
        if self.has(key) and self._variables[key].data.dtype.kind == "S":
            return _text(self._variables[key].data.tobytes()[:255]) or None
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
    # Through its shortest text, so that a 32-bit factor of 0.05 is 0.05 and not 0.0500000007.
    if isinstance(value, float | np.number) and np.isfinite(value):
        return float(str(value))
    return None


def _layout(dataset: _Dataset, abundance: Floats) -> tuple[Ints, Ints]:
    """Each scan's first point and count. Where they leave gaps, the stored totals must confirm them."""
    name, size = dataset.name, len(abundance)
    index = dataset.numbers("scan_index")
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


def _totals_agree(dataset: _Dataset, abundance: Floats, starts: Ints, counts: Ints) -> bool:
    if not dataset.has("total_intensity"):
        return False
    totals = dataset.numbers("total_intensity")
    with np.errstate(all="ignore"):
        sums = [abundance[start : start + count].sum() for start, count in zip(starts, counts, strict=True)]
        return len(totals) == len(sums) and bool(np.allclose(sums, totals, rtol=1e-3))


def _minutes(dataset: _Dataset) -> Floats:
    times = dataset.numbers("scan_acquisition_time")
    unit = dataset.unit("scan_acquisition_time").lower()
    if unit.startswith("min"):
        return times
    if unit and not unit.startswith("sec") and unit != "s":
        raise InputError(
            f"{dataset.name}: scan times in {quoted(unit)} cannot be read. Export the run as mzML."
        )
    return times / 60


def _describe(dataset: _Dataset) -> Acquisition:
    kind = f"{dataset.text('experiment_type')} {dataset.text('test_scan_function')}".lower()
    mode: Literal["scan", "sim", "profile"] | None = "scan" if "centroid" in kind else None
    if "selected ion" in kind:
        mode = "sim"
    elif "continuum" in kind:
        mode = "profile"
    source = stated_ionisation(dataset.text("test_ionization_mode") or "")
    # Exports often say "Electron Impact" whatever the source was, but EI gives positive ions.
    if source in (None, "EI") and (dataset.text("test_ionization_polarity") or "").lower().startswith("neg"):
        source = NEGATIVE
    energy = dataset.number("test_electron_energy")
    # Agilent calls every instrument "Gas Chromatograph", which would make all of them look like one.
    parts = (dataset.text(f"instrument_{key}") for key in ("name", "model", "serial_no"))
    named = dict.fromkeys(part for part in parts if part and part != "Gas Chromatograph")
    return Acquisition(
        sample=dataset.text("sample_name") or dataset.text("experiment_title"),
        instrument=" ".join(named) or None,
        operator=dataset.text("operator_name"),
        method=dataset.text("external_file_ref_0"),
        acquired=_timestamp(dataset.text("experiment_date_time_stamp") or ""),
        scan_range=None if mode == "sim" else _scan_range(dataset),
        ionisation=source,
        electron_energy=energy if energy and energy > 0 else None,
        mode=mode,
        vial=dataset.label("vial_number") or dataset.label("vial"),
        sample_type=dataset.text("sample_type"),
        position=int(line) if (line := dataset.label("sequence_line") or "").isdecimal() else None,
        planned_minutes=seconds / 60 if (seconds := dataset.number("planned_run_time_length")) else None,
        tune_file=dataset.text("tune_file"),
        tuned=_timestamp(dataset.text("tune_date_time_stamp") or ""),
    )


def _scan_range(dataset: _Dataset) -> tuple[float, float] | None:
    """Only a range that is the same for every scan is a setting. Many exports store observed extremes."""
    if not (dataset.has("mass_range_min") and dataset.has("mass_range_max")):
        return None
    low, high = dataset.numbers("mass_range_min"), dataset.numbers("mass_range_max")
    if min(len(low), len(high)) < 2 or (low != low[0]).any() or (high != high[0]).any():
        return None
    return scans.stated_range(float(low[0]), float(high[0]))


def _timestamp(written: str) -> str | None:
    found = re.fullmatch(r"(\d{14}) ?([-+]\d{4})?", re.sub("[,:]", "", written))
    try:
        return (
            datetime.strptime("".join(found.groups("")), "%Y%m%d%H%M%S" + "%z" * bool(found[2])).isoformat()
            if found
            else None
        )
    except ValueError:
        return None

"""A run in the ANDI-MS format, which is the netCDF export that most GC-MS programs offer."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.chromatography.segments import Segment
from spectraseal.errors import InputError
from spectraseal.formats.andi.dataset import AndiFile, flag_counts, layout
from spectraseal.formats.andi.netcdf import CLASSIC
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.scans import assembly as scans
from spectraseal.formats.scans.assembly import damaged
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.header import NEGATIVE, stated_ionisation
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.similarity.table import offsets_of, spans
from spectraseal.spectra.spectrum import Floats, Ints

FORMAT = "andi-netcdf"

_SATURATED_FLAG = 64  # the bit of a point's flags that marks it as saturated
_OTHER_NETCDF = (b"CDF\x05", b"\x89HDF\r\n\x1a\n")


def recognises(data: bytes) -> bool:
    return data.startswith(CLASSIC + _OTHER_NETCDF)


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name = files[0].name
    dataset = AndiFile(files[0])
    if not dataset.has("mass_values"):
        if dataset.has("ordinate_values") or dataset.has("total_intensity"):
            raise scans.chromatogram_only(name)
        raise InputError(f"{name}: is netCDF, but contains no mass spectra. Export the run as ANDI-MS (AIA).")
    mz, abundance = dataset.numbers("mass_values"), dataset.numbers("intensity_values")
    if len(mz) != len(abundance):
        raise damaged(name, f"it has {len(mz):,} mass_values but {len(abundance):,} intensity_values")
    starts, counts = layout(dataset, abundance)
    points = (
        slice(None) if counts.sum() == len(mz) else spans(starts, starts + counts)[1]
    )  # most leave no gaps
    times = _minutes(dataset)
    if len(times) != len(counts):
        raise damaged(name, f"it has {len(times):,} scan times for {len(counts):,} scans")
    # Some exports keep a place for a scan that was never taken: a negative index, and a filler for its time.
    has_place = dataset.numbers("scan_index") >= 0 if dataset.has("scan_index") else True
    taken = (counts > 0) | has_place | ((times > 0) & (times < scans.MAX_MINUTES))
    run = Run(times[taken], offsets_of(counts[taken]), mz[points], abundance[points], describe(dataset))
    gaps = f"{np.count_nonzero(~taken):,} scans have neither points nor a time, and were left out."
    run = replace(run, saturated=_saturated(dataset, starts, counts, times, mz))
    if run.acquisition.mode != "sim" and run.acquisition.scan_range is None:
        run = replace(run, segments=_segments(dataset, times, taken))
    warnings = [*([] if taken.all() else [gaps]), *_check_for_zeros(dataset, run, taken)]
    document = scans.run_document(FORMAT, name, run, warnings)
    date = dataset.text("experiment_date_time_stamp") or dataset.text("injection_date_time_stamp")
    return replace(document, fields={"Acquired": date} if date and not run.acquisition.acquired else {})


def _check_for_zeros(dataset: AndiFile, run: Run, taken: NDArray[np.bool_]) -> list[str]:
    """Find scans whose stored total is above 0 although all their abundances are 0.

    A copy that fails can leave a file of the right size whose end is zeros. Those scans would look like an empty
    sample, so such a file is refused. Zeros in other scans may be the work of a program, and draw a warning.
    """
    if run.abundance.all() or not dataset.has_numbers("total_intensity"):
        return []
    totals = dataset.numbers("total_intensity")
    if len(totals) != len(taken):
        return []
    has_signal = (totals[taken] > 0) & (np.diff(run.offsets) > 0)
    zeroed = (np.diff(offsets_of((run.abundance != 0).astype(np.int64))[run.offsets]) == 0)[has_signal]
    if not zeroed.any():
        return []
    cause = f"{zeroed.sum():,} scans have only zeros as abundances, although their stored totals are above 0"
    if len(zeroed) >= scans.MIN_RUN_SCANS and zeroed[-scans.MIN_RUN_SCANS :].all():
        raise damaged(dataset.name, cause)
    return [f"{cause}. The file may be damaged: compare it with the instrument's copy."]


def _saturated(
    dataset: AndiFile, starts: Ints, counts: Ints, times: Floats, mz: Floats
) -> tuple[tuple[float, float], ...]:
    flags, ends = flag_counts(dataset, len(counts)), starts + counts
    if not flags.any() or (ends + flags > np.append(starts[1:], len(mz)))[flags > 0].any():
        return ()
    places, scan = spans(ends, ends + flags)[1], np.repeat(np.arange(len(flags)), flags)
    point, bits = (dataset.numbers(key, scaled=False)[places] for key in ("mass_values", "intensity_values"))
    with np.errstate(all="ignore"):
        marked = (bits // _SATURATED_FLAG % 2 == 1) & (point >= 0) & (point < counts[scan])
    ions = mz[starts[scan[marked]] + point[marked].astype(np.int64)]
    return tuple(zip(times[scan[marked]].tolist(), ions.tolist(), strict=True))


def _minutes(dataset: AndiFile) -> Floats:
    times = dataset.numbers("scan_acquisition_time")
    unit = dataset.unit("scan_acquisition_time").lower()
    if unit.startswith("min"):
        return times
    if unit and not unit.startswith("sec") and unit != "s":
        raise InputError(
            f"{dataset.name}: scan times in {quoted(unit)} cannot be read. Export the run as mzML."
        )
    return times / 60


def describe(dataset: AndiFile) -> Acquisition:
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


def _scan_range(dataset: AndiFile) -> tuple[float, float] | None:
    """The scan range, if it is the same for every scan. Many exports store each scan's lowest and
    highest ion instead.
    """
    if not (dataset.has("mass_range_min") and dataset.has("mass_range_max")):
        return None
    low, high = dataset.numbers("mass_range_min"), dataset.numbers("mass_range_max")
    if min(len(low), len(high)) < 2 or (low != low[0]).any() or (high != high[0]).any():
        return None
    return scans.stated_range(float(low[0]), float(high[0]))


def _segments(dataset: AndiFile, times: Floats, taken: NDArray[np.bool_]) -> tuple[Segment, ...]:
    if not (dataset.has("mass_range_min") and dataset.has("mass_range_max")):
        return ()
    low, high = dataset.numbers("mass_range_min"), dataset.numbers("mass_range_max")
    if not len(low) == len(high) == len(times):
        return ()
    ranges = list(map(scans.stated_range, low[taken].tolist(), high[taken].tolist()))
    return scans.scan_segments(times[taken], ranges)


def _timestamp(written: str) -> str | None:
    """The standard form is 19900130131300-0700. Finnigan's programs leave out the offset's first zero."""
    found = re.fullmatch(r"(\d{14}) ?(?:([-+]) ?(\d{1,4})|(Z))?", re.sub("[,:]", "", written))
    if not found:
        return None
    digits, sign, offset, utc = found.groups("")
    zone = f"{sign}{offset.zfill(4) if len(offset) > 2 else offset.zfill(2) + '00'}" if sign else utc
    try:
        return datetime.strptime(digits + zone, "%Y%m%d%H%M%S" + "%z" * bool(zone)).isoformat()
    except ValueError:
        return None

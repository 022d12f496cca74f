"""The AcqData folder of a MassHunter run: MSScan.bin lists the scans, and MSPeak.bin holds their peaks.

Numbers are little-endian. MSScan.xsd gives the fields of a scan's record, and the first record's place is in
the header. A scan's peaks are all its m/z and then all its abundances. The format is not published, so every scan is
checked against the base peak that its record states, and any other layout is refused.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.agilent.header import describe_masshunter
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.scans import assembly as scans
from spectraseal.formats.text.decoding import OPENING_BYTES, preview
from spectraseal.formats.text.header import NEGATIVE
from spectraseal.formats.text.xml_stream import small_document
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.similarity.table import offsets_of
from spectraseal.spectra.spectrum import Floats, Ints

FORMAT = "agilent-masshunter"

_SCAN_FILE, _PEAK_FILE = b"\x01\x01" + bytes(30), b"\x03\x01" + bytes(30)
_TYPES = {"byte": "i1", "short": "<i2", "int": "<i4", "long": "<i8", "float": "<f4", "double": "<f8"}
_NEEDED = {"ScanTime", "MSLevel", "ScanType", "BasePeakMZ", "BasePeakValue", "SpectrumParamValues"}
_POINT_TYPES = {16: ("<f8", "<f8"), 12: ("<f8", "<f4"), 8: ("<f4", "<f4")}  # by a peak's size in bytes
_FULL_SCAN = 1
# Most instruments state a scan's base peak as they would write it into data.ms: cut to a whole count of 14 bits, and
# with its m/z on a grid. Up to 0.07 m/z and 0.5% were seen. Bytes that are read wrongly come nowhere near.
_BASE_MZ_SLACK, _BASE_SHARE_SLACK, _BASE_COUNT_SLACK = 0.25, 0.01, 1.0
_SOURCES = {0: None, 2: "EI", 4: "CI"}

_FIRST_RECORD_AT = 0x58  # the byte of MSScan.bin that says where the first record is
_Records = NDArray[np.void]
_Field = tuple[str, object] | tuple[str, object, tuple[int]]  # a field of a record, as NumPy describes one


def recognises(data: bytes) -> bool:
    return data.startswith(_SCAN_FILE)


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name = files[0].name
    peaks = next((file for file in files if file.data.startswith(_PEAK_FILE)), None)
    schema = next((file for file in files[1:] if "<xs:schema" in preview(file.data, OPENING_BYTES)), None)
    if peaks is None or schema is None:
        raise _not_read(
            name, "MSPeak.bin or MSScan.xsd is missing beside it, as in a run of profile data only"
        )
    records = _records(files[0], schema)
    full = (records["ScanType"] == _FULL_SCAN) & (records["MSLevel"] == 1)
    warnings = []
    if full.any() and not full.all():
        warnings.append(f"{np.count_nonzero(~full):,} scans are SIM or MS/MS, and were not read.")
        records = records[full]
    mz, abundance, offsets = _centroids(records, peaks, name)
    acquisition, found = describe_masshunter([file for file in files[1:] if file is not peaks])
    run = Run(
        records["ScanTime"].astype(np.float64), offsets, mz, abundance, _with_mode(acquisition, records)
    )
    return scans.run_document(FORMAT, name, run, [*warnings, *found], mode_is_known=True)


def _not_read(name: str, why: str) -> InputError:
    return InputError(
        f"{name}: this MassHunter run cannot be read, since {why}. Give the whole .D folder, make a data.ms with "
        "Agilent's GC/MS Translator, or convert the run to centroided mzML."
    )


def _records(file: RawFile, schema: RawFile) -> _Records:
    """A record for each scan. It describes the scan's spectrum once, or twice if profile data were stored too."""
    first = int.from_bytes(file.data[_FIRST_RECORD_AT : _FIRST_RECORD_AT + 4], "little")
    size = len(file.data) - first
    for spectra in (1, 2):
        kind = _record_type(schema, spectra)
        if first > _FIRST_RECORD_AT and size > 0 and not size % kind.itemsize:
            limits.require_within(size // kind.itemsize, limits.MAX_SPECTRA, "scans", file.name)
            records = np.frombuffer(file.data, kind, offset=first)
            if np.isin(records["MSLevel"], (1, 2)).all() and (records["ScanType"] > 0).all():
                return records
    raise _not_read(
        file.name, "its list of scans is cut short, or is laid out in a way that is not known here"
    )


def _record_type(schema: RawFile, spectra: int) -> np.dtype[np.void]:
    root = small_document(preview(schema.data, limits.MAX_TYPED_BYTES))
    types = {} if root is None else {kind.get("name"): kind for kind in root.findall("{*}complexType")}

    def fields(type_name: str, depth: int = 0) -> list[_Field]:
        found: list[_Field] = []
        for element in types[type_name].findall("{*}sequence/{*}element")[:100]:
            name, kind = element.get("name", ""), re.sub(".*:", "", element.get("type", ""))
            inner = fields(kind, 1) if kind in types and not depth else _TYPES[kind]
            found.append((name, inner, (spectra,)) if name == "SpectrumParamValues" else (name, inner))
        return found

    try:
        kind: np.dtype[np.void] = np.dtype(fields("ScanRecordType"))
        stored = kind["SpectrumParamValues"].base.names or ()
        if {*(kind.names or ())} >= _NEEDED and {*stored} >= {"SpectrumOffset", "ByteCount", "PointCount"}:
            return kind
    except (KeyError, ValueError):
        pass
    raise _not_read(schema.name, "it describes scans in a way that is not known here")


def _centroids(records: _Records, peaks: RawFile, name: str) -> tuple[Floats, Floats, Ints]:
    for stored in records["SpectrumParamValues"].T:
        starts, sizes, counts = (
            stored[key].astype(np.int64) for key in ("SpectrumOffset", "ByteCount", "PointCount")
        )
        width = next((width for width in _POINT_TYPES if (sizes == width * counts).all()), None)
        if width is None or min(starts.min(), counts.min()) < 0 or sizes.sum() > len(peaks.data):
            continue
        if starts.max() > len(peaks.data) or (starts + sizes).max() > len(peaks.data):
            continue
        limits.require_within(int(counts.sum()), limits.MAX_POINTS, "peaks", name)
        mz_type, abundance_type = map(np.dtype, _POINT_TYPES[width])
        mz = _values(peaks.data, starts, counts, mz_type)
        abundance = _values(peaks.data, starts + counts * mz_type.itemsize, counts, abundance_type)
        offsets = offsets_of(counts)
        if _has_stated_base_peaks(records, mz, abundance, offsets):
            return mz, abundance, offsets
    raise _not_read(name, "MSPeak.bin is cut short, or its peaks are not those that the list of scans states")


def _values(data: bytes, starts: Ints, counts: Ints, kind: np.dtype[np.generic]) -> Floats:
    view, ends = memoryview(data), starts + counts * kind.itemsize
    joined = b"".join([view[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)])
    with np.errstate(invalid="ignore"):  # a NaN is refused later, where the scan can be named
        return np.frombuffer(joined, kind).astype(np.float64)


def _has_stated_base_peaks(records: _Records, mz: Floats, abundance: Floats, offsets: Ints) -> bool:
    counts = np.diff(offsets)
    if not counts.any():
        return True
    firsts, stated = offsets[:-1][counts > 0], records["BasePeakValue"][counts > 0]
    with np.errstate(all="ignore"):
        at_base = np.abs(mz - np.repeat(records["BasePeakMZ"], counts)) < _BASE_MZ_SLACK
        return all(
            np.allclose(
                np.maximum.reduceat(values, firsts), stated, rtol=_BASE_SHARE_SLACK, atol=_BASE_COUNT_SLACK
            )
            for values in (abundance, abundance * at_base)
        )


def _with_mode(acquisition: Acquisition, records: _Records) -> Acquisition:
    first = dict(zip(records.dtype.names or (), records[0].tolist(), strict=True))
    source = _SOURCES.get(first.get("IonMode", 0), "API (LC-MS)") or acquisition.ionisation
    if first.get("IonPolarity") == 1 and source in (None, "EI"):
        source = NEGATIVE
    acquisition = replace(acquisition, ionisation=scans.ionisation_at(first["MSLevel"], source), mode="scan")
    return (
        acquisition if first["ScanType"] == _FULL_SCAN else replace(acquisition, mode="sim", scan_range=None)
    )

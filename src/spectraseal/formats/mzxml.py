"""mzXML, versions 2 and 3. A scan's peaks come before any scans nested in it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from xml.etree.ElementTree import Element

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.scans import assembly as scans
from spectraseal.formats.scans.assembly import damaged
from spectraseal.formats.text import xml_stream
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.header import NEGATIVE, stated_ionisation
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Floats, Spectrum

FORMAT = "mzxml"

_PART = r"(?:([0-9]{1,12}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?)%s)?"
_DURATION = re.compile(
    f"P(?:0+Y)?(?:0+M(?=[0-9.]+D|T))?{_PART % 'D'}T?{_PART % 'H'}{_PART % 'M'}{_PART % 'S'}"
)


def recognises(data: bytes) -> bool:
    return bool(re.search(r"<(?:\w+:|!DOCTYPE )?(?:mzXML|msRun)\b", xml_stream.opening(data)))


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    return _MzxmlReader(files[0]).read()


class _MzxmlReader:
    def __init__(self, file: RawFile) -> None:
        self._file = file
        self._scans = scans.ScanList(file, [])
        self._acquisition = Acquisition()
        self._centroided: str | None = None
        self._scan: Element | None = None  # the scan whose peak list comes next

    def read(self) -> Document:
        xml_stream.parse(
            self._file,
            whole={"msInstrument": self._instrument, "peaks": self._peaks},
            opened={"parentFile": self._parent, "dataProcessing": self._processing, "scan": self._start_scan},
        )
        self._start_scan(None)
        return self._scans.document(FORMAT)

    @property
    def _place(self) -> str:
        return f"{self._file.name}, scan {len(self._scans.spectra) + 1:,}"

    def _parent(self, element: Element) -> None:
        name = re.split(r"[/\\]", element.get("fileName", ""))[-1]
        self._acquisition = replace(self._acquisition, run_name=self._acquisition.run_name or name or None)

    def _processing(self, element: Element) -> None:
        if self._centroided not in ("1", "true"):
            self._centroided = element.get("centroided", self._centroided)

    def _instrument(self, element: Element) -> None:
        values = {child.tag: child.get("value", "").strip() for child in element}
        source, model = values.get("msIonisation", ""), values.get("msModel", "")
        operator = element.find("operator")
        person = "" if operator is None else f"{operator.get('first', '')} {operator.get('last', '')}"
        self._acquisition = replace(
            self._acquisition,
            instrument=None if re.search("^$|^unknown$|instrument model", model, re.I) else model,
            operator=person.strip() or None,
            ionisation=stated_ionisation(source),
        )

    def _start_scan(self, element: Element | None) -> None:
        if self._scan is not None and self._scan.get("peaksCount") == "0":
            self._peaks(Element("peaks"))
        if self._scan is not None:
            raise damaged(self._place, "it has no peak list")
        self._scan = element

    def _peaks(self, element: Element) -> None:
        scan, self._scan, place = self._scan, None, self._place
        if scan is None:
            raise damaged(place, "a peak list is outside any scan")
        stated = scan.get("peaksCount")
        size = xml_stream.whole_number(stated, "peak count", place) if stated else None
        self._scans.reserve(size or 0, place)
        values = _pairs(element, size, place)
        self._scans.reserve(len(values) // 2 if size is None else 0, place)
        time = _minutes(scan.get("retentionTime"), place)
        mz = values[0::2]
        acquisition = scans.without_extremes(self._describe(scan, place), mz)
        name = scans.scan_name(len(self._scans.spectra) + 1, time)
        fields = {"Scan filter": line} if (line := scan.get("filterLine")) else {}
        self._scans.add(
            Spectrum(mz, values[1::2], name, time, None, acquisition, fields, relative=False), place
        )

    def _describe(self, scan: Element, place: str) -> Acquisition:
        level = xml_stream.whole_number(scan.get("msLevel", "1"), "MS level", place)
        source = self._acquisition.ionisation or (NEGATIVE if scan.get("polarity") == "-" else None)
        acquisition = replace(self._acquisition, ionisation=scans.ionisation_at(level, source))
        if scan.get("scanType", "").upper() in ("SIM", "SRM", "MRM", "CRM"):
            return replace(acquisition, mode="sim")
        # lowMz and highMz are only the extremes that were observed.
        ends = [scan.get(key) for key in ("startMz", "endMz")]
        window = scans.stated_range(
            *(xml_stream.number(end, "scan range", place) if end else None for end in ends)
        )
        centroided = scan.get("centroided", self._centroided)
        if centroided is None:
            return replace(acquisition, scan_range=window)
        return replace(
            acquisition, scan_range=window, mode="scan" if centroided in ("1", "true") else "profile"
        )


def _pairs(element: Element, size: int | None, place: str) -> Floats:
    allowed = {
        "precision": ("32", "64"),
        "byteOrder": ("network",),
        "pairOrder": ("m/z-int",),
        "contentType": ("m/z-int",),
        "compressionType": ("none", "zlib"),
    }
    for key, choices in allowed.items():
        if element.get(key, choices[0]) not in choices:
            raise InputError(
                f"{place}: peaks with {key} {quoted(element.get(key))} cannot be read. Convert the run to mzML."
            )
    width = int(element.get("precision", "32")) // 8
    most = limits.MAX_PEAKS if size is None else max(size, 1)
    inflate_to = 2 * width * most if element.get("compressionType") == "zlib" else None
    data = xml_stream.binary(element.text, place, inflate_to=inflate_to)
    if not size and not any(data):  # some converters write one pair of zeros for an empty scan
        data = b""
    return xml_stream.array(data, f">f{width}", None if size is None else 2 * size, place)


def _minutes(written: str | None, place: str) -> float | None:
    if written is None:
        return None
    found = _DURATION.fullmatch(written.strip())
    if not found or not any(found.groups()):
        raise damaged(place, f"its retention time, {quoted(written)}, is not a duration such as PT135.6S")
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
    return days * 1440 + hours * 60 + minutes + seconds / 60

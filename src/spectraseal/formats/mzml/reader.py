"""mzML, plain or indexed. Terms are recognised by their codes in the PSI-MS vocabulary, since their names vary."""

import re
from collections.abc import Sequence
from datetime import datetime
from typing import Literal
from xml.etree.ElementTree import Element

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.mzml import numpress
from spectraseal.formats.scans import assembly as scans
from spectraseal.formats.scans.assembly import damaged
from spectraseal.formats.text import xml_stream
from spectraseal.formats.text.decoding import quoted
from spectraseal.formats.text.header import NEGATIVE, stated_ionisation
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Floats, Spectrum

FORMAT = "mzml"

_MZ, _INTENSITY, _WAVELENGTH = "MS:1000514", "MS:1000515", "MS:1000617"
_TYPES = {
    "MS:1000521": "<f4",
    "MS:1000523": "<f8",
    "MS:1000519": "<i4",
    "MS:1000522": "<i8",
    "MS:1000520": "<f2",
}
_NUMPRESS = {
    "MS:1002312": numpress.linear,
    "MS:1002313": numpress.positive_integers,
    "MS:1002314": numpress.short_logged,
    "MS:1002746": numpress.linear,
    "MS:1002747": numpress.positive_integers,
    "MS:1002748": numpress.short_logged,
}
_ZLIB = {"MS:1000574", "MS:1002746", "MS:1002747", "MS:1002748", "MS:1003088"}
_KNOWN_COMPRESSION = {"MS:1000576", *_ZLIB, *_NUMPRESS}
_UNITS_A_MINUTE = {
    **dict.fromkeys(("UO:0000031", "MS:1000038", "minute"), 1.0),
    **dict.fromkeys(("UO:0000010", "MS:1000039", "second"), 60.0),
    **dict.fromkeys(("UO:0000028", "millisecond"), 60000.0),
    **dict.fromkeys(("UO:0000032", "hour"), 1 / 60),
}
_SOURCES = {
    "MS:1000389": "EI",
    "MS:1000071": "CI",
    "MS:1000070": "APCI",
    "MS:1000073": "ESI",
    "MS:1000398": "ESI",
    "MS:1000075": "MALDI",
}
_ANY_SOURCE = "MS:1000008"  # "ionization type", with the type as its value
_SIM = {"MS:1000582", "MS:1000583"}  # selected ion and selected reaction monitoring
_FILTER = "MS:1000512"
_PERCENT = {"MS:1000132", "MS:1000905"}

_Terms = dict[str, dict[str, str]]


def recognises(data: bytes) -> bool:
    return bool(re.search(r"<(?:\w+:|!DOCTYPE )?(?:indexed)?mzML\b", xml_stream.opening(data)))


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    return _MzmlReader(files[0]).read()


class _MzmlReader:
    def __init__(self, file: RawFile) -> None:
        self._file = file
        self._scans = scans.ScanList(file, [])
        self._groups: dict[str, _Terms] = {}
        self._samples: dict[str, str] = {}
        self._instruments: dict[str, Acquisition] = {}
        self._run: dict[str, str] = {}
        self._stated = self._seen = self._optical = 0

    def read(self) -> Document:
        name = self._file.name
        xml_stream.parse(
            self._file,
            whole={
                "referenceableParamGroup": self._group,
                "instrumentConfiguration": self._instrument,
                "spectrum": self._spectrum,
            },
            opened={"sample": self._sample, "run": self._start_run, "spectrumList": self._start_list},
        )
        if not self._scans.spectra:
            raise scans.chromatogram_only(name)
        skipped = [f"{self._optical:,} UV spectra were not read."] if self._optical else []
        if self._seen < self._stated:  # the XML is whole, so spectra were removed on purpose
            skipped.append(
                f"The file states {self._stated:,} spectra but has {self._seen:,}, so it is probably an "
                "extract. Compare it with the instrument's copy."
            )
        return self._scans.document(FORMAT, skipped)

    def _terms(self, element: Element) -> _Terms:
        """An element's own terms, with those of the groups that it cites."""
        terms: _Terms = {}
        for child in element:
            if child.tag == "cvParam":
                terms[child.get("accession", "")] = child.attrib
            elif child.tag == "referenceableParamGroupRef":
                group = child.get("ref", "")
                if group not in self._groups:
                    raise damaged(self._file.name, f"it cites the undefined parameter group {quoted(group)}")
                terms |= self._groups[group]
        return terms

    def _group(self, element: Element) -> None:
        terms = self._groups[element.get("id", "")] = self._terms(element)
        if len(terms) > limits.MAX_FIELDS:
            raise damaged(self._file.name, f"a parameter group has over {limits.MAX_FIELDS:,} terms")

    def _sample(self, element: Element) -> None:
        self._samples[element.get("id", "")] = element.get("name", "")

    def _start_run(self, element: Element) -> None:
        self._run = element.attrib

    def _start_list(self, element: Element) -> None:
        self._stated += xml_stream.whole_number(element.get("count", "0"), "spectrum count", self._file.name)

    def _instrument(self, element: Element) -> None:
        terms = self._terms(element)
        serial = terms.pop("MS:1000529", {}).get("value", "")
        names = [term.get("name", "") for term in terms.values() if not term.get("value")]
        model = terms.get("MS:1000031", {}).get("value") or next(
            (name for name in names if "instrument model" not in name), ""
        )
        sources = [
            _SOURCES.get(accession) or stated_ionisation(term.get("value") or term.get("name", ""))
            for source in element.iter("source")
            for accession, term in self._terms(source).items()
            if accession in _SOURCES
            or (accession == _ANY_SOURCE and term.get("value"))
            or re.search("ioni[sz]ation$|spray$|bombardment$", term.get("name", ""))
        ]
        self._instruments[element.get("id", "")] = Acquisition(
            instrument=f"{model} {serial}".strip() or None, ionisation=sources[0] if sources else None
        )

    def _spectrum(self, element: Element) -> None:
        self._seen += 1
        place = f"{self._file.name}, spectrum {self._seen:,}"
        arrays = [(self._terms(array), array) for array in element.iter("binaryDataArray")]
        if any(_WAVELENGTH in terms for terms, _ in arrays):
            self._optical += 1
            return
        stated = element.get("defaultArrayLength")
        size = xml_stream.whole_number(stated, "array length", place) if stated else None
        self._scans.reserve(size or 0, place)
        mz, abundance = (_values(arrays, kind, size, place) for kind in (_MZ, _INTENSITY))
        self._scans.reserve(len(mz) if size is None else 0, place)
        # Files older than version 1.1 put these terms in other children, so all but the precursors are read.
        terms = self._terms(element)
        for tag in ("spectrumDescription", "scan", "scanWindow"):
            for child in element.iter(tag):
                terms = self._terms(child) | terms
        time = _minutes(terms.get("MS:1000016"), place)
        acquisition = self._acquisition(element, terms, place)
        relative = any(found.get(_INTENSITY, {}).get("unitAccession") in _PERCENT for found, _ in arrays)
        spectrum = Spectrum(
            mz,
            abundance,
            name=terms.get("MS:1000796", {}).get("value")
            or scans.scan_name(len(self._scans.spectra) + 1, time),
            retention_time=time,
            acquisition=scans.without_extremes(acquisition, mz),
            fields={"Scan filter": line} if (line := terms.get(_FILTER, {}).get("value")) else {},
            relative=relative,
        )
        self._scans.add(spectrum, place)

    def _acquisition(self, element: Element, terms: _Terms, place: str) -> Acquisition:
        def value(accession: str, what: str) -> float | None:
            return (
                xml_stream.number(terms[accession].get("value"), what, place) if accession in terms else None
            )

        scan = next(element.iter("scan"), element)
        used = scan.get("instrumentConfigurationRef") or self._run.get(
            "defaultInstrumentConfigurationRef", ""
        )
        instrument = self._instruments.get(used, Acquisition())
        mode: Literal["scan", "sim", "profile"] | None = "scan" if "MS:1000127" in terms else None
        if not _SIM.isdisjoint(terms) or len(list(element.iter("scanWindow"))) > 1:
            mode = "sim"
        elif "MS:1000128" in terms:
            mode = "profile"
        level = int(value("MS:1000511", "MS level") or (2 if "MS:1000580" in terms else 1))
        window = scans.stated_range(value("MS:1000501", "scan window"), value("MS:1000500", "scan window"))
        sample = self._samples.get(self._run.get("sampleRef", ""))
        return Acquisition(
            sample=sample or next(iter(self._samples.values()), None) or self._run.get("id"),
            instrument=instrument.instrument,
            acquired=_timestamp(self._run.get("startTimeStamp", "")),
            scan_range=None if mode == "sim" else window,
            ionisation=scans.ionisation_at(
                level, instrument.ionisation or (NEGATIVE if "MS:1000129" in terms else None)
            ),
            mode=mode,
        )


def _timestamp(written: str) -> str | None:
    try:
        return datetime.fromisoformat(written).isoformat(timespec="seconds")
    except ValueError:
        return None


def _minutes(term: dict[str, str] | None, place: str) -> float | None:
    if term is None:
        return None
    unit = _UNITS_A_MINUTE.get(term.get("unitAccession", "")) or _UNITS_A_MINUTE.get(term.get("unitName", ""))
    if unit is None:
        raise InputError(
            f"{place}: its scan time has no known unit, so it could be minutes or seconds. "
            "Convert the run again with a current program, such as ProteoWizard msconvert."
        )
    return xml_stream.number(term.get("value"), "scan time", place) / unit


def _values(arrays: Sequence[tuple[_Terms, Element]], kind: str, size: int | None, place: str) -> Floats:
    what = "m/z" if kind == _MZ else "intensity"
    found = [(terms, array) for terms, array in arrays if kind in terms]
    if not found and not size:
        return np.empty(0)
    if len(found) != 1:
        raise damaged(place, f"it has {len(found)} {what} arrays where it should have one")
    terms, array = found[0]
    for accession, term in terms.items():
        if "compression" in term.get("name", "") and accession not in _KNOWN_COMPRESSION:
            raise InputError(
                f"{place}: its peaks use {quoted(term['name'])}, which cannot be read. "
                "Convert the run again with zlib or no compression."
            )
    most = 8 * (limits.MAX_PEAKS if size is None else size) + 16
    inflate_to = None if _ZLIB.isdisjoint(terms) else most
    data = xml_stream.binary(array.findtext("binary"), place, inflate_to=inflate_to)
    if decode := next((_NUMPRESS[accession] for accession in terms if accession in _NUMPRESS), None):
        try:
            if len(data) <= most and size in (len(values := decode(data) if data else np.empty(0)), None):
                return values
        except ValueError:
            pass
        raise damaged(place, f"its Numpress {what} array does not unpack to the stated number of values")
    types = [_TYPES[accession] for accession in terms if accession in _TYPES]
    if len(types) != 1:
        raise damaged(place, f"its {what} array does not state one type of number")
    return xml_stream.array(data, types[0], size, place)

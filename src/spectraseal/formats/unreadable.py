"""Recognise files that cannot be read, by their first bytes, and say how to export each in a form that can be."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.text.decoding import preview

_ANDI = "ANDI netCDF (.cdf)"
_MASSHUNTER = (
    "an Agilent MassHunter run with neither a data.ms nor centroids in AcqData/MSPeak.bin. Make a data.ms with "
    "Agilent's GC/MS Translator, convert the run to mzML, or export the spectrum from MassHunter as CSV."
)
_AGILENT_LIBRARY = (
    "an Agilent .L library, and that format is closed. Convert it to MSP or SDF with NIST's Lib2NIST, or export it "
    "as JCAMP-DX from MassHunter's Library Editor."
)
_NIST_LIBRARY = (
    "a NIST MS Search library, and that format is closed. Convert it to MSP or SDF with NIST's Lib2NIST, if its "
    "licence allows that."
)
OPENLAB = (
    f"an Agilent OpenLab CDS result, and that format is closed. Export the run from OpenLab as {_ANDI}, which it "
    "calls AIA, or as a ChemStation .D folder."
)
OPENLAB_PARTS = (".acmd", ".acaml")
_WATERS = f"a Waters MassLynx run, and that format is closed. Export it with DataBridge as {_ANDI}."
_BRUKER = f"a Bruker run, and that format is closed. Export it as mzML or {_ANDI}."

# A lower-case name inside a folder that shows it to be one run, and what that run is.
FOLDER_SIGNS = {
    "acqdata": _MASSHUNTER,
    "_header.txt": _WATERS,
    "_functns.inf": _WATERS,
    "analysis.baf": _BRUKER,
    "analysis.tdf": _BRUKER,
    "analysis.yep": _BRUKER,
}

# Endings of a folder's own name, and of the names inside it.
_OTHER_FOLDERS = (
    (_AGILENT_LIBRARY, (".l",), ("header.ind", "condense.ind")),
    (_NIST_LIBRARY, (), (".dbu", ".in6", ".inu", "nist.db")),
    (OPENLAB, (".rslt", ".sirslt"), OPENLAB_PARTS),
)

_SIGNATURES = (
    (
        b"\x01\xa1F\0i\0n\0n\0i\0g\0a\0n\0",
        "a Thermo .raw file, and that format is closed. Export it with Xcalibur's File Converter as "
        f"{_ANDI}, or convert it to mzML.",
    ),
    *(
        (
            start,
            "from an Agilent FID or UV detector, so it contains only a chromatogram. Give the run's data.ms.",
        )
        for start in (
            b"\x018\0",
            b"\x0230",
            b"\x0231",
            b"\x0281",
            b"\x03130",
            b"\x03131",
            b"\x03179",
            b"\x03181",
        )
    ),
    (b"SQLite format 3\0", "a vendor's database. Export the run as mzML, or the spectra as MSP."),
    (b"%PDF-", "a PDF document. Export the spectrum itself from the data system, as CSV or MSP."),
    (b"{\\rtf", "a formatted document. Save it as plain text."),
    *(
        (start, "a picture. Export the spectrum's numbers, as CSV or MSP.")
        for start in (b"\x89PNG", b"\xff\xd8\xff")
    ),
    *(
        (start, "a compressed archive. Unpack it, and name what it contains.")
        for start in (b"\x1f\x8b", b"7z\xbc\xaf", b"Rar!\x1a", b"\xfd7zXZ", b"BZh91AY")
    ),
)
_READABLE = (".msp", ".cdf", ".csv", ".jdx", ".mzml")
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
# The names of streams inside a Microsoft compound file.
_STREAMS = (
    ("EncryptedPackage", "a workbook with a password. Save a copy without the password."),
    ("Workbook", "an old Excel workbook (.xls). Save it as .xlsx or CSV."),
    ("WordDocument", "a Word document. Save the table as CSV."),
    (
        "GCMS Raw Data",
        f"a Shimadzu .qgd file, and that format is closed. Export it from GCMSsolution as {_ANDI} or ASCII.",
    ),
)
_EXPORT = f"Export the run from the data system as {_ANDI} or mzML, or the spectra as MSP or CSV."
# A file is not text if its first bytes have more than one control character in this many. The project's own choice.
_START_BYTES, _BINARY_ONE_IN = 2048, 50


def refuse_unless_text(file: RawFile) -> None:
    """Stop at a file that no reader of runs has claimed, and that is not plain text either."""
    what = next((text for start, text in _SIGNATURES if file.data.startswith(start)), None)
    if file.data.startswith(_COMPOUND_FILE):
        streams = (text for name, text in _STREAMS if f"{name}\0".encode("utf-16-le") in file.data)
        what = next(streams, f"in a closed vendor format, such as Shimadzu .qgd or Sciex .wiff. {_EXPORT}")
    start = preview(file.data, _START_BYTES)
    if (
        what is None
        and sum(letter < " " and letter not in "\t\n\f\x1a" for letter in start) > len(start) / _BINARY_ONE_IN
    ):
        what = _by_ending([file.name]) or f"in a closed or unknown binary format. {_EXPORT}"
    if what is None and re.search(r"<ACAML\b", start):
        what = OPENLAB
    if what is None and start.lstrip()[:5].lower() in ("<?xml", "<html", "<!doc"):
        what = f"XML or a web page, but neither mzML nor mzXML. {_EXPORT}"
    if what is None and re.match(r'\s*+(?:\[\s*+)?\{\s*+"', start):
        what = f"JSON, which is not read. {_EXPORT}"
    if what is not None:
        raise InputError(f"{file.name}: is {what}")


def refuse_unless_table(file: RawFile) -> None:
    """Refuse a file that cannot be a typed table, because it is not text."""
    is_marked = file.data.startswith((_COMPOUND_FILE, *(start for start, _ in _SIGNATURES)))
    if is_marked or "\0" in preview(file.data, _START_BYTES):
        what = "an old Excel workbook (.xls), or another file that is " * is_marked
        raise InputError(f"{file.name}: is {what}not text. Save the table as .xlsx or CSV.")


def refuse_other_folder(folder: Path, names: Iterable[str]) -> None:
    """Stop at a folder that is one library or result in a closed format. `names` are its contents."""
    names = [name.lower() for name in names]
    what = _by_ending(names)
    if not any(name.endswith(_READABLE) for name in names):
        what = what or next((text for text, own, _ in _OTHER_FOLDERS if folder.suffix.lower() in own), None)
    if what:
        raise InputError(f"{folder}: is {what}")


def _by_ending(names: Sequence[str]) -> str | None:
    found = (text for text, _, inner in _OTHER_FOLDERS if any(name.lower().endswith(inner) for name in names))
    return next(found, None)


def explain_folder(names: Iterable[str]) -> str:
    """Why a run folder with these lower-case contents cannot be read."""
    names = list(names)
    for name in names:
        if name in FOLDER_SIGNS:
            return f"is {FOLDER_SIGNS[name]}"
    if any(name.endswith((".ch", ".uv")) for name in names):
        return (
            "contains only a chromatogram from another detector, and no mass spectra. Choose the GC-MS run."
        )
    return (
        "has no data.ms, so it contains no mass spectra. Copy the whole .D folder from the instrument again."
    )

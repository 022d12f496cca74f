"""A whole run as Xcalibur's File Converter writes it in text: a header a scan, and a "Packet" line a peak."""

import re
from collections.abc import Sequence

from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.scans.assembly import SATURATED, ScanList, damaged, scan_name, stated_range
from spectraseal.formats.text.decoding import numbered_lines, preview, quoted
from spectraseal.formats.text.header import Header, ionisation_in
from spectraseal.formats.text.numbers import Cell, read_peaks, to_number
from spectraseal.spectra.spectrum import Spectrum, extraction_label

_PACKET = re.compile(r"Packet # *[0-9]+, intensity *= *(\S+), mass/position *= *(\S+)")
_RUN_KEYS = {
    "Operator": "Operator",
    "Acq Date": "Acquired",
    "inst_desc": "Instrument",
    "acqui_file": "Method",
}


def recognises(data: bytes) -> bool:
    return preview(data, limits.LONGEST_LABEL).lstrip().startswith(("RunHeaderInfo", "ScanHeader #"))


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    name, warnings = files[0].name, list[str]()
    scans, about = ScanList(files[0], []), Header()
    lines: list[tuple[int, str]] = []
    expected = None
    for number, line in numbered_lines(files[0], options, warnings):
        if line.startswith("ScanHeader #"):
            if lines:
                scans.add(_scan(lines, about.copy(), options, name), f"{name}, line {lines[0][0]}")
            lines = [(number, line)]
        elif lines:
            lines.append((number, line))
            limits.require_within(len(lines), 3 * limits.MAX_PEAKS, "lines in one scan", name)
        elif span := re.match(r"first_scan = ([0-9]{1,9}), last_scan = ([0-9]{1,9})", line):
            expected = int(span[2]) - int(span[1]) + 1
        else:
            key, _, value = map(str.strip, line.partition("="))
            about.add([(_RUN_KEYS[key], value)] if key in _RUN_KEYS else [])
    if lines:
        scans.add(_scan(lines, about.copy(), options, name), f"{name}, line {lines[0][0]}")
    if not lines or expected not in (None, len(scans.spectra)):
        raise damaged(name, f"it has {len(scans.spectra):,} scans, where it declares {expected or 'some'}")
    return scans.document("xcalibur-run", warnings)


def _scan(lines: list[tuple[int, str]], header: Header, options: ReadOptions, name: str) -> Spectrum:
    mz: list[Cell] = []
    abundance: list[Cell] = []
    described, saturated = [], []
    for number, line in lines:
        if packet := _PACKET.fullmatch(line):
            abundance.append((number, packet[1]))
            mz.append((number, packet[2]))
        elif line.startswith("Packet #"):
            raise damaged(f"{name}, line {number}", f"{quoted(line)} is not a whole peak")
        elif not mz:
            described.append(line)
        elif line.startswith("saturated = 1"):
            saturated.append(str(mz[-1][1]).replace(",", "."))
    text = "\n".join(described)

    def stated(key: str) -> float | None:
        match = re.search(rf"\b{key} *= *([0-9]{{1,12}}(?:[.,][0-9]+)?)", text)
        return to_number(match[1].replace(",", ".")) if match else None

    if stated("num_readings") != len(mz) or (
        mz and lines[-1][0] == mz[-1][0] and len(lines) > len(described) + len(mz)
    ):
        raise damaged(
            f"{name}, line {lines[0][0]}", f"this scan's {len(mz)} peaks are not all that it declares"
        )
    source = re.search(r"IonizationMode ([^,\n]*)", text)
    is_sim = re.search(r"\b(SIM|SRM|CRM) Scan Type", text)
    scan = re.search(r"[0-9]{1,9}", lines[0][1])
    header.keep(SATURATED, " ".join(saturated))
    header.keep("Polarity", "negative" * ("Polarity negative" in text))
    header.default(
        name=scan_name(int(scan[0]) if scan else 0, stated("start_time")),
        retention_time=stated("start_time"),
        scan_range=None if is_sim else stated_range(stated("start_mass"), stated("end_mass")),
        ionisation=ionisation_in(source[1]) if source else None,
        level_hint="tandem" if re.search(r"\bMS[2-9] Scan", text) else None,
        mode="sim" if is_sim else "profile" if "Profile Data" in text else "scan",
        extraction=extraction_label(averaged=False, subtracted=False),
        relative=False,
    )
    return header.spectrum(*read_peaks(mz, abundance, options, f"{name}, line"))

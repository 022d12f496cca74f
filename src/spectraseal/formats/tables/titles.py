"""The lines above a table: what MassHunter, ChemStation and Xcalibur write there, and any "key: value"."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

from spectraseal.formats import limits
from spectraseal.formats.tables.grid import CellRow
from spectraseal.formats.text.header import Header, ionisation_in, role_of
from spectraseal.formats.text.numbers import shortest
from spectraseal.formats.text.spellings import FILTER
from spectraseal.spectra.spectrum import extraction_label

TABLE = "table"  # the format of a table whose titles name no program
_LONGEST_TITLE = 2000  # characters of a line that are read; the project's own choice

_TIME = r"([0-9]{1,4}(?:[.,][0-9]{1,12})?)"
# +EI Scan (rt: 2.610-2.680 min, 13 scans) CM1-1-1.D  Subtract
_MASSHUNTER = re.compile(
    rf"(?P<source>(?:[-+][A-Za-z]{{0,6}} )?)"
    r"(?P<kind>Scan|SIM|MRM|Product Ion|Precursor Ion|Neutral Loss|[A-Za-z]{3,9} Spectrum)(?::[0-9])? "
    rf"\((?:rt: ?)?{_TIME}(?: ?- ?{_TIME})?(?P<more>[^()]*?) min"
    r"(?:[,;] *(?P<scans>[0-9]{1,6}) scans?)?[^()]*\)"
    r"(?P<rest>.*)",
    re.I,
)
# Average of 7.215 to 7.291 min.: RUN.D\data.ms (-)     Scan 1234 (7.215 min): RUN.D\data.ms (-1220) (-)
_CHEMSTATION = re.compile(rf"(?:Average of {_TIME} to {_TIME} min\.?|Scan [0-9]+ \({_TIME} min\.?\)): *(.*)")
# item7 #120-130  RT: 4.05-4.15  AV: 11  SB: 8 3.90-3.95  NL: 9.00E3
_QUAL_BROWSER = re.compile(rf"([^#]{{1,200}})#([0-9]+(?:-[0-9]+)?)\s+RT: *{_TIME}(?:-{_TIME})?")
# + c EI Full ms [40.00-550.00]
_SCAN_FILTER = re.compile(r"(?:^|\s)[-+] ([cp]) (.{0,60}?)\b(Full|SIM|SRM|CRM|Z)(?: lock)? ms([0-9]*)\b(.*)")


def read_titles(rows: Sequence[CellRow]) -> tuple[str, Header]:
    """The format that these lines show, and what they say of the spectrum below."""
    header, kind, free, averaged = Header(), TABLE, [], list[bool]()
    for row in rows:
        cells = [_as_typed(cell) for cell in row.cells if cell != ""]
        text = row.text[:_LONGEST_TITLE].replace("\xa0", " ").lstrip("#").strip().strip('"').strip()
        if len(cells) == 2 and re.fullmatch(r"[A-Za-z][^:]*:?", cells[0]) and _is_pair(cells, row):
            header.add([(cells[0].rstrip(": "), cells[1])])
        elif match := _CHEMSTATION.search(text):
            kind = "chemstation"
            _chemstation(match, text, header)
            averaged.append(match[3] is None)
        elif match := _MASSHUNTER.search(text):
            kind = "masshunter"
            _masshunter(match, text, header)
        elif text.upper() == "SPECTRUM - MS":
            kind = "xcalibur"
        elif match := _SCAN_FILTER.search(text):
            kind = "xcalibur"
            _scan_filter(match, text, header)
        elif kind == "xcalibur" and text.lower().endswith(".raw"):
            header.default(run_name=base_name(text))
        elif match := _QUAL_BROWSER.match(text):
            kind = "xcalibur"
            header.default(run_name=match[1].strip(), retention_time=middle(match[3], match[4]))
            header.add([("Scan #", match[2]), ("SB", "".join(re.findall(r"\bSB: *([0-9]+)", text)))])
        elif kind == "xcalibur" and (match := re.fullmatch(rf"RT: *{_TIME}(?:-{_TIME})?", text)):
            header.default(retention_time=middle(match[1], match[2]))
            header.add([("Retention window", text[3:].strip())] if match[2] else [])
        elif match := re.fullmatch(r"([A-Za-z][\w #/().-]{0,39}):(?![\\/])[\s,;]*(.*)", text):
            header.add([(match[1].strip(), match[2])])
        elif text:
            free.append(text)
    _keep_loose_facts(rows, free, header)
    if kind == "xcalibur":
        _xcalibur(header)
    if kind == "chemstation":
        _modified(header, averaged=averaged[0])
    if free and kind == TABLE and "name" not in header.values:
        header.default(name=free.pop(0))
    header.add(("comment", text) for text in free)
    return kind, header


def _keep_loose_facts(rows: Sequence[CellRow], free: list[str], header: Header) -> None:
    """Keep a line that describes the scan, and the row of values that ChemStation writes under a row of their names."""
    header.keep("Scan filter", next((text for text in free if FILTER.search(text)), ""))
    for names, values in pairwise(rows):
        if any(role_of(str(name)) == "acquired" for name in names.cells[1:]) and len(values.cells) > 1:
            for name, value in zip(names.cells, values.cells, strict=False):
                header.keep("Data file" if name == "File" else str(name), _as_typed(value))


def base_name(path: str) -> str:
    """The last part of a path from any system."""
    return re.split(r"[\\/]", path.strip().rstrip("\\/"))[-1]


def middle(start: str, end: str | None) -> float:
    """The middle of a window of time, as written with either decimal mark."""
    low, high = (float(value.replace(",", ".")) for value in (start, end or start))
    return round((low + high) / 2, 9)


def _is_pair(cells: list[str], row: CellRow) -> bool:
    """Two cells are a key and a value, unless they are a sentence that the separator happened to cut."""
    if len(cells[0]) > limits.LONGEST_LABEL or _MASSHUNTER.search(cells[0]) or _CHEMSTATION.search(cells[0]):
        return False
    return role_of(cells[0].rstrip(": ")) is not None or row.text != " ".join(cells)


def _as_typed(cell: str | float) -> str:
    """A cell without the apostrophe that keeps a spreadsheet from running it as a formula."""
    if not isinstance(cell, str):
        return shortest(cell)
    return cell[1:] if re.match(r"'[=+@-]", cell) else cell


def _masshunter(match: re.Match[str], title: str, header: Header) -> None:
    start, end, rest = match[3], match[4], match["rest"]
    subtracted = re.search(r"\sSubtract(?: \([0-9]+\))?\s*$", rest)
    run = re.sub(
        r"^(?:\s*(?:\w+[=@]\S+|\([^()]*\)))*", "", rest[: subtracted.start()] if subtracted else rest
    )
    run_name = re.match(r"(?i)\s*(.+\.d)(?:\s|$)", run)
    kind, energy = match["kind"].lower(), re.search(r"\bFrag=([0-9]{1,3}(?:[.,][0-9]+)?)eV", rest)
    header.keep("Polarity", "negative" * match["source"].startswith("-"))
    is_derived = kind.endswith("spectrum")
    header.default(
        name=" ".join(title.split()),
        retention_time=None if match["more"] else middle(start, end),
        run_name=run_name[1] if run_name else None,
        ionisation=ionisation_in(match["source"]),
        mode="sim" if kind in ("sim", "mrm") else "scan",
        level_hint=None if kind in ("scan", "sim") or is_derived else "tandem",
        electron_energy=float(energy[1].replace(",", ".")) if energy else None,
        extraction="compound spectrum by MassHunter"
        if is_derived
        else extraction_label(
            averaged=int(match["scans"]) > 1 if match["scans"] else bool(end or match["more"]),
            subtracted=bool(subtracted),
        ),
    )
    header.add(
        [("Scans averaged", match["scans"] or ""), ("Retention window", f"{start}-{end}" if end else "")]
    )


def _chemstation(match: re.Match[str], title: str, header: Header) -> None:
    start, end, single, rest = match.groups()
    run = re.match(r"(?i)(.*?\.d)(?:[\\/\s]|$)", rest)
    header.default(
        name=" ".join(title.split()),
        retention_time=middle(start or single, end),
        run_name=base_name(run[1]) if run else None,
        mode="sim" if "datasim.ms" in rest.lower() else None,
        # ChemStation often leaves out the "(-)" of a subtracted spectrum, so its absence proves nothing.
        extraction=extraction_label(averaged=single is None, subtracted="(-" in rest or None),
    )
    header.add([("Retention window", f"{start}-{end}" if end else "")])


def _modified(header: Header, *, averaged: bool) -> None:
    """ChemStation says below the title what it did to the spectrum: "Modified:subtracted scaled"."""
    done = " ".join(header.fields.get("Modified", ())).lower()
    if "subtracted" in done:
        header.values["extraction"] = extraction_label(averaged=averaged, subtracted=True)
    if "scaled" in done or "normalized" in done:
        header.values["relative"] = True


def _scan_filter(match: re.Match[str], text: str, header: Header) -> None:
    points, source, scan, level, rest = match.groups()
    mode: Literal["scan", "sim", "profile"] = (
        "sim" if scan in ("SIM", "SRM", "CRM") else "profile" if points == "p" else "scan"
    )
    header.default(
        mode=mode, ionisation=ionisation_in(source), level_hint=None if level in ("", "1") else "tandem"
    )
    header.add([("Scan filter", text)])
    if mode != "sim" and (scanned := re.search(r"\[ *([0-9.,]+ ?- ?[0-9.,]+)\]", rest)):
        header.add([("Scan range", scanned[1])])


def _xcalibur(header: Header) -> None:
    scans = header.fields.get("Scan #", [""])[0]
    if scans:
        header.default(extraction=extraction_label(averaged="-" in scans, subtracted="SB" in header.fields))
    header.default(name=" ".join(filter(None, (header.values.get("run_name"), scans and f"scan {scans}"))))

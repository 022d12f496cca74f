"""The structure of a JCAMP-DX file: labelled records, in blocks that may nest, some of them tables."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache

from spectraseal.formats import limits
from spectraseal.formats.scans.assembly import damaged

TABLES = frozenset(("PEAKTABLE", "XYDATA", "XYPOINTS", "DATATABLE"))
# In a block with many scans: the labels that start a scan, and the labels that describe only their own scan.
_SCAN_STARTS = frozenset(("PAGE", "SCANNUMBER"))
PER_SCAN = _SCAN_STARTS | {"NPOINTS", "RETENTIONTIME", "TIC", "RIC", "SCAN", "NAME", "RI1", "BASEPEAK"}
PER_SCAN |= {"BASEPEAKINTENSITY", "FIRSTX", "LASTX", "FIRSTY", "MINX", "MAXX", "MINY", "MAXY"}

_LABEL = re.compile(r"^[ \t]*+##([^=\n]{0,200}+)=?", re.M)
_COMMENT = re.compile(r"\$\$[^\n]*+")
# These two limits are the project's own choices.
_MAX_LABELS = 5000  # different labels in one block
_LONGEST_REPEATED = 100_000  # characters that are kept of a label that is repeated


@dataclass(frozen=True, slots=True)
class LabelledValue:
    key: str  # the label in capitals, without the marks that JCAMP-DX ignores
    label: str
    raw: str  # with its comments
    line: int

    @property
    def text(self) -> str:
        return _COMMENT.sub("", self.raw) if "$$" in self.raw else self.raw

    @property
    def value(self) -> str:
        return self.text.strip()


@dataclass(frozen=True, slots=True)
class Part:
    """One table of peaks. `shared` has the labels of its whole block, and `own` the labels of this table alone."""

    table: LabelledValue
    shared: dict[str, LabelledValue]
    own: dict[str, LabelledValue]
    is_scan: bool  # one of several tables in its block, or numbered as a scan
    is_alone: bool  # the only table in its block

    def record(self, key: str) -> LabelledValue | None:
        return self.own.get(key) or self.shared.get(key)

    def value(self, *keys: str) -> str:
        """The first of these labels that has a value."""
        return next((value for key in keys if (found := self.record(key)) and (value := found.value)), "")


@dataclass(slots=True)
class _Block:
    line: int
    shared: dict[str, LabelledValue] = field(default_factory=dict)
    since_table: dict[str, LabelledValue] = field(default_factory=dict)
    tables: list[tuple[LabelledValue, dict[str, LabelledValue], dict[str, LabelledValue]]] = field(
        default_factory=list
    )
    children: int = 0

    def value(self, key: str) -> str:
        found = self.since_table.get(key) or self.shared.get(key)
        return found.value if found else ""

    @property
    def is_link(self) -> bool:
        return self.value("DATATYPE").upper() == "LINK" or bool(self.value("BLOCKS") and not self.tables)


def parts(text: str, name: str, warnings: list[str]) -> Iterator[Part]:
    """Every table of the file, in order. Refuses a file that stops before it is complete."""
    blocks: list[_Block] = []
    has_ends = False
    for record in _records(text, name):
        place = f"{name}, line {record.line:,}"
        if record.key == "END":
            has_ends = True
            if blocks:
                warnings += _mixed_tables(blocks[-1])
                yield from _close(blocks.pop(), name)
            continue
        if record.key == "TITLE" and blocks and blocks[-1].tables:
            yield from _close(blocks.pop(), name, ended=False)
        if not blocks or (record.key == "TITLE" and blocks[-1].is_link):
            if blocks:
                blocks[-1].children += 1
            blocks.append(_Block(record.line))
            limits.require_within(len(blocks), limits.MAX_XML_DEPTH, "nested blocks", place)
        elif record.key == "TITLE" and blocks[-1].value("NPOINTS") not in ("", "0"):
            raise damaged(place, "a block starts before the last one has given its peaks")
        _add(blocks[-1], record, place)

    if blocks and not blocks[-1].is_link:
        block = blocks[-1]
        if has_ends or not block.tables or not text.rstrip(" \t").endswith("\n") or block.value("NTUPLES"):
            raise damaged(f"{name}, line {block.line:,}", "the block that starts here has no ##END=")
        # Runs with numbered scans, and ChemStation's libraries, never have an end mark.
        if "SCANNUMBER" not in block.tables[0][2] and not block.value("TITLE").startswith("Library Entry"):
            warnings.append("The file has no ##END=. Its tables are whole, but later spectra may be missing.")
    elif blocks and not blocks[-1].value("BLOCKS"):
        raise damaged(f"{name}, line {blocks[-1].line:,}", "the block that starts here has no ##END=")
    while blocks:
        yield from _close(blocks.pop(), name, ended=False)


def _mixed_tables(block: _Block) -> list[str]:
    kinds = dict.fromkeys(table.label for table, _, _ in block.tables if table.text.strip())
    if len(kinds) < 2:
        return []
    return [
        f"One block has tables of several kinds ({', '.join(kinds)}), and each was read as a spectrum. They are "
        "probably one measurement and not replicates: pick one, as in FILE#1."
    ]


def _records(text: str, name: str) -> Iterator[LabelledValue]:
    labels = _LABEL.finditer(text)
    found, line, counted = next(labels, None), 1, 0
    while found:
        following = next(labels, None)
        line += text.count("\n", counted, found.start())
        counted, end = found.start(), following.start() if following else len(text)
        if end - counted > limits.MAX_RECORD_CHARACTERS:
            most = limits.MAX_RECORD_CHARACTERS
            limits.require_within(end - counted, most, "characters in one record", f"{name}, line {line:,}")
        yield LabelledValue(_key(found[1]), found[1].strip(), text[found.end() : end], line)
        found = following


@lru_cache(maxsize=1024)
def _key(label: str) -> str:
    return re.sub(r"[\s\-/_.]", "", _COMMENT.sub("", label)).upper()


def _add(block: _Block, record: LabelledValue, place: str) -> None:
    labels = block.since_table
    if record.key in _SCAN_STARTS and record.key in labels:
        if block.value("NPOINTS") != "0":
            raise damaged(place, "a scan starts before the last one has given its peaks")
        _add(block, LabelledValue("XYDATA", "XYDATA", "", record.line), place)
        labels = block.since_table
    if record.key not in TABLES:
        # A comment, or a program's own label, adds lines to its value when it is repeated.
        if record.key in labels and (not record.key or record.key.startswith("$")):
            earlier = labels[record.key]
            record = LabelledValue(
                record.key, record.label, f"{earlier.raw[-_LONGEST_REPEATED:]}{record.raw}", earlier.line
            )
        labels[record.key] = record
        limits.require_within(len(labels) + len(block.shared), _MAX_LABELS, "labels in one block", place)
        return
    per_scan = PER_SCAN | {"TIME"} if "TIME" in labels and ":" not in labels["TIME"].raw else PER_SCAN
    if lasting := {key: found for key, found in labels.items() if key not in per_scan}:
        block.shared = block.shared | lasting
    block.tables.append((record, block.shared, {key: labels[key] for key in labels if key in per_scan}))
    block.since_table = {}
    limits.require_within(len(block.tables), limits.MAX_SPECTRA, "spectra", place)


def _close(block: _Block, name: str, *, ended: bool = True) -> Iterator[Part]:
    place, rest = f"{name}, line {block.line:,}", block.since_table
    stated = block.value("BLOCKS")
    # Some programs count the LINK block itself.
    if block.is_link and stated.isdecimal() and block.children < int(stated[:9]) - ended:
        raise damaged(place, f"it states {stated} blocks but has {block.children}")
    if block.value("NTUPLES") and "ENDNTUPLES" not in rest and not ended:
        raise damaged(place, "its pages have no ##END NTUPLES=")
    many = len(block.tables) > 1 or any(not _SCAN_STARTS.isdisjoint(own) for _, _, own in block.tables)
    unfinished = (many and not _SCAN_STARTS.isdisjoint(rest)) or (not ended and bool(block.tables and rest))
    if unfinished and block.value("NPOINTS") != "0":
        raise damaged(
            f"{name}, line {max(label.line for label in rest.values()):,}", "the last scan has no peaks"
        )
    for table, shared, own in block.tables:
        if not ended and "NPOINTS" not in own:
            raise damaged(f"{name}, line {table.line:,}", "the table has neither ##NPOINTS= nor ##END=")
        # Labels may follow the only table of a block.
        yield Part(table, shared if many else rest | shared, own, many, len(block.tables) == 1)

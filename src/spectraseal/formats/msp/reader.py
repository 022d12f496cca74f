"""NIST's MSP format in its dialects, and the MSL libraries and ELU component lists of AMDIS, which share its layout.

The text is cut into blocks, each of which has some lines of fields and then some lines of numbers. A record, which is
one spectrum, is usually one block. It is several blocks if a field or an empty line comes among its peaks, or if
numbers come among its fields.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.msp.peaks import PLAIN_LINES, any_peaks, plain_peaks
from spectraseal.formats.tables.columns import kind_of, refuse_times
from spectraseal.formats.text.decoding import (
    OPEN_END,
    TYPED_PEAKS,
    ends_inside_number,
    pieces,
    preview,
    quoted,
)
from spectraseal.formats.text.header import Header, role_of
from spectraseal.spectra.spectrum import Spectrum

# A line of peaks starts with a digit. So may a word or a key, as in "2D structure: ...", which is no peak.
_NUMBERS = (
    r"""[^\S\n]*+[(\[{]*+[^\S\n]*+[-+\u2212]?\.?\d(?![0-9]*+(?:[A-Za-z]{2}|[ -]?[A-Za-z][^:\n"]{1,40}:))"""
)
_EMPTY = r"[^\S\n]*+\n"
# Words with no colon that touch the peaks are damaged peaks, unless they are a known end mark or a comment.
_STRAY = r"(?!//|\$\$\$\$|END\b|```|#)[^\S\n]*+[^\s:=][^\n:=]*+\n"
_BLOCK = re.compile(
    rf"((?>[A-Za-z].*+\n|(?!{_NUMBERS}).*+\n)*+)"
    rf"(?:({PLAIN_LINES}(?!{_STRAY})(?>{_EMPTY})*+)(?!{_NUMBERS})|((?>{_NUMBERS}.*+\n(?>{_STRAY})*+|{_EMPTY})*+))"
)
_ENDS_EMPTY = re.compile(r"\n[^\S\n]*\n\Z")
_EQUALS = re.compile(r"([A-Za-z][\w #]{0,30}?) ?=(.*)")
# NIST MS Search puts several fields on one line, and has its own words for the count.
_SHARED_LINE = re.compile(r"(?:;\s*+|(?<!\s)\s++)(?=(?:NIST#|CAS#|ID#|DB#?|Exact Mass):)")
_NIST_COUNT = re.compile(r"([0-9]+) m/z Values and Intensities", re.I)
_LIST_IN_HEADER = re.compile(r"RE|[0-9]+ largest peaks:")
_ELU_NAME = re.compile(r"\|SC[0-9]+\|CN[0-9]+\|.{0,300}?\|RT([0-9]+\.?[0-9]*)\|")

_KEY_LINE = re.compile(r"^[^\S\n]*+([A-Za-z#][^:=\n]{0,30})[:=](?![,;])(.*)$", re.M)
_BARE_PAIRS = re.compile(
    r"\s*(?:[0-9.]+[ \t]+[0-9.]+;(?: *[0-9.]+[ \t]+[0-9]| *\n)"  # 41 300; 58 9000
    r"|\( *[0-9.]+[ ,]+[0-9.]+ *\)"  # (41 300)
    r"|[1-9][0-9.]+:[0-9.]+\s+[0-9.]+:)"  # 41:300 58:9000
)
# A line with no colon, then one that may be a row of a table.
_ABOVE_NUMBERS = re.compile(r"^([^:=\n]{1,500})\n(?=[^:=\n0-9]*+[0-9][^:=\n]*+\n)", re.M)


def recognises(data: bytes) -> bool:
    text = preview(data)
    keys = [(role_of(key.strip()), key.lower()) for key, _ in _KEY_LINE.findall(text)]
    is_keyed = any(role == "name" or (role == "count" and "peak" in key) for role, key in keys)
    return bool(_BARE_PAIRS.match(text)) or (is_keyed and not _has_headings(text))


def _has_headings(text: str) -> bool:
    """Headings say what each column is, so a table with a Name line above it is still read as a table."""
    for line in _ABOVE_NUMBERS.findall(text):
        cells = re.split(r"[,;\t]" if re.search(r"[,;\t]", line) else " ", line.replace('"', "").strip())
        if len(cells) > 1 and not cells[0][:1].isdigit():
            kinds = [kind_of(cell) for cell in cells]
            if "mz" in kinds or kinds[0] == "time":
                return True
    return False


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    file = files[0]
    reader = _MspReader(f"{file.name}, line", options)
    for line, head, body, plain in _blocks(file, options, reader.warnings):
        reader.take(line, head, body, plain)
    record = reader.record
    if (
        record.body
        and (record.header.count or record.body.count("\n")) >= TYPED_PEAKS
        and ends_inside_number(file.data)
    ):
        record.header.warnings.append(OPEN_END)
    reader.finish(last=True)
    return Document(_dialect(preview(file.data)), reader.spectra, warnings=tuple(reader.warnings))


def _dialect(text: str) -> str:
    if _ELU_NAME.search(text):
        return "amdis-elu"
    return "amdis-msl" if re.search(r"(?im)^NUM PEAKS:.*\n\s*+\(", text) else "msp"


def _blocks(file: RawFile, options: ReadOptions, warnings: list[str]) -> Iterator[tuple[int, str, str, bool]]:
    """Each block's first line number, its fields, its numbers, and whether those are PLAIN_LINES."""
    line, text, held = 1, "", 0
    source = pieces(file, options, warnings)
    more = True
    while more:
        piece = next(source, None)
        more = piece is not None
        text += piece if piece is not None else "" if text.endswith("\n") else "\n"
        if more and len(text) < 2 * held:
            continue  # so that one huge record is not searched again for every piece
        position, end = 0, text.rfind("\n") + 1
        while position < end and (block := _BLOCK.match(text, position, end)):
            if more and block.end() == end:
                break  # it may go on in the next piece
            head, plain, other = block.groups()
            yield line, head, plain or other, plain is not None
            line += text.count("\n", position, block.end())
            position = block.end()
        text = text[position:]
        held = len(text)
        place = f"{file.name}, line {line}"
        limits.require_within(len(text), limits.MAX_RECORD_CHARACTERS, "characters in one record", place)


@dataclass(slots=True)
class _Record:
    line: int
    header: Header = field(default_factory=Header)
    name_first: bool = False
    last_field: tuple[int, str] = (0, "")
    last_is_text: bool = False  # the line before the peaks has no colon
    body: str = ""
    body_line: int = 0
    plain: bool = False
    closed: bool = False  # an empty line follows it

    @property
    def is_nist_text(self) -> bool:
        """NIST MS Search's text window, where numbered lists of synonyms and indices follow the peaks."""
        key = self.last_field[1]
        return key[:1].isdigit() and bool(_NIST_COUNT.match(key))


class _MspReader:
    def __init__(self, where: str, options: ReadOptions) -> None:
        self.where, self.options = where, options
        self.spectra: list[Spectrum] = []
        self.warnings: list[str] = []
        self.record = _Record(1)
        self.points = self.miscounted = 0

    def take(self, line: int, head: str, body: str, plain: bool) -> None:
        lines = head.split("\n")
        lines.pop()
        if not self.record.body:
            start = 0
        elif not self.record.is_nist_text:
            start = self._after_peaks(line, lines, bool(body))
        else:
            roles = [role_of(_field(text)[0]) for text in lines]
            start = next((n for n, role in enumerate(roles) if role in ("name", "count")), len(lines))
            if start:
                self.record.header.warnings.append("The text below the peaks was not kept.")
            if start == len(lines):
                return
            self.finish()
        self._add_fields(line + start, lines[start:] if start else lines)
        if body:
            record = self.record
            record.body, record.body_line, record.plain = body, line + len(lines), plain
            record.closed = body.endswith("\n\n") or bool(_ENDS_EMPTY.search(body[-limits.LONGEST_LABEL :]))

    def _after_peaks(self, line: int, lines: list[str], has_body: bool) -> int:
        """Decide which of these lines still belong to the record whose peaks they follow."""
        record = self.record
        if record.header.count is None and _LIST_IN_HEADER.fullmatch(record.last_field[1].strip()):
            record.body = ""  # AMDIS's peak shape, or NIST's summary of the peaks that follow
            return 0
        if record.closed:
            self.finish()
            return 0
        roles = [role_of(_field(text)[0]) if text.strip() else "empty" for text in lines]
        end = next((n for n, role in enumerate(roles) if role in ("empty", "name")), None)
        if end is None and has_body:
            if "count" not in roles:
                raise InputError(
                    f"{self.where} {line}: {quoted(lines[0])} is in the middle of a list of peaks. "
                    "Move it above the peaks, or start the next record with an empty line and a Name line."
                )
            if record.header.count is None:
                self._numbers_were_text()
                return 0
            end = 0
        elif end is None:
            end = len(lines)
        elif roles[end] == "name" and not record.name_first:
            end = 0
        record.header.add(map(_field, lines[:end]))
        record.closed = end < len(lines)
        if record.closed:
            self.finish()
        return end if record.closed else len(lines)

    def _numbers_were_text(self) -> None:
        """The number of peaks has not been declared yet, so the numbers that came before were part of the header."""
        record = self.record
        record.header.add(("comment", text.strip()) for text in record.body.splitlines())
        record.header.warnings.append(
            f"The numbers from line {record.body_line} are above the peak count, and were kept as a comment."
        )
        record.body = ""

    def _add_fields(self, line: int, lines: list[str]) -> None:
        record = self.record
        pairs: list[tuple[str, str]] = []
        named = "name" in record.header.values
        for number, text in enumerate(lines, line):
            key, colon, value = text.partition(":")
            if colon and "=" not in key and "#:" not in value and key[:1].isalpha():
                key = key.strip()
                pairs.append((key, value.strip()))
                record.last_is_text = False
            elif not text.strip():
                record.header.add(pairs)
                pairs = []
                if record.header.count == 0:
                    record, named = self._start(number + 1), False
                continue
            else:
                key, value = _field(text)
                record.last_is_text = key == "comment"
                if role_of(key) in ("mw", "cas", "id") or key == "NIST#":
                    pairs += map(_field, _SHARED_LINE.split(text))
                elif not _LIST_IN_HEADER.fullmatch(text.strip()):
                    pairs.append((key, value))
            if role_of(key) == "name":
                if named and key.lower() == "name":
                    name = pairs.pop()
                    record.header.add(pairs)
                    record, pairs = self._start(number), [name]
                named = named or key.lower() == "name"
                record.name_first = record.name_first or not record.last_field[0]
            if not record.last_field[0]:
                record.line = number
            record.last_field = (number, text)
        record.header.add(pairs)

    def _start(self, line: int) -> _Record:
        self.finish()
        self.record.line = line
        return self.record

    def finish(self, *, last: bool = False) -> None:
        record, self.record = self.record, _Record(self.record.body_line)
        header, count = record.header, record.header.count
        if count is None and _LIST_IN_HEADER.fullmatch(record.last_field[1].strip()):
            record.body = ""
        if not record.body and "name" not in header.values and count is None:
            if record.last_field[0] and record.last_field[1].strip() not in ("//", "$$$$", "END"):
                self._leftover(record)
            return
        peaks = plain_peaks(record.body, count) if record.plain else None
        if peaks is None:
            lines = [pair for pair in enumerate(record.body.split("\n"), record.body_line) if pair[1].strip()]
            mz, abundance, listed = any_peaks(lines, count, self.options, self.where, header.warnings)
            if listed != count or not listed:
                self._check_count(record, lines, listed, last, repeats=bool((mz[1:] == mz[:-1]).any()))
            if count is None and mz.size:
                refuse_times(mz, abundance, f"{self.where} {record.body_line}")
            peaks = mz, abundance
        if elu := _ELU_NAME.match(header.values.get("name") or ""):
            header.default(
                retention_time=float(elu[1][:20]), relative=True, extraction="deconvoluted by AMDIS"
            )
        self.spectra.append(header.spectrum(*peaks))
        self.points += peaks[0].size
        if len(self.spectra) > limits.MAX_SPECTRA or self.points > limits.MAX_POINTS:
            place = f"{self.where} {record.line}"
            limits.require_within(len(self.spectra), limits.MAX_SPECTRA, "spectra", place)
            limits.require_within(self.points, limits.MAX_POINTS, "peaks", place)

    def _leftover(self, record: _Record) -> None:
        number, text = record.last_field
        if not record.last_is_text or "name:".startswith(text.strip().lower()):
            raise InputError(
                f"{self.where} {number}: the file ends at {quoted(text)}, before that record's peaks. "
                "It is cut short. Copy or export it again."
            )
        self.warnings.append(f"The text after the last record, from line {record.line}, was not read.")

    def _check_count(
        self, record: _Record, lines: list[tuple[int, str]], listed: int, last: bool, *, repeats: bool
    ) -> None:
        """The declared number of peaks is missing or wrong, so look for other signs that the record is damaged."""
        count, warnings = record.header.count, record.header.warnings
        place = f"{self.where} {record.line}"
        name = quoted(record.header.values.get("name", "with no name"))
        # Too few peaks in the last record mean that the file was cut short, unless most of its counts are wrong.
        is_short = (
            not record.closed and listed < (count or 0) and not 0 < len(self.spectra) < 2 * self.miscounted
        )
        if last and count != 0 and (not listed or is_short):
            found = f"after {listed} of its {count} peaks" if count else "before its peaks"
            raise InputError(
                f"{place}: the file ends in the record {name}, {found}, so it looks cut short. "
                "Copy or export it again. If it is whole, correct the record's Num Peaks line."
            )
        if not listed:
            warnings.append(f"The record at line {record.line} has no peaks.")
            return
        number, text = record.last_field
        if record.last_is_text and re.search(r"[\s,;][0-9][0-9.]{0,30}[;)]?$", text.rstrip()):
            raise InputError(
                f"{self.where} {number}: {quoted(text)} is neither a field nor a peak. Correct or remove it."
            )
        if lines[-1][0] - lines[0][0] >= len(lines) and (repeats or _restarts(lines)):
            raise InputError(
                f"{place}: the record {name} has an empty line among its peaks, and m/z starts again after "
                "it. If these are two spectra, give the second a Name line."
            )
        if count is not None:
            self.miscounted += 1
            warnings.append(f"The record at line {record.line} declares {count} peaks but lists {listed}.")


def _restarts(lines: list[tuple[int, str]]) -> bool:
    """Whether m/z falls back across an empty line."""
    starts = [(number, re.search(r"[0-9]{1,9}", text)) for number, text in lines]
    firsts = [(number, int(match[0])) for number, match in starts if match]
    return any(b[0] - a[0] > 1 and b[1] < a[1] for a, b in pairwise(firsts))


def _field(text: str) -> tuple[str, str]:
    """A line's key and value. Any line that is not a field is taken as a comment."""
    text = text.strip()
    key, colon, value = text.partition(":")
    if nist := _NIST_COUNT.fullmatch(key):
        return "Num Peaks", nist[1]
    if colon and key and "=" not in key and (key[0] != "#" or role_of(key)):
        return key.strip(), value.strip()
    if equals := _EQUALS.fullmatch(text):
        return equals[1], equals[2].strip()
    key, _, value = text.rpartition(" ")
    return (key, value) if role_of(key) == "count" else ("comment", text)

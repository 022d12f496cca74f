"""Read XML, gzipped or not, in one pass and within the limits. No entity is ever expanded or fetched."""

import binascii
import gzip
import io
import math
import zlib
from collections.abc import Callable, Iterator, Mapping
from xml.etree.ElementTree import Element, ParseError, SubElement, fromstring
from xml.parsers import expat

import numpy as np

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import RawFile
from spectraseal.formats.scans.assembly import damaged
from spectraseal.formats.text import decoding as text
from spectraseal.spectra.spectrum import Floats

Handlers = Mapping[str, Callable[[Element], None]]

_MARKS = ((b"\xef\xbb\xbf", "utf-8"), (b"\xff\xfe", "utf-16"), (b"\xfe\xff", "utf-16"))
_GZIP, _GZIP_WINDOW = b"\x1f\x8b", 31  # how a gzip file starts, and zlib's code for such a file
# These sizes are the project's own choices.
_PIECE_BYTES = 1 << 20
_OPENING_BYTES = 16384
_MAX_GZIP_RATIO = 200
_MAX_ELEMENTS = 100_000  # inside one spectrum or other part that is held whole


def opening(data: bytes) -> str:
    """The start of an XML file, unpacked if need be. Empty if it is not XML."""
    if data.startswith(_GZIP):
        try:
            data = zlib.decompressobj(_GZIP_WINDOW).decompress(data[: text.PREVIEW_BYTES], _OPENING_BYTES)
        except zlib.error:
            return ""
    start = text.preview(data, _OPENING_BYTES).lstrip()
    return start if start.startswith("<") else ""


def parse(file: RawFile, *, whole: Handlers, opened: Handlers | None = None) -> None:
    """Call `whole[tag]` with each such element once it is complete, and `opened[tag]` with its attributes alone.

    Tags have no namespace prefix. Nothing else is kept.
    """
    # An editor that saves in another encoding adds a byte-order mark, but leaves the old declaration.
    parser = expat.ParserCreate(next((name for mark, name in _MARKS if file.data.startswith(mark)), None))
    parser.buffer_text = True
    tree = _Tree(whole, opened or {}, lambda: f"{file.name}, line {parser.CurrentLineNumber:,}")
    parser.StartElementHandler, parser.EndElementHandler = tree.start, tree.end
    parser.CharacterDataHandler = tree.characters
    parser.StartDoctypeDeclHandler = tree.doctype
    fed = 0
    try:
        for piece in _pieces(file):
            parser.Parse(piece, False)
            fed += len(piece)
            unparsed = fed - parser.CurrentByteIndex if parser.CurrentByteIndex >= 0 else 0
            limits.require_within(unparsed, limits.MAX_RECORD_CHARACTERS, "bytes in one XML tag", file.name)
        parser.Parse(b"", True)
    except expat.ExpatError as error:
        place = f"{file.name}, line {error.lineno:,}, column {error.offset + 1:,}"
        raise damaged(
            place, f"the XML is not complete and well formed ({expat.ErrorString(error.code)})"
        ) from None
    except (LookupError, ValueError):
        if tree.started:
            raise
        raise InputError(f"{file.name}, line 1: its encoding cannot be read. Export it as UTF-8.") from None


class _Tree:
    def __init__(self, whole: Handlers, opened: Handlers, place: Callable[[], str]) -> None:
        self._whole, self._opened, self._place = whole, opened, place
        self._held: list[Element] = []
        self._text: list[str] = []
        self._depth = self._elements = self._characters = 0
        self.started = False

    def doctype(self, *_: object) -> None:
        raise InputError(
            f"{self._place()}: has a document type declaration, which can define XML entities and is never "
            "read. Instrument files have none: export the run again."
        )

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        self.started = True
        self._depth += 1
        if self._depth > limits.MAX_XML_DEPTH:
            limits.require_within(self._depth, limits.MAX_XML_DEPTH, "levels of XML nesting", self._place())
        tag = tag.rpartition(":")[2]
        self._text.clear()
        if self._held:
            self._elements += 1
            if self._elements > _MAX_ELEMENTS:
                limits.require_within(
                    self._elements, _MAX_ELEMENTS, "XML elements in one part", self._place()
                )
            self._held.append(SubElement(self._held[-1], tag, attributes))
        elif tag in self._whole:
            self._elements = self._characters = 0
            self._held.append(Element(tag, attributes))
        elif tag in self._opened:
            self._opened[tag](Element(tag, attributes))

    def characters(self, content: str) -> None:
        if self._held:
            self._characters += len(content)
            if self._characters > limits.MAX_RECORD_CHARACTERS:
                most = limits.MAX_RECORD_CHARACTERS
                limits.require_within(self._characters, most, "characters in one part", self._place())
            self._text.append(content)

    def end(self, _: str) -> None:
        self._depth -= 1
        if self._held:
            element = self._held.pop()
            element.text = "".join(self._text)
            self._text.clear()
            if not self._held:
                self._whole[element.tag](element)


def _pieces(file: RawFile) -> Iterator[bytes]:
    packed = file.data.startswith(_GZIP)
    stream = gzip.GzipFile(fileobj=io.BytesIO(file.data)) if packed else io.BytesIO(file.data)
    most, size = min(limits.MAX_FILE_BYTES, _PIECE_BYTES + _MAX_GZIP_RATIO * len(file.data)), 0
    while True:
        try:
            piece = stream.read(_PIECE_BYTES)
        except (OSError, EOFError, zlib.error):
            raise damaged(f"{file.name}, after {size:,} unpacked bytes", "the gzip data are broken") from None
        if not piece:
            return
        size += len(piece)
        limits.require_within(size, most, "bytes once unpacked", file.name)
        yield piece


def binary(encoded: str | None, place: str, *, inflate_to: int | None = None) -> bytes:
    """Base64 text as bytes. With `inflate_to` they are zlib data, which may unpack to that many bytes at most."""
    try:
        data = binascii.a2b_base64("".join((encoded or "").split()), strict_mode=True)
    except ValueError:
        raise damaged(place, "its peaks are not valid base64") from None
    if inflate_to is None or not data:
        return data
    inflater = zlib.decompressobj()
    try:
        data = inflater.decompress(data, inflate_to + 1)
    except zlib.error:
        raise damaged(place, "its compressed peaks cannot be unpacked") from None
    if not inflater.eof or len(data) > inflate_to:
        raise damaged(place, "its compressed peaks do not unpack to the stated number")
    return data


def array(data: bytes, dtype: str, count: int | None, place: str) -> Floats:
    """Bytes as `count` numbers. If `count` is None, there are as many as the bytes hold."""
    count = len(data) // np.dtype(dtype).itemsize if count is None else count
    if len(data) != count * np.dtype(dtype).itemsize:
        raise damaged(place, f"it states {count:,} values, which do not fit its {len(data):,} bytes")
    with np.errstate(invalid="ignore"):  # a NaN is refused later, where the scan can be named
        return np.frombuffer(data, dtype).astype(np.float64)


def number(written: str | None, what: str, place: str) -> float:
    try:
        value = float(written or "")
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise damaged(place, f"its {what}, {text.quoted(written or '')}, is not a number")
    return value


def whole_number(written: str | None, what: str, place: str) -> int:
    value = number(written, what, place)
    if value < 0 or value % 1:
        raise damaged(place, f"its {what}, {text.quoted(written)}, is not a whole number")
    return int(value)


def small_document(content: str) -> Element | None:
    """The root of a small XML file, or None if it is damaged. With no document type there can be no entities."""
    try:
        return None if "<!DOCTYPE" in content else fromstring(content)
    except ParseError:
        return None

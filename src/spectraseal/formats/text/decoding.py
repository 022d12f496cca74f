"""The one place where bytes become text. Every line end becomes a line feed.

The encoding is taken from the first of these that gives one: a byte-order mark, the user's option, the pattern of
zero bytes that UTF-16 leaves, and the declaration of an XML file that is not UTF-8. Otherwise it is UTF-8. Bytes that
are then not UTF-8 are read as Windows-1252, with a warning. That can spoil a name, but never a number.
"""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats.document import RawFile, ReadOptions

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
OPEN_END = "The file ends in a number with no line end. Check that it was not cut short."
# The numbers in this module are the project's own choices.
TYPED_PEAKS = 20  # a shorter list may well be typed, and people leave out the last line end
PREVIEW_BYTES = 65536  # how much of a file's start is searched for the signs of its format
OPENING_BYTES = 4096  # the same, for signs that must come in the first few lines
_SNIFFED_BYTES = 400  # how much is searched for the signs of its encoding
_UTF16_ZEROS = 0.7  # in UTF-16, mostly Latin text has a zero in more than this share of every second byte
_LONGEST_QUOTE, _MOST_NAMED = 60, 10  # how many characters, and how many names of a list, a message repeats
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*?\sencoding\s*=\s*["']([A-Za-z][\w.-]*)["']""")

_PIECE_BYTES = 1 << 20
_ESCAPED = re.compile("[\udc80-\udcff]")
_SURROGATE = re.compile("[\ud800-\udfff]")
_WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(0x80, 0x100)}


def decode(file: RawFile, options: ReadOptions) -> tuple[str, tuple[str, ...]]:
    """The whole text of a file, and any warning about its encoding."""
    warnings: list[str] = []
    return "".join(pieces(file, options, warnings)), tuple(warnings)


def pieces(file: RawFile, options: ReadOptions, warnings: list[str]) -> Iterator[str]:
    """The text in pieces that may end anywhere, so that a large library is never in memory twice."""
    encoding = _marked(file.data) or _chosen(options) or _unmarked_utf16(file.data) or _declared(file.data)
    if file.data.startswith(codecs.BOM_UTF8):
        encoding = None  # a stray byte in it is treated as in any other UTF-8 file
    decoder = codecs.getincrementaldecoder(encoding or "utf-8")("strict" if encoding else "surrogateescape")
    line_ends = io.IncrementalNewlineDecoder(None, translate=True)
    # DOS programs end a text file with Ctrl-Z.
    size = len(file.data) - (encoding is None and file.data.endswith(b"\x1a"))
    line, warned = 1, False
    for start in range(0, size, _PIECE_BYTES):
        end = min(start + _PIECE_BYTES, size)
        try:
            text = line_ends.decode(decoder.decode(file.data[start:end], end == size), end == size)
        except UnicodeError as error:
            raise InputError(
                f"{file.name}: is not valid {encoding} text near byte "
                f"{start + getattr(error, 'start', 0):,}. It is cut short, or in another encoding. "
                "Export it again, or save it as UTF-8."
            ) from None
        if (zero := text.find("\0")) >= 0:
            line += text.count("\n", 0, zero)
            raise InputError(
                f"{file.name}, line {line}: contains binary data among the text, as a copy that failed can. "
                "Copy or export it again."
            )
        if not text.isascii():
            if stray := _ESCAPED.search(text):
                if not warned:
                    first = line + text.count("\n", 0, stray.start())
                    warnings.append(
                        f"Line {first} is not UTF-8, so its letters were read as Windows-1252. Numbers are "
                        "not affected. If names look wrong, give --encoding, such as cp1251 or cp932."
                    )
                    warned = True
                text = _ESCAPED.sub(lambda match: _WINDOWS_1252[ord(match[0])], text)
            # Files joined end to end keep a byte-order mark at each seam.
            text = _SURROGATE.sub("\ufffd", text.replace("\ufeff", ""))
        line += text.count("\n")
        yield text


def without_end_marks(file: RawFile) -> RawFile:
    """Text without the Ctrl-Z that ends a DOS file, also where line ends follow it or files were joined."""
    data = file.data
    if (unpadded := data.rstrip(b"\0")).endswith(b"\x1a"):  # padded to a whole block
        data = unpadded
    if re.search(rb"[\0-\x08]|^\x89|^\xff\xfe|^\xfe\xff", data[:_SNIFFED_BYTES]) or b"\x1a" not in data:
        return file
    return RawFile(
        file.name, re.sub(rb"\x1a(?:(?<=\n\x1a)\x1a*+|(?<!\x1a\x1a)\x1a*+(?=[\r\n]|\Z))", b"", data)
    )


def numbered_lines(file: RawFile, options: ReadOptions, warnings: list[str]) -> Iterator[tuple[int, str]]:
    """The number and the trimmed text of each line that is not empty."""
    number, rest = 0, ""
    for piece in chain(pieces(file, options, warnings), "\n"):
        *lines, rest = (rest + piece).split("\n")
        for line in lines:
            number += 1
            if line := line.strip():
                yield number, line
        place = f"{file.name}, line {number + 1}"
        limits.require_within(len(rest), limits.MAX_RECORD_CHARACTERS, "characters in one line", place)


def preview(data: bytes, size: int = PREVIEW_BYTES) -> str:
    """The start of a file as text, good enough to tell its format. It never fails."""
    text = data[:size].decode(_marked(data) or _unmarked_utf16(data) or _declared(data) or "utf-8", "replace")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def ends_inside_number(data: bytes) -> bool:
    """Whether the file's last character is part of a number, as it is when a file was cut short."""
    return bool(re.search(rb"[0-9.]\0{0,3}\Z", data[-4:]))


def quoted(text: object) -> str:
    """A piece of a user's file for use in a message."""
    shown = " ".join(str(text)[: limits.LONGEST_LABEL].split())
    return f'"{shown}"' if len(shown) <= _LONGEST_QUOTE else f'"{shown[: _LONGEST_QUOTE - 3]}..."'


def first_few(names: Sequence[str]) -> str:
    """The start of a list, for use in a message."""
    return ", ".join(names[:_MOST_NAMED]) + " and others" * (len(names) > _MOST_NAMED)


def _marked(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)


def _unmarked_utf16(data: bytes) -> str | None:
    even, odd = data[0:_SNIFFED_BYTES:2], data[1:_SNIFFED_BYTES:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(zeros) >= 3 and zeros.count(0) > _UTF16_ZEROS * len(zeros) and 0 not in letters:
            return encoding
    return None


def _declared(data: bytes) -> str | None:
    """The encoding that an XML file declares. An editor may save it as UTF-8 and leave the old declaration."""
    if not (declared := _DECLARATION.match(data, 0, _SNIFFED_BYTES)):
        return None
    try:
        codecs.getincrementaldecoder("utf-8")().decode(data[: limits.MAX_TYPED_BYTES])
    except UnicodeError:
        with suppress(LookupError, ValueError):
            name = codecs.lookup(declared[1].decode()).name
            # The declaration was just read as ASCII, so it cannot be true of an encoding such as UTF-16.
            if name != "utf-8" and declared[0].decode(name, "replace") == declared[0].decode():
                return name
    return None


def _chosen(options: ReadOptions) -> str | None:
    if options.encoding is None:
        return None
    try:
        "a".encode(options.encoding)
    except (LookupError, ValueError):
        raise InputError(
            f"--encoding {quoted(options.encoding)} is not a known text encoding. "
            "Try utf-8, utf-16, cp1252, cp1251 or cp932."
        ) from None
    return options.encoding

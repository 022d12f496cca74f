"""What the standard streams are, and how text is encoded on them."""

import codecs
import io
import os
import sys
from typing import TextIO

_IN_ASCII = {
    "≤": "<=",
    "≥": ">=",
    "≈": "~",
    "±": "+/-",
    "×": "x",
    "−": "-",
    "–": "-",
    "→": "->",
    "µ": "u",
    "μ": "u",
}


def is_terminal(stream: TextIO | None) -> bool:
    """Whether a person is at the other end. Windows says that NUL is a terminal too."""
    if stream is None or stream.closed or not stream.isatty():
        return False
    if sys.platform == "win32":
        import ctypes
        import msvcrt

        handle = ctypes.c_void_p(msvcrt.get_osfhandle(stream.fileno()))
        return bool(ctypes.windll.kernel32.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))
    return True


def set_encodings() -> None:
    """Output to a file or a pipe is UTF-8, unless PYTHONIOENCODING says otherwise. No character is fatal."""
    codecs.register_error("spell-out", _spelled_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            is_settled = is_terminal(stream) or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if is_settled else "utf-8", errors="spell-out")


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letters = error.object[error.start : error.end]
    return "".join(
        _IN_ASCII.get(letter) or letter.encode("unicode_escape").decode() for letter in letters
    ), error.end

"""What a spreadsheet's cell shows: its value under its number format. 512 under `0" mg"` shows "512 mg"."""

import re
from decimal import Decimal

from spectraseal.formats.text.numbers import shortest

# A format's pieces: quoted or escaped text, a bracket, a spacer or filler, "General", an exponent, bare letters.
_PIECE = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|(?i:general)|[Ee][-+]|[^\W\d_]+|.', re.S)
_LOCALE = re.compile(r"\[\$-[^\]]*\]")
_GROUPING = re.compile(r"(?<=[0#?]),(?=[0#?])")
_SCIENTIFIC = re.compile(r"[0#.,]+[Ee][-+]0+")
# xlfmt takes any slash for a fraction, even a quoted slash in a case number. This character hides it from xlfmt.
_SLASH = "\ue000"
_GENERAL_DIGITS = 10  # as many as Excel's General format shows of a fraction
_ONE_NUMBER = re.compile(r"([^0-9.]*)([0-9]*\.?[0-9]+)([^0-9]*)")


def shown(value: float | str, code: str) -> str:
    """Raises ValueError for a format that cannot be applied.

    Commas between thousands are left out, so that a point or comma in the result is never in question. Nor is a
    long number shortened to 2.2E+11, which Excel does only to fit the column.
    """
    if code.lower() in ("general", "@", "") or _SCIENTIFIC.fullmatch(code):
        return value if isinstance(value, str) else general(value)
    from xlfmt import format_value

    try:
        text = format_value(value, _prepared(code))
    except (ArithmeticError, LookupError) as error:
        raise ValueError(code) from error
    return str(text).replace(_SLASH, "/").strip()


def general(value: float) -> str:
    """Without the last digits of binary arithmetic: 3.3 - 2.1 is stored as 1.1999999999999997, and shows 1.2."""
    return shortest(value if value.is_integer() else float(f"{value:.{_GENERAL_DIGITS}g}"))


def unrounded(text: str, value: float) -> str:
    """The shown text with all the digits that its format hid: "10.3 min" becomes "10.263 min"."""
    if match := _ONE_NUMBER.fullmatch(text):
        figure = Decimal(match[2])
        exact = Decimal(shortest(abs(value))).scaleb(2 if "%" in text else 0)
        if abs(exact - figure) < Decimal(1).scaleb(int(figure.as_tuple().exponent)):
            return f"{match[1]}{exact.normalize():f}{match[3]}"
    return text


def has_digit_places(code: str) -> bool:
    """Whether a format is for numbers. openpyxl takes `0 mg` for a date format, because m also stands for a month."""
    bare = "".join(piece for piece in _PIECE.findall(code) if piece[0] not in '"\\[_*')
    return bool(re.search("[0#?]", re.sub(r"(?i)(?<=s)\.0+", "", bare)))


def _prepared(code: str) -> str:
    pieces = []
    for piece in _PIECE.findall(_LOCALE.sub("", code)):
        if piece[0] in '"\\':
            piece = piece.replace("/", _SLASH)
        elif piece.isalpha() and piece.lower() != "general":
            piece = f'"{piece}"'
        pieces.append(piece)
    return "".join(
        piece
        for at, piece in enumerate(pieces)
        if not (
            piece == "," and at and _GROUPING.search("".join(near[0] for near in pieces[at - 1 : at + 2]))
        )
    )

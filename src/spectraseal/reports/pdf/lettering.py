"""Make any text printable: which fonts it needs, and how to show a character that has no shape."""

import re
import unicodedata
from collections.abc import Collection
from pathlib import Path

from spectraseal.methods.wording import first_few
from spectraseal.shipped import data_dir

# Control characters, those that reorder the text around them, and halves of surrogate pairs.
_SHAPELESS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_AFTER_CYRILLIC = 0x530  # the main fonts cover the characters before this one
_CHARACTERS_NAMED = 3  # in a warning of missing fonts
LEGEND = "[U+…] is the Unicode number of a character that could not be printed."


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def printable(text: str) -> str:
    return _SHAPELESS.sub(lambda match: code_point(match[0]), text.replace("\r\n", "\n"))


def with_code_points(text: str, characters: Collection[str]) -> str:
    return text.translate({ord(character): code_point(character) for character in characters})


def with_legend(html: str) -> str:
    """Have every page's foot explain the code points, if the document prints any."""
    if not re.search(r"\[U\+[0-9A-F]{4,6}\]", html):
        return html
    # The quotes in what users typed are escaped, so their text cannot match.
    return html.replace('data-legend=""', f'data-legend="{LEGEND}"')


def _script(character: str) -> str:
    return unicodedata.name(character, "unknown").split()[0].title()


def script_fonts(text: str) -> list[Path]:
    """The shipped fonts for the scripts in `text`, beyond Latin, Greek and Cyrillic."""
    folder = data_dir("templates") / "fonts" / "scripts"
    scripts = {_script(character) for character in set(text) if ord(character) >= _AFTER_CYRILLIC}
    return [
        path for script in sorted(scripts) if (path := folder / f"NotoSans{script}-Regular.ttf").is_file()
    ]


def missing_font_warning(characters: Collection[str]) -> str:
    names = [f"{code_point(c)} {unicodedata.name(c, 'unassigned')}" for c in sorted(characters)]
    shown = first_few(names, _CHARACTERS_NAMED)
    east_asian = {"Cjk", "Hangul", "Hiragana", "Katakana", "Bopomofo"}
    cjk = any(_script(character) in east_asian for character in characters)
    font = "Noto Sans CJK (Debian: fonts-noto-cjk)" if cjk else "Noto Sans (Debian: fonts-noto-core)"
    return (
        f"No font on this computer has {shown}, so the code point is printed in its place. "
        f"To print the character, install a font that has it, such as {font}."
    )

"""A file of answers in INI form, as people type it: with comments after values, and quotes around them."""

import configparser
import re

from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, RawFile, ReadOptions
from spectraseal.formats.text.decoding import decode

_QUOTED = re.compile(r"""(?:["“„”]([^"“„”]*)["”“]|['‘]([^'‘’]*)['’])\s*(?:[#;].*)?""")
# A comment is set off by a wide gap, or its mark is followed by a word. "Suite #200" and "Lot #A12" are values.
_COMMENT = r"(?:\s\s|\t)[#;]|\s[{marks}](?=\s+[^\W\d]|[^\W\d][a-z]+\b)|^[#;](?:\s+[^\W\d]|$)"


def read_answers(
    file: RawFile, options: ReadOptions = NO_OPTIONS, lists: frozenset[str] = frozenset()
) -> tuple[dict[str, dict[str, str]], list[str]]:
    """The values by section and key, and warnings. In the keys named by `lists`, a semicolon separates items."""
    text, found = decode(file, options)
    parser = configparser.ConfigParser(interpolation=None, default_section="")
    try:
        parser.read_string("\n".join(line.strip() for line in text.split("\n")), file.name)
    except configparser.Error as error:
        raise InputError(f"{file.name}: {' '.join(error.message.split())}") from None
    sections: dict[str, dict[str, str]] = {}
    warnings = list(found)
    for heading in parser.sections():
        subject, _, name = " ".join(heading.split()).partition(" ")
        section = f"{subject.lower()} {unquoted(name)}".strip()
        if section in sections:
            raise InputError(f"{file.name}: the section [{heading}] is given twice. Join the two.")
        values = sections[section] = {}
        for spelt, written in parser[heading].items():
            key = " ".join(spelt.replace("_", " ").split())
            if key in values:
                raise InputError(f"{file.name}, [{heading}]: '{key}' is given twice. Give it once.")
            values[key] = unquoted(written)
            comment = re.search(_COMMENT.format(marks="#" if key in lists else "#;"), written)
            if comment and not _QUOTED.fullmatch(written):
                values[key] = written[: comment.start()].strip()
                warnings.append(
                    f"{file.name}, [{heading}]: in '{key}', '{written[comment.start() :].strip()}' was taken for a "
                    "comment. If it is part of the answer, put double quotes around the whole answer."
                )
    return sections, warnings


def unquoted(text: str) -> str:
    """Without quotes around the whole of it, such as those that Windows puts around a copied path."""
    match = _QUOTED.fullmatch(text)
    return (match[1] or match[2] or "").strip() if match else text

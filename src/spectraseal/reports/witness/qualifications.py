"""Read the file in which an expert lists their qualifications, publications and testimony."""

import re
from pathlib import Path

from spectraseal.casework.documents.kinds import Qualifications
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.text.decoding import numbered_lines, quoted

_REQUIRED = ("qualifications", "publications", "testimony")
_SECTIONS = (*_REQUIRED, "opinions")
_FORM = (
    "Put the headings [Qualifications], [Publications] and [Testimony] on lines of their own, each followed by "
    "one entry a line, or by the word none."
)


def read_qualifications(path: str | Path, encoding: str | None = None) -> tuple[Qualifications, list[str]]:
    """Read the file's lists, and give any warning about its encoding. An empty list must be stated as "none"."""
    file = RawFile(str(path), read_bytes(Path(path)))
    warnings: list[str] = []
    sections: dict[str, list[str]] = {}
    entries: list[str] | None = None
    for number, line in numbered_lines(file, ReadOptions(encoding=encoding), warnings):
        if heading := re.fullmatch(r"\[([^\]]*)\]", line):
            name = heading[1].strip().lower()
            if name not in _SECTIONS:
                raise InputError(
                    f"{path}, line {number}: {quoted(line)} is not a heading of this file. {_FORM}"
                )
            entries = sections.setdefault(name, [])
        elif entries is None:
            raise InputError(f"{path}, line {number}: there is text before the first heading. {_FORM}")
        else:
            entries.append(re.sub(r"^[-*•]\s+", "", line))

    for name in _REQUIRED:
        if not sections.get(name):
            raise InputError(f"{path}: says nothing under [{name.title()}]. {_FORM}")
    lists = {name: [e for e in found if e.lower().rstrip(".") != "none"] for name, found in sections.items()}
    if not lists["qualifications"]:
        raise InputError(f"{path}: an expert's statement needs at least one entry under [Qualifications].")
    return Qualifications.parse(lists, str(path)), warnings

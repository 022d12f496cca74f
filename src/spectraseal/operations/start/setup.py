"""What the guided set-up needs beyond the public calls."""

import configparser
from pathlib import Path

from spectraseal.casework.cautions.kinds import PolicySet
from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.lab import Lab
from spectraseal.casework.resources.kinds import LibraryAdded, MethodDefined
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import InputError, StoreError
from spectraseal.files import read_bytes
from spectraseal.formats.document import NO_OPTIONS, RawFile
from spectraseal.formats.text.decoding import decode


def read_sections(path: Path) -> tuple[dict[str, dict[str, str]], tuple[str, ...]]:
    """An INI file's values by section, and any warning about its encoding."""
    text, warnings = decode(RawFile(str(path), read_bytes(path)), NO_OPTIONS)
    parser = configparser.ConfigParser(interpolation=None, default_section="")
    try:
        parser.read_string("\n".join(line.strip() for line in text.split("\n")), str(path))
    except configparser.Error as error:
        raise InputError(f"{path}: {' '.join(error.message.split())}") from None
    return {name.strip(): dict(parser[name]) for name in parser.sections()}, warnings


class Reached:
    """How far a lab's set-up has come."""

    def __init__(self, lab: Lab) -> None:
        state = lab.governance()
        self.name = state.profile.name
        self.roles = {name: person.roles for name, person in state.people.items() if not person.revoked}
        self.has_instrument = bool(state.instruments)
        self.standards = [entry.body.compound for entry in state.approved(StandardRegistered)]
        self.has_library = bool(state.approved(LibraryAdded))
        self.has_scheme = bool(state.approved(SchemeDefined))
        self.has_policy = bool(state.all(PolicySet))
        self.has_method = any(entry.body.routine for entry in state.approved(MethodDefined))

    def holders(self, role: str) -> list[str]:
        return [name for name, roles in self.roles.items() if role in roles]


def holds_lab(location: str) -> bool:
    """A store that cannot be opened for another cause is refused with that cause when the lab is founded."""
    try:
        Lab(location).close()
    except StoreError:
        return False
    return True

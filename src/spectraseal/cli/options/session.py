"""Which lab, who is signing, and their passphrase. A passphrase is never a command-line argument."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, NamedTuple, TypeVar

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.typed import check_typed, note_command
from spectraseal.cli.terminal.cautions import show_raised, warn_of_copy
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.declaring import listed_under
from spectraseal.cli.terminal.output import one_line, quoted, say, warn
from spectraseal.errors import InputError, WrongPassphraseError

if TYPE_CHECKING:
    from spectraseal.api import Entry, Lab, Session
    from spectraseal.casework.records.body import Body

Kind = TypeVar("Kind", bound="Body")


PersonOption = Annotated[
    str | None,
    "--as PERSON  Your id in the lab. If you leave it out, you are asked for it.",
    {"envvar": "SPECTRASEAL_USER", "callback": note_command},
]


_TRIES = 3  # how often a passphrase may be typed at the keyboard
_open_labs: list["Lab"] = []


def lab_location(location: str | None) -> str:
    if not location:
        raise InputError(
            f"Say which lab, with --lab FOLDER. To name it once for this window: {setting_lab('FOLDER')}"
        )
    return location


def setting_lab(location: object) -> str:
    """Give the line that sets SPECTRASEAL_LAB, in this system's usual shell."""
    if sys.platform == "win32":
        return f'$env:SPECTRASEAL_LAB = "{one_line(location)}"'
    return f"export SPECTRASEAL_LAB={quoted(location)}"


def open_lab(location: str | None) -> "Lab":
    """Open the lab. It stays open until the command ends."""
    _open_labs.append(api.Lab(lab_location(location)))
    return _open_labs[-1]


def close_labs() -> None:
    while _open_labs:
        _open_labs.pop().close()


class Signing(NamedTuple):
    """Someone who is about to sign, and has not yet been asked for their passphrase."""

    lab: "Lab"
    person: str
    name: str

    def unlock(self) -> "Session":
        sys.stdout.flush()  # so that what is being signed comes before the prompt, even in a log file
        prompt = f"Passphrase of {self.name}"
        # Someone who mistypes a passphrase types it again at once. It must not end up in the shell's history.
        for _ in range(_TRIES - 1 if _from_environment("PASSPHRASE") is None else 0):
            try:
                return self.lab.session(self.person, secret("PASSPHRASE", prompt))
            except WrongPassphraseError:
                warn("That passphrase is wrong.")
        return self.lab.session(self.person, secret("PASSPHRASE", prompt))


def who_signs(location: str | None, person: str | None, kind: "type[Body] | None" = None) -> Signing:
    """Check the command's case and files, the signer, and their right to sign `kind`."""
    from spectraseal.casework.records.judge import require_may_sign

    lab = open_lab(location)
    warn_of_copy(lab)
    if not person and is_terminal(sys.stdin):
        person = ask("Who is signing (your id)").strip()
    if not person:
        raise InputError("Say who is signing, with --as PERSON or by setting SPECTRASEAL_USER.")
    name = require_may_sign(lab.governance(), person, kind).name
    check_typed(lab)
    return Signing(lab, person, name)


@listed_under("The lab, and who signs")
@dataclass(frozen=True)
class Signer:
    lab: shared.Lab
    person: PersonOption

    def check(self, kind: "type[Body]") -> Signing:
        """Check the signer without unlocking their key, for a command that first shows what will be signed."""
        return who_signs(self.lab, self.person, kind)

    def unlock(self) -> "Session":
        return who_signs(self.lab, self.person).unlock()


def new_passphrase(name: str, *, fallback: bool = False) -> str:
    """Ask for a new key's passphrase. With `fallback`, a script may give it in SPECTRASEAL_PASSPHRASE too."""
    from spectraseal.ledger.keys import MIN_PASSPHRASE

    variable = "PASSPHRASE" if fallback and _from_environment("NEW_PASSPHRASE") is None else "NEW_PASSPHRASE"
    prompt = f"Choose a passphrase of at least {MIN_PASSPHRASE} characters, {name}"
    while True:
        chosen = secret(variable, prompt, confirm=True)
        if len(chosen) >= MIN_PASSPHRASE or _from_environment(variable) is not None:
            return chosen
        warn("That passphrase is too short.")


def secret(variable: str, prompt: str, *, confirm: bool = False) -> str:
    """Read a secret from the file SPECTRASEAL_<variable>_FILE, from SPECTRASEAL_<variable>, or from the keyboard."""
    if (given := _from_environment(variable)) is not None:
        return given
    if not is_terminal(sys.stdin):
        raise InputError(
            f"There is no terminal to ask at ({one_line(prompt)}). "
            f"Set SPECTRASEAL_{variable}, or name a file in SPECTRASEAL_{variable}_FILE."
        )
    return ask(prompt, hidden=True, twice=confirm)


def ask(prompt: str, default: str | None = None, *, hidden: bool = False, twice: bool = False) -> str:
    try:
        return str(
            typer.prompt(
                one_line(prompt), default=default, err=True, hide_input=hidden, confirmation_prompt=twice
            )
        )
    except typer.Abort:  # Typer would exit with 1, which here means that a check failed
        raise InputError("Cancelled. This step was not signed.") from None


def _from_environment(variable: str) -> str | None:
    from spectraseal.files import read_bytes

    if path := os.environ.get(f"SPECTRASEAL_{variable}_FILE"):
        data = read_bytes(Path(path))
        try:
            is_utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")  # which is what PowerShell's `>` writes
            return data.decode("utf-16" if is_utf16 else "utf-8-sig").rstrip("\r\n")
        except UnicodeDecodeError:
            raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from None
    return os.environ.get(f"SPECTRASEAL_{variable}") or None


def recorded(
    session: "Session", *entries: "Entry[Kind]", details: Callable[[Kind], None] | None = None
) -> None:
    """Say what was signed and what cautions it raised, and warn if this computer's clock is behind the log.

    `details` prints more of each body, under its line.
    """
    from spectraseal.casework.cases.kinds import CaseBody
    from spectraseal.casework.history import describe
    from spectraseal.operations.casework.cases import clock_warning

    lab = session.lab.governance()
    for entry in entries:
        case = f"Case {entry.body.case}: " if isinstance(entry.body, CaseBody) else ""
        say(one_line(f"{case}{describe(entry.body, lab)} [record {entry.record.seq}, {entry.hash[:12]}]"))
        if details:
            details(entry.body)
    if text := clock_warning(session.lab, entries[0]):
        warn(f"{text} Check this computer's clock.")
    show_raised(session.lab, entries)

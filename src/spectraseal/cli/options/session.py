"""Which lab, who is signing, and their passphrase. A passphrase is never a command-line argument."""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from spectraseal import api
from spectraseal.cli.options.typed import check_typed, note_command
from spectraseal.cli.terminal.cautions import show_raised, warn_of_copy
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.declaring import listed_under
from spectraseal.cli.terminal.output import one_line, quoted, say, warn
from spectraseal.errors import InputError, WrongPassphraseError

if TYPE_CHECKING:
    from spectraseal.api import Entry, Lab, Session
    from spectraseal.casework.records.body import Body

LabOption = Annotated[
    str | None, "--lab PATH_OR_URL  The lab's folder, or a postgresql:// URL.", {"envvar": "SPECTRASEAL_LAB"}
]
PersonOption = Annotated[
    str | None,
    "--as PERSON  Your id in the lab. If you leave it out, you are asked for it.",
    {"envvar": "SPECTRASEAL_USER", "callback": note_command},
]


_TRIES = 3  # of a passphrase at the keyboard
_open_labs: list["Lab"] = []


def lab_location(location: str | None) -> str:
    if not location:
        raise InputError(f"Say which lab, with --lab FOLDER, or for this window: {setting_lab('FOLDER')}")
    return location


def setting_lab(location: object) -> str:
    """The line that sets SPECTRASEAL_LAB, in this system's usual shell."""
    if sys.platform == "win32":
        return f'$env:SPECTRASEAL_LAB = "{one_line(location)}"'
    return f"export SPECTRASEAL_LAB={quoted(location)}"


def open_lab(location: str | None) -> "Lab":
    """The lab, which stays open until the command ends."""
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
        sys.stdout.flush()  # what they are signing comes before the prompt, also in a log of both streams
        prompt = f"Passphrase of {self.name}"
        # Someone who mistypes it will type it again, and must not be at the shell's prompt by then.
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


def open_session(location: str | None, person: str | None) -> "Session":
    """Ask for the signer's passphrase, and unlock their key."""
    return who_signs(location, person).unlock()


@listed_under("The lab, and who signs")
@dataclass(frozen=True)
class Signer:
    lab: LabOption
    person: PersonOption

    def check(self, kind: "type[Body]") -> Signing:
        """For a command that shows what will be signed before it asks for the passphrase."""
        return who_signs(self.lab, self.person, kind)

    def unlock(self) -> "Session":
        return open_session(self.lab, self.person)


def new_passphrase(name: str, *, fallback: bool = False) -> str:
    """The passphrase of a new key. `fallback` suits a command in which nobody else signs."""
    from spectraseal.ledger.keys import MIN_PASSPHRASE

    variable = "PASSPHRASE" if fallback and _from_environment("NEW_PASSPHRASE") is None else "NEW_PASSPHRASE"
    prompt = f"Choose a passphrase of at least {MIN_PASSPHRASE} characters, {name}"
    while True:
        chosen = secret(variable, prompt, confirm=True)
        if len(chosen) >= MIN_PASSPHRASE or _from_environment(variable) is not None:
            return chosen
        warn("That passphrase is too short.")


def secret(variable: str, prompt: str, *, confirm: bool = False) -> str:
    """From SPECTRASEAL_<variable>, from the file that SPECTRASEAL_<variable>_FILE names, or from the keyboard."""
    if (given := _from_environment(variable)) is not None:
        return given
    if not is_terminal(sys.stdin):
        raise InputError(
            f"There is no terminal to ask at ({one_line(prompt)}). "
            f"Set SPECTRASEAL_{variable}, or name a file in SPECTRASEAL_{variable}_FILE."
        )
    return ask(prompt, hide_input=True, confirmation_prompt=confirm)


def ask(prompt: str, **options: Any) -> str:
    try:
        return str(typer.prompt(one_line(prompt), err=True, **options))
    except typer.Abort:  # it would exit with 1, which means that a check failed
        raise InputError("Cancelled. This step was not signed.") from None


def _from_environment(variable: str) -> str | None:
    from spectraseal.files import read_bytes

    if path := os.environ.get(f"SPECTRASEAL_{variable}_FILE"):
        data = read_bytes(Path(path))
        try:
            # PowerShell's `>` writes UTF-16.
            return data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig").rstrip(
                "\r\n"
            )
        except UnicodeDecodeError:
            raise InputError(f"{path}: is not UTF-8 text. Save it as UTF-8.") from None
    return os.environ.get(f"SPECTRASEAL_{variable}") or None


def recorded(
    session: "Session", *entries: "Entry[Any]", details: Callable[[Any], None] | None = None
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

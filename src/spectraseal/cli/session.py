"""Which lab, who is signing, and their passphrase. A passphrase is never a command-line argument."""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal.cli.output import one_line, say, warn
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.kinds.base import Entry
    from spectraseal.casework.lab import Lab, Session

LabOption = Annotated[
    str | None,
    typer.Option(
        "--lab",
        envvar="SPECTRASEAL_LAB",
        metavar="PATH_OR_URL",
        help="The lab's folder, or a postgresql:// URL.",
    ),
]
PersonOption = Annotated[
    str | None, typer.Option("--as", envvar="SPECTRASEAL_USER", metavar="PERSON", help="Who signs: your id.")
]
CaseArgument = Annotated[str, typer.Argument(metavar="CASE", help="The case's id.")]
ReasonOption = Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why. It is recorded.")]

_open_labs: list["Lab"] = []


def lab_location(location: str | None) -> str:
    if not location:
        raise InputError("Say which lab, with --lab FOLDER or by setting SPECTRASEAL_LAB.")
    return location


def open_lab(location: str | None) -> "Lab":
    """The lab, which stays open until the command ends."""
    from spectraseal.casework.lab import Lab

    _open_labs.append(Lab(lab_location(location)))
    return _open_labs[-1]


def close_labs() -> None:
    while _open_labs:
        _open_labs.pop().close()


def open_session(location: str | None, person: str | None) -> "Session":
    """Ask for the signer's passphrase, and unlock their key."""
    from spectraseal.casework.rules.judge import require_may_sign

    lab = open_lab(location)
    if not person:
        raise InputError("Say who is signing, with --as PERSON or by setting SPECTRASEAL_USER.")
    name = require_may_sign(lab.governance(), person).name
    return lab.session(person, secret("PASSPHRASE", f"Passphrase of {name}"))


def new_passphrase(name: str, *, fallback: bool = False) -> str:
    """The passphrase of a new key. `fallback` suits a command in which nobody else signs."""
    if fallback and _from_environment("NEW_PASSPHRASE") is None:
        return secret("PASSPHRASE", f"Choose a passphrase, {name}", confirm=True)
    return secret("NEW_PASSPHRASE", f"Choose a passphrase, {name}", confirm=True)


def secret(variable: str, prompt: str, *, confirm: bool = False) -> str:
    """From SPECTRASEAL_<variable>, from the file that SPECTRASEAL_<variable>_FILE names, or from the keyboard."""
    if (given := _from_environment(variable)) is not None:
        return given
    if not (sys.stdin and sys.stdin.isatty()):
        raise InputError(
            f"There is no terminal to ask at ({one_line(prompt)}). "
            f"Set SPECTRASEAL_{variable}, or name a file in SPECTRASEAL_{variable}_FILE."
        )
    return str(typer.prompt(one_line(prompt), hide_input=True, confirmation_prompt=confirm, err=True))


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


def recorded(session: "Session", *entries: "Entry[Any]") -> None:
    """Say what was signed, and warn if this computer's clock is behind the log."""
    from spectraseal.casework.cautions import clock_note
    from spectraseal.casework.history import describe

    lab = session.lab.governance()
    for entry in entries:
        say(f"{one_line(describe(entry.body, lab))} [record {entry.record.seq}, {entry.hash[:12]}]")
    with session.lab.store.read() as view:
        first = entries[0].record
        if note := clock_note(first, view.record(first.seq - 1)):
            warn(f"{note.text} Check this computer's clock.")

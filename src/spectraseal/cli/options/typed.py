"""Catch a mistyped case or file in any command that signs, before it asks for a passphrase."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from spectraseal.api import Lab

# The parameters that name a file or folder to read. Spectrum sources are known by their metavar.
_READ = frozenset(
    [
        "certificate",
        "checkpoints",
        "file",
        "files",
        "folder",
        "logo",
        "manifest",
        "pkcs12",
        "qualifications",
        "reply",
        "request",
        "roots",
        "sequence",
        "sop",
        "templates",
        "tunes",
        "worklist",
    ]
)
_OF_A_FILE = ("FILE", "CSV", "FOLDER", "DIR")

_running: list[typer.Context] = []


def note_command(context: typer.Context, person: str | None) -> str | None:
    """Remember the running command. Typer calls this for `--as`, which every command that signs has."""
    _running[:] = [context]
    return person


def check_typed(lab: "Lab") -> None:
    """Refuse a case or a file that was named on the command line and does not exist."""
    from spectraseal.formats.sources.spectra import locate
    from spectraseal.operations.casework.cases import require_case

    if not _running:
        return
    context = _running.pop()
    command = context.command.name
    for name, metavar, value in _typed(context):
        if name == "case" and metavar.strip("[]") == "CASE":
            require_case(lab, str(value), is_new=command == "open")
        elif "SOURCE" in metavar:
            locate(value)
        elif name in _READ and (command, name) != ("timestamp", "request"):
            is_file = isinstance(value, Path) or metavar.startswith(_OF_A_FILE)
            if is_file and not os.path.lexists(os.path.expanduser(value)):  # noqa: PTH111
                locate(value)  # it may be a pattern; if not, this says that there is no such file


def _typed(context: typer.Context) -> Iterator[tuple[str, str, str | Path]]:
    for parameter in context.command.params:
        value = context.params.get(parameter.name or "")
        for given in value if isinstance(value, list | tuple) else [value]:
            if isinstance(given, str | Path):
                yield parameter.name or "", parameter.metavar or "", given

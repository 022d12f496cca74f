"""The commands `backup`, `restore` and `copy`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated, Literal

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.proof import print_findings, read_kept
from spectraseal.cli.options.session import lab_location, open_lab
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, progress_bars, say
from spectraseal.errors import InputError

Purpose = Literal["backup", "restore", "copy"]

_DONE = {"backup": "Backed up", "restore": "Restored", "copy": "Copied"}
_THEN = {
    "backup": "spectraseal checkpoint, and keep it apart from the backup",
    "restore": "spectraseal checkpoint --as MANAGER. The first signature here also records the restore",
    "copy": "point SPECTRASEAL_LAB at the copy, and write no more to the old lab: the two cannot be merged",
}


def _copy(
    purpose: Purpose,
    source: str | None,
    destination: str,
    as_json: bool,
    fingerprint: str | None = None,
    checkpoints: Sequence[Path] = (),
) -> None:
    from spectraseal.ledger.location import parse_location

    shown, kept = parse_location(destination).shown, read_kept(checkpoints)
    lab = open_lab(source)
    with progress_bars() as progress:
        result = api.copy_lab(
            lab, destination, fingerprint=fingerprint, checkpoints=kept, progress=progress, purpose=purpose
        )
    if as_json:
        emit_json(result.to_json() | {"destination": shown})
    elif result.ok:
        say(f"{_DONE[purpose]} {result.records:,} records to {one_line(shown)}, and verified them there.")
        if purpose != "restore":
            # Only a restore is checked against a fingerprint or a checkpoint, so their absence is not worth saying.
            result.checked, result.not_checked = [], []
        print_findings(result)
        next_step(_THEN[purpose])
    else:
        say(f"Nothing was written to {one_line(shown)}: {one_line(lab.store.location)} DOES NOT VERIFY.")
        print_findings(result)
        next_step("change nothing, keep a copy of it as it is, and follow SOP-10, When verification fails")
    raise typer.Exit(0 if result.ok else 1)


@command("backup", "backups/2026-03-14 --lab lab")
def backup(
    folder: Annotated[str, "FOLDER  A folder that contains no lab yet."],
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """Write a backup and verify it. It contains no private key, and is not encrypted."""
    from spectraseal.ledger.location import parse_location

    if parse_location(folder).folder is None:
        raise InputError("A backup is a folder. To copy a lab into PostgreSQL: spectraseal copy")
    _copy("backup", lab, folder, as_json)


@command("restore", "backups/2026-03-14 --lab new-lab --checkpoint checkpoint-120.txt")
def restore(
    source: Annotated[str, "BACKUP  The backup's folder."],
    lab: shared.Lab,
    fingerprint: shared.Fingerprint,
    checkpoints: shared.Checkpoints,
    as_json: shared.Json,
) -> None:
    """Restore a backup to the place that --lab names, and verify it. That place must contain no lab yet.

    With --checkpoint, a backup that lacks any record of that checkpoint is not restored. Documents issued
    afterwards have a tag in their ids, so that none can pass for one that the backup lacks.
    """
    _copy("restore", source, lab_location(lab), as_json, fingerprint, checkpoints)


@command("copy", "lab postgresql://lab_owner@server/lab")
def copy(
    source: Annotated[str, "SOURCE  A lab's folder or postgresql:// URL."],
    destination: Annotated[str, "DESTINATION  A folder or a database that contains no lab yet."],
    as_json: shared.Json,
) -> None:
    """Copy a lab between SQLite and PostgreSQL with every hash unchanged, and verify the copy."""
    _copy("copy", source, destination, as_json)

"""`datasets`: get the published data that `validate` needs."""

from pathlib import Path
from typing import Annotated, TypedDict

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import (
    emit_json,
    facts,
    next_step,
    progress_bars,
    quoted,
    say,
    table,
    warn,
)


class _Sources(TypedDict):
    download_missing: Annotated[bool, "--download  Download the datasets that DIR lacks."]
    mirror: Annotated[str | None, "--mirror URL  Download from your own server instead, as URL/NAME.zip."]
    only: Annotated[list[str], "--only NAME  Get or check this dataset only."]


@command("datasets", "data", "data --download", "data --archive hdcms-python.zip --archive MassBank-data.zip")
def datasets(
    folder: Annotated[Path, "DIR  The folder for the data, which you then give to validate as --data."],
    sources: _Sources,
    archive: Annotated[
        list[Path], "--archive ZIP  A dataset's ZIP file that was downloaded on another computer."
    ],
    as_json: shared.Json,
) -> None:
    """Download or unpack the published data that validate needs, and check every file.

    With no option, it checks DIR and gives the address of each archive that is still needed. Only --download
    and --mirror use a network. The exit code is 1 if a dataset in DIR has a missing or changed file.
    """
    with progress_bars() as progress:
        found = api.get_datasets(folder, archive, progress=progress, **sources)
    needed = [dataset for dataset in found if dataset.state != "verified"]
    if as_json:
        emit_json({"ok": not needed, "datasets": [dataset.to_json() for dataset in found]})
    else:
        table(
            ("Dataset", "State", "Files", "Licence"),
            ((dataset.name, dataset.state, f"{dataset.files:,}", dataset.licence) for dataset in found),
        )
        if needed:
            say("Still needed:")
            facts((dataset.name, dataset.archive) for dataset in needed)
            next_step(
                f"spectraseal datasets {quoted(folder)} --download, or carry each zip here for --archive"
            )
        else:
            next_step(f"spectraseal validate --data {quoted(folder)} --out validation")
    if wrong := [dataset for dataset in found if dataset.state == "wrong"]:
        for dataset in wrong:
            warn(f"{dataset.problem} Move {folder / dataset.folder} away, and get it again.")
        raise typer.Exit(1)

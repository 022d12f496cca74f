"""`datasets`: get the published data that `validate` needs."""

from pathlib import Path
from typing import Annotated

import typer

from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    facts,
    group,
    next_step,
    progress_bars,
    quoted,
    say,
    table,
    warn,
)
from spectraseal.cli.terminal.usage import argument, option

app = group()


@app.command(
    "datasets",
    epilog=example(
        "datasets data",
        "datasets data --download",
        "datasets data --archive hdcms-python.zip --archive MassBank-data.zip",
    ),
)
def datasets(
    folder: Annotated[
        Path, argument("DIR", "The folder for the data, which you then give to validate as --data.")
    ],
    download: Annotated[bool, option("--download", "Download the datasets that DIR lacks.")] = False,
    archive: Annotated[
        list[Path] | None, option("ZIP", "A dataset's ZIP file that was downloaded on another computer.")
    ] = None,
    mirror: Annotated[
        str | None, option("URL", "Download from your own server instead, as URL/NAME.zip.")
    ] = None,
    only: Annotated[list[str] | None, option("NAME", "Get or check this dataset only.")] = None,
    as_json: JsonFlag = False,
) -> None:
    """Download or unpack the published data that validate needs, and check every file.

    With no option, it checks DIR and gives the address of each archive that is still needed. Only --download
    and --mirror use a network. The exit code is 1 if a dataset in DIR has a missing or changed file.
    """
    from spectraseal import api

    with progress_bars() as progress:
        found = api.get_datasets(
            folder,
            archive or (),
            download_missing=download,
            mirror=mirror,
            only=only or (),
            progress=progress,
        )
    needed = [dataset for dataset in found if dataset.state != "verified"]
    if as_json:
        emit_json({"ok": not needed, "datasets": [dataset.to_json() for dataset in found]})
    else:
        table(
            ("Dataset", "State", "Files", "Licence"),
            ((d.name, d.state, f"{d.files:,}", d.licence) for d in found),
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

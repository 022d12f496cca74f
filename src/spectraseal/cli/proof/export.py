"""`export`."""

from pathlib import Path
from typing import Annotated

import typer

from spectraseal import api
from spectraseal.cli.options.proof import read_kept
from spectraseal.cli.options.session import CaseArgument, LabOption, PersonOption, open_session, recorded
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    group,
    next_step,
    one_line,
    progress_bars,
    quoted,
    say,
    warn,
)

app = group()


@app.command("export", epilog=example('export 2026-0142 --recipient "Defence expert" --as expert'))
def export(
    case: CaseArgument,
    out: Annotated[
        Path,
        typer.Option(
            "--out",
            "-o",
            metavar="FILE",
            show_default=False,
            help="A new ZIP file, or a folder. By default, CASE-bundle-N.zip in the current folder.",
        ),
    ] = Path(),
    recipient: Annotated[str, typer.Option(metavar="TEXT", help="Who gets it. It is recorded.")] = "",
    withhold: Annotated[
        list[str] | None,
        typer.Option(metavar="LIBRARY", help="Leave out a licensed library's file. Repeatable."),
    ] = None,
    checkpoints: Annotated[
        list[Path] | None,
        typer.Option(
            "--checkpoint",
            metavar="FILE",
            help="Another case's report that the recipient holds: add a proof for its checkpoint. Repeatable.",
        ),
    ] = None,
    lab: LabOption = None,
    person: PersonOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one case as a bundle that anyone can verify and replay, and record the disclosure.

    It holds the case's records, raw files, certificates and reports, and the lab's governance records. It holds
    nothing of other cases.
    """
    kept, session = read_kept(checkpoints), open_session(lab, person)
    with progress_bars() as progress:
        made = api.export_case(
            session,
            case,
            out,
            recipient=recipient,
            withhold=withhold or (),
            checkpoints=kept,
            progress=progress,
        )
    for text in made.warnings:
        warn(text)
    if as_json:
        counts = {"records": made.records, "files": made.files, "warnings": made.warnings}
        return emit_json({"file": str(made.path), "seq": made.disclosure.record.seq, **counts})
    recorded(session, made.disclosure)
    say(
        f"Wrote {one_line(made.path)}: {made.records:,} records and {made.files:,} files. Its guide is index.html."
    )
    return next_step(f"spectraseal verify {quoted(made.path)}, as its recipient will")

"""`export`."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.options.proof import read_kept
from spectraseal.cli.options.session import CaseArgument, Signer, recorded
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
from spectraseal.cli.terminal.usage import option

app = group()


@app.command("export", epilog=example('export 2026-0142 --recipient "Defence expert" --as expert'))
def export(
    case: CaseArgument,
    signer: Signer,
    out: Annotated[
        Path,
        option(
            "--out -o FILE",
            "A new ZIP file or a folder. By default it is CASE-bundle-N.zip in this folder.",
            show_default=False,
        ),
    ] = Path(),
    recipient: Annotated[str, option("TEXT", "Who receives the bundle. The name is recorded.")] = "",
    withhold: Annotated[list[str] | None, option("LIBRARY", "Leave out a licensed library's file.")] = None,
    checkpoints: Annotated[
        list[Path] | None,
        option(
            "--checkpoint FILE",
            "A report on another case that the recipient holds. The bundle gains a proof of its checkpoint.",
        ),
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Write one case as a bundle that anyone can verify and replay, and record the disclosure.

    It holds the case's records, raw files, certificates and reports, and the lab's governance records. It holds
    nothing of other cases.
    """
    kept, session = read_kept(checkpoints), signer.unlock()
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

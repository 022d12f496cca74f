"""`export`: write one case as a disclosure bundle."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.proof import read_kept
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, progress_bars, quoted, say, warn


@command("export", '2026-0142 --recipient "Defence expert" --as expert')
def export(
    case: shared.Case,
    signer: Signer,
    recipient: Annotated[OptionalText, "--recipient TEXT  Who receives the bundle. The name is recorded."],
    withhold: Annotated[list[str], "--withhold LIBRARY  Leave out a licensed library's file."],
    checkpoints: Annotated[
        list[Path],
        "--checkpoint FILE  A report on another case that the recipient has. The bundle gains a proof of "
        "its checkpoint.",
    ],
    as_json: shared.Json,
    out: shared.Out = Path(),
) -> None:
    """Write one case as a bundle that anyone can verify and replay, and record the disclosure.

    The bundle contains the case's records, raw files, certificates and reports, and the lab's records of its people,
    instruments and methods. It contains nothing of other cases.
    """
    kept, session = read_kept(checkpoints), signer.unlock()
    with progress_bars() as progress:
        made = api.export_case(
            session, case, out, recipient=recipient, withhold=withhold, checkpoints=kept, progress=progress
        )
    for text in made.warnings:
        warn(text)
    if as_json:
        counts = {"records": made.records, "files": made.files, "warnings": made.warnings}
        return emit_json({"file": str(made.path), "seq": made.disclosure.record.seq, **counts})
    recorded(session, made.disclosure)
    say(
        f"Wrote {one_line(made.path)}: {made.records:,} records and {made.files:,} files. Read index.html in it first."
    )
    return next_step(f"spectraseal verify {quoted(made.path)}, as its recipient will")

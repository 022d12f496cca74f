"""`verify` and `replay`."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal.cli.output import (
    JsonFlag,
    emit_json,
    example,
    group,
    next_step,
    one_line,
    progress_bars,
    say,
    table,
)
from spectraseal.cli.session import LabOption, PersonOption, open_lab, open_session, recorded
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.verification import Verification

app = group()


def _print(result: "Verification") -> None:
    count = len(result.problems)
    outcome = "verifies" if result.ok else f"DOES NOT VERIFY: {count} problem{'s' * (count > 1)}"
    say(f"The {result.subject} {outcome}. Records: {result.records:,}.")
    say(f"Lab fingerprint: {result.fingerprint or 'unknown'}")
    sections = {
        "Problem": [problem.text for problem in result.problems],
        "Warning": result.warnings,
        "Checked": result.checked,
        "Not checked": result.not_checked,
    }
    for label, texts in sections.items():
        for text in texts:
            say(f"{label}: {one_line(text)}")
    if not result.ok:
        next_step("change nothing, keep a copy, and follow SOP-10, When verification fails")


@app.command("verify", epilog=example("verify --lab lab"))
def verify(
    fingerprint: Annotated[
        str | None, typer.Option(metavar="HASH", help="The lab fingerprint, from outside.")
    ] = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check every signature, link, rule, raw file and query table. Exit 1 if anything fails."""
    from spectraseal.casework.verify import verify_lab

    with progress_bars() as progress:
        result = verify_lab(open_lab(lab), fingerprint=fingerprint, progress=progress)
    if as_json:
        emit_json(result.to_json())
    else:
        _print(result)
    raise typer.Exit(0 if result.ok else 1)


@app.command("replay", epilog=example("replay 2026-001 A1", "replay --record --as qm"))
def replay(
    case: Annotated[str | None, typer.Argument(metavar="[CASE]", help="Only this case.")] = None,
    only: Annotated[
        str | None, typer.Argument(metavar="[ANALYSIS]", help="Only this one, such as A1.")
    ] = None,
    record: Annotated[
        bool, typer.Option("--record", help="Replay the whole lab and sign the outcome, as after an upgrade.")
    ] = False,
    lab: LabOption = None,
    person: PersonOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Recompute analyses and searches from their raw bytes. Exit 1 if any differs."""
    from spectraseal.casework import replay as replaying

    if record and case:
        raise InputError("--record replays the whole lab. Leave out the case.")
    session = open_session(lab, person) if record else None
    with progress_bars() as progress:
        if session:
            entry, outcomes = replaying.record_replay(session, progress=progress)
        else:
            outcomes = replaying.replay(open_lab(lab), case, only, progress=progress)
    failed = [outcome for outcome in outcomes if outcome.differences]
    if as_json:
        emit_json({"ok": not failed, "replayed": [asdict(outcome) for outcome in outcomes]})
    else:
        say(f"Reproduced {len(outcomes) - len(failed):,} of {len(outcomes):,} results from their raw bytes.")
        if failed:
            table(
                ("Case", "Result", "Record", "Difference"),
                ((o.case, o.id, o.seq, d) for o in failed for d in o.differences),
            )
        if session:
            recorded(session, entry)
    raise typer.Exit(1 if failed else 0)

"""`replay`: recompute stored results from their raw files."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, one_line, progress_bars, say, table, warn
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.cases.drift import ChangedVerdict
    from spectraseal.casework.proof.replay import Replayed


@command("replay", "2026-001 A1", "--record --as qm", "--changed")
def replay(
    signer: Signer,
    case: Annotated[str | None, "[CASE]  Recompute this case only."],
    only: Annotated[str | None, "[ANALYSIS]  Recompute only this result, such as A1 or W1."],
    record: Annotated[bool, "--record  Replay the whole lab and sign the outcome, as after an upgrade."],
    changed: Annotated[
        bool, "--changed  Also list the findings, conclusions, weights and documents that would differ today."
    ],
    as_json: shared.Json,
) -> None:
    """Recompute the stored results and searches from their raw files. The exit code is 1 if any differs.

    Each result is recomputed by the release that made it. What --changed lists is advice, and is not a failure.
    """
    from spectraseal.casework.resources.studies import to_validate_again

    if record and case:
        raise InputError("--record replays the whole lab. Leave out the case.")
    session = signer.unlock() if record else None
    opened = session.lab if session else open_lab(signer.lab)
    with progress_bars() as progress:
        if session:
            entry, outcomes = api.record_replay(session, progress=progress)
        else:
            outcomes = api.replay(opened, case, only, progress=progress)
        verdicts = api.changed_verdicts(opened, case, only, progress=progress) if changed else None
    ok = not any(outcome.differences for outcome in outcomes)
    due = to_validate_again(opened.governance())
    if as_json:
        more = {} if verdicts is None else {"changed": [asdict(verdict) for verdict in verdicts]}
        emit_json(
            {"ok": ok, "replayed": [asdict(outcome) for outcome in outcomes], "validate_again": due} | more
        )
    else:
        _print_outcomes(outcomes)
        _print_changed(verdicts, outcomes)
        for text in due:
            warn(text)
        if session:
            recorded(session, entry)
    raise typer.Exit(0 if ok else 1)


def _print_outcomes(outcomes: list["Replayed"]) -> None:
    failed = [outcome for outcome in outcomes if outcome.differences]
    say(f"Reproduced {len(outcomes) - len(failed):,} of {len(outcomes):,} results from their raw bytes.")
    if failed:
        table(
            ("Case", "Result", "Record", "Difference"),
            (
                (outcome.case, outcome.id, outcome.seq, difference)
                for outcome in failed
                for difference in outcome.differences
            ),
        )


def _print_weights(weights: list["ChangedVerdict"]) -> None:
    if weights:
        say(
            "These signed weights are not what their worklists showed. Correct each with 'spectraseal case measure', "
            "and amend any document that states it."
        )
    for weight in weights:
        documents = f" Stated in {', '.join(weight.documents)}." if weight.documents else ""
        corrected = "" if weight.stands else " It has since been changed."
        say(
            one_line(
                f"  {weight.case}, item {weight.item}: signed as {weight.recorded}. "
                f"{weight.reason}{documents}{corrected}"
            )
        )


def _print_changed(verdicts: list["ChangedVerdict"] | None, outcomes: list["Replayed"]) -> None:
    from spectraseal.version import ENGINE

    if verdicts is None:
        if any(outcome.engine != ENGINE for outcome in outcomes):
            say(
                "An earlier release made some of them. To see where today's release would differ, add --changed."
            )
        return
    _print_weights([verdict for verdict in verdicts if verdict.kind == "weight"])
    verdicts = [verdict for verdict in verdicts if verdict.kind != "weight"]
    if not verdicts:
        say(f"Today's engine, {ENGINE}, gives the same findings and supports the same conclusions.")
    else:
        say(
            f"Today's engine, {ENGINE}, would change the findings and conclusions below. The records are "
            "still valid as they were signed. A manager should decide whether to amend each case."
        )
        table(
            ("Case", "Result", "Item", "Standard", "Recorded", "Today", "Documents", "Why"),
            (
                (
                    *(
                        verdict.case,
                        verdict.id + ("" if verdict.stands else " (superseded)"),
                        verdict.item,
                        verdict.standard,
                    ),
                    *(verdict.recorded, verdict.today, ", ".join(verdict.documents), verdict.reason),
                )
                for verdict in verdicts
            ),
        )

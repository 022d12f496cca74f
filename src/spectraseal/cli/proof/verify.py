"""`verify` and `replay`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal import api
from spectraseal.cli.options.proof import (
    CheckpointsOption,
    FingerprintOption,
    RootsOption,
    print_findings,
    read_kept,
    read_roots,
)
from spectraseal.cli.options.session import (
    LabOption,
    PersonOption,
    lab_location,
    open_lab,
    open_session,
    recorded,
)
from spectraseal.cli.terminal.output import (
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
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.proof.outcome import Verification

app = group()


def _print(result: "Verification") -> None:
    count, subject = len(result.problems), "PDF" if result.subject == "pdf" else result.subject
    outcome = "verifies" if result.ok else f"DOES NOT VERIFY: {count} problem{'s' * (count > 1)}"
    about = f" ({one_line(result.about)})" if result.about else ""
    records = f" Records: {result.records:,}." if result.records else ""
    say(f"The {subject}{about} {outcome}.{records}")
    print_findings(result)
    if not result.ok and result.subject == "lab":
        next_step("change nothing, keep a copy, and follow SOP-10, When verification fails")
    elif not result.ok:
        next_step("keep the file as it is, and ask the lab about these problems and for a new copy")


@app.command(
    "verify",
    epilog=example(
        "verify --lab lab --fingerprint HASH --checkpoint checkpoint-120.txt",
        "verify 2026-0142-R1.pdf --fingerprint HASH",
        "verify 2026-0142-bundle-1.zip --fingerprint HASH --checkpoint 2026-0142-R1.pdf",
    ),
)
def verify(
    target: Annotated[
        str | None,
        typer.Argument(
            metavar="[BUNDLE_OR_PDF]", help="A bundle or a signed PDF. Without one, the whole lab."
        ),
    ] = None,
    fingerprint: FingerprintOption = None,
    checkpoints: CheckpointsOption = None,
    replay: Annotated[
        bool, typer.Option("--replay", help="Also recompute the results. A bundle's always are.")
    ] = False,
    libraries: Annotated[
        list[Path] | None,
        typer.Option("--library", metavar="FILE", help="Your copy of a library that a bundle withholds."),
    ] = None,
    roots: RootsOption = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Check a lab, a bundle or a signed PDF, and say what could not be checked. Exit 1 if anything fails.

    It needs no key. A bundle is checked by itself, with no lab; a PDF with the lab, if there is one.
    """
    from spectraseal.api._proving import subject_of, verify_at

    subject = "lab" if target is None else subject_of(target)
    if libraries and subject != "bundle":
        raise InputError("--library supplies a file that a bundle withholds. Leave it out here.")
    outside: dict[str, Any] = {"fingerprint": fingerprint, "checkpoints": read_kept(checkpoints)}
    with progress_bars() as progress:
        if target and subject == "pdf":
            result = api.verify_pdf(target, open_lab(lab) if lab else None, replay=replay, **outside)
        elif target and subject == "bundle":
            outside["tsa_roots"] = read_roots(roots)
            result = api.verify_bundle(target, libraries=libraries or (), progress=progress, **outside)
        else:
            outside["tsa_roots"] = read_roots(roots)
            result = verify_at(lab_location(target or lab), replay=replay, progress=progress, **outside)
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
    from spectraseal.casework.proof import replay as replaying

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

"""The commands `sequence worklist`, `check` and `enter`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

import typer

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.casework.sequence.printing import show_sequence
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import StandardRetention, settings_from_options
from spectraseal.cli.options.sequences import (
    QualityChecks,
    SequenceFiles,
    routine_from,
    shown_beside_json,
    wording_from,
)
from spectraseal.cli.options.session import Signer
from spectraseal.cli.terminal.cautions import show_cautions
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import emit_json, next_step, one_line, progress_bars, quoted, say, warn
from spectraseal.errors import InputError
from spectraseal.files import read_bytes, require_new, write_bytes
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.casework.sequences.entry.entering import Plan
    from spectraseal.casework.sequences.entry.preparing import Prepared


@command("sequence worklist", "22FEB --out 22FEB.csv")
def worklist(
    folder: shared.Folder,
    out: Annotated[
        Path | None, "--out -o FILE  The file to write. By default it is FOLDER-worklist.csv in this folder."
    ],
    as_json: shared.Json,
) -> None:
    """Propose a worklist from the runs' own sample names and types, for you to correct."""
    path = out or _usual_worklist(folder)
    _propose(folder, path)
    if as_json:
        from spectraseal.casework.sequences.proposal import proposed_rows

        emit_json({"file": str(path), "rows": proposed_rows(read_bytes(path))})
        return
    say(
        f"Wrote {one_line(path)}. It is only a proposal: check each row against the vials, and fill in what is empty."
    )
    next_step(f"spectraseal sequence check {quoted(folder)} --worklist {quoted(path)}")


def _usual_worklist(folder: Path) -> Path:
    return Path(f"{folder.resolve().name}-worklist.csv")


def _propose(folder: Path, path: Path) -> None:
    require_new(path)
    with progress_bars() as progress:
        write_bytes(path, api.propose_worklist(folder, progress))


class _Tests(StandardRetention):
    tolerance: shared.Tolerance
    confidence: shared.Confidence
    assignments: shared.Assignments


@command("sequence check", "22FEB --worklist 22FEB.csv")
def check(
    folder: shared.Folder,
    worklist: shared.Worklist,
    files: SequenceFiles,
    tests: _Tests,
    library: Annotated[
        Path | None,
        "--library FILE  A library, to name the isomers that are not ruled out and to suggest names for unknown peaks.",
    ],
    checks: QualityChecks,
    time_zone: shared.TimeZone,
    column: shared.Column,
    role: shared.Role,
    as_json: shared.Json,
    method: Annotated[str, f"--method TEST  The deciding test: {shared.TESTS}."] = "tolerance",
) -> None:
    """Account for every injection, run the checks and search each sample, with no lab and no record.

    The exit code is 1 if a problem is found.
    """
    settings = settings_from_options(method, **tests)
    routine = routine_from(**checks)
    wording = wording_from(column, role)
    with progress_bars() as progress:
        view = api.check_sequence(
            folder,
            worklist,
            settings,
            routine=routine,
            library=library,
            wording=wording,
            time_zone=time_zone,
            progress=progress,
            **files,
        )
    if as_json:
        emit_json(view.to_json())
    else:
        show_sequence(view, times.zone_named(time_zone).key if time_zone else "")
        say("This is not a case record.")
        if worklist and not view.problems:
            has_more = files["tunes"] or files["lims"] or column or role
            same = ", with the same --tune, --tuned, --lims, --column and --role" if has_more else ""
            next_step(
                f"spectraseal sequence enter {quoted(folder)} --worklist {quoted(worklist)} --as ANALYST{same}"
            )
    if view.problems:
        raise typer.Exit(1)


class _Resources(TypedDict):
    method: shared.MethodName
    instrument: shared.Instrument
    library: shared.LibraryName
    noise_model: shared.NoiseModelName


class _Filing(TypedDict):
    """How the sequence and its new cases are recorded."""

    customer: Annotated[
        OptionalText,
        "--customer TEXT  The customer of each new case for which the worklist names no customer.",
    ]
    whole_folders: shared.WholeFolders
    sequence_id: Annotated[
        str | None, "--id ID  The sequence's id. By default it is the date and time of the first run."
    ]
    simulated: shared.Simulated


@command("sequence enter", "22FEB --worklist 22FEB.csv --tune tune.pdf --tuned 2026-03-14T08:30 --as analyst")
def enter(
    folder: shared.Folder,
    signer: Signer,
    worklist: shared.Worklist,
    files: SequenceFiles,
    filing: _Filing,
    without: shared.Without,
    reason: Annotated[
        OptionalText,
        "--reason TEXT  Why you leave out the cases named by --without. Their runs are set aside permanently.",
    ],
    resources: _Resources,
    column: shared.Column,
    role: shared.Role,
    dry_run: Annotated[bool, "--dry-run  Show the entry and its cautions, and record nothing."],
    as_json: shared.Json,
) -> None:
    """Record a sequence, open its cases, and run the approved method on every sample.

    If any part fails, nothing is stored. The lab remembers --column and --role for later sequences.
    """
    from spectraseal.casework.sequences.entry.entering import plan_entry, rehearse_entry
    from spectraseal.casework.sequences.kinds import SequenceEntered
    from spectraseal.casework.sequences.views import view_of

    signing = signer.check(SequenceEntered)
    if worklist is None:
        if not (path := _usual_worklist(folder)).exists():
            _propose(folder, path)
        raise InputError(
            f"A sequence needs a worklist. Check each row of {path}, and give it with --worklist."
        )
    with progress_bars() as progress:
        prepared = api.prepare_sequence(
            signing.lab,
            folder,
            worklist,
            wording=wording_from(column, role),
            without=dict.fromkeys(without, reason),
            progress=progress,
            **files,
            **resources,
        )
    with shown_beside_json(as_json):
        show_sequence(view_of(prepared.checked), signing.lab.governance().profile.time_zone)
        plan = plan_entry(
            signing.lab, prepared, sequence_id=filing["sequence_id"], customer=filing["customer"]
        )
        _show_plan(plan, prepared)
    if plan.stored:
        return _report(signing.lab, plan.id, is_new=False, as_json=as_json)
    if dry_run:
        cautions = rehearse_entry(signing.lab, signing.person, prepared, plan)
        return _report_dry_run(view_of(prepared.checked), cautions, as_json=as_json)
    session = signing.unlock()
    with progress_bars() as progress:
        entered = api.enter_sequence(session, prepared, progress=progress, **filing)
    return _report(signing.lab, entered.id, is_new=entered.is_new, as_json=as_json)


def _show_plan(plan: "Plan", prepared: "Prepared") -> None:
    from spectraseal.casework.sequences.entry.filing import notices

    if plan.stored:
        return
    new = [filing for filing in plan.cases if not filing.known]
    method = prepared.method.body.title
    say(f"\nYou are entering the sequence {plan.id}, from {prepared.instrument}, under the method {method}.")
    for verb, filings in (
        ("It opens", new),
        ("It adds to", [filing for filing in plan.cases if filing.known]),
    ):
        if filings:
            say(f"{verb} {count(len(filings), 'case')}: {', '.join(filing.id for filing in filings)}.")
    for filing in plan.cases:
        if filing.analyst:
            say(f"  {filing.id} is assigned to '{filing.analyst}'.")
        for item, measures in filing.measures.items():
            say(f"  {filing.id} item {item}: {'; '.join(str(value) for value in measures if value)}")
        for text in notices(filing):
            say(one_line(text))
        for text in filing.warnings:
            warn(text)
    if unnamed := sum(not filing.customer for filing in new):
        say(f"No customer is stated for {count(unnamed, 'case')}. Give --customer, or a column 'customer'.")
    if plan.earlier:
        where = ", ".join(dict.fromkeys(plan.earlier.values()))
        say(f"It leaves out {count(len(plan.earlier), 'injection')} of items, already entered in {where}.")
    if prepared.new_wording:
        say("It also records your worklist headings, for later sequences.")
    if plan.cases:
        say(
            "To set a case's runs aside permanently, stop here (Ctrl+C) and add: --without CASE --reason TEXT"
        )


def _report_dry_run(
    view: "api.SequenceView", cautions: dict[str, list["api.Caution"]], *, as_json: bool
) -> None:
    for case, found in cautions.items():
        show_cautions(found, case)
    if as_json:
        listed = {case: [caution.to_json() for caution in found] for case, found in cautions.items()}
        return emit_json(view.to_json() | {"entered": False, "cautions": listed})
    return say("Nothing was recorded.")


def _report(lab: "api.Lab", sequence_id: str, *, is_new: bool, as_json: bool) -> None:
    view = api.read_sequence(lab, sequence_id)
    for case, cautions in view.cautions.items():
        show_cautions(cautions, case)
    if as_json:
        return emit_json(view.to_json() | {"entered": is_new})
    if is_new:
        say(f"Entered the sequence {view.id} [records {min(view.records)} to {max(view.records)}].")
    else:
        say(f"These runs are already entered, as the sequence {view.id}. Nothing was recorded.")
    return next_step(f"spectraseal sequence {'conclude' if view.cases else 'show'} {view.id}")

"""`validation`: the lab's own studies. `validate` runs the suite on published data."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

import typer

from spectraseal import api
from spectraseal.cli.lab.approvals import TitleArgument
from spectraseal.cli.options import shared
from spectraseal.cli.options.reading import MethodReading, warn_of_intake
from spectraseal.cli.options.session import Signer, ask, open_lab, recorded
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, facts, next_step, progress_bars, say, table, warn
from spectraseal.errors import InputError
from spectraseal.files import write_bytes
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.casework.lab import Session
    from spectraseal.casework.records.body import Entry
    from spectraseal.casework.resources.kinds import ValidationRecorded
    from spectraseal.operations.lab.studies import StudyView


_CONFUSIONS_SHOWN = 5  # how many pairs of confused compounds the summary names

_PERCENT = {"min": 0, "max": 100}
_BOUND = (
    "PERCENT  The highest acceptable 95% upper bound on this rate, or 0 if no such error may be seen. "
    "The default is 10 if the study is large enough to meet that, and otherwise 0."
)
_INJECTIONS = (
    "N  How many injections this side has in casework. The default is 1 for tolerance, and otherwise 3."
)
WorklistsOption = Annotated[
    list[Path], "--worklist FILE  The worklist of each --sequence, in the same order."
]


IdArgument = Annotated[str, "ID  The validation's id, such as V1."]


class _Design(TypedDict):
    questioned_injections: Annotated[
        int | None, f"--questioned-injections {_INJECTIONS}", {"min": 1, "max": 100}
    ]
    reference_injections: Annotated[
        int | None, f"--reference-injections {_INJECTIONS}", {"min": 1, "max": 100}
    ]
    instrument: shared.Instrument
    noise_model: shared.NoiseModelName
    draws: Annotated[
        int,
        "--draws N  How many times the injections are dealt at random to the two sides.",
        {"min": 1, "max": 10_000, "default": 100},
    ]


@command(
    "validation plan",
    "routine --compounds 2 --as qm",
    "routine --false-association 10 --false-exclusion 5 --inconclusive 5 --compounds 60 --as qm",
)
def plan(
    method: TitleArgument,
    compounds: Annotated[int, "--compounds N  The fewest compounds that the study may have."],
    signer: Signer,
    false_association: Annotated[float | None, f"--false-association {_BOUND}", _PERCENT],
    false_exclusion: Annotated[float | None, f"--false-exclusion {_BOUND}", _PERCENT],
    inconclusive: Annotated[
        float | None,
        "--inconclusive PERCENT  The highest acceptable rate of inconclusive results. The default is 10.",
        _PERCENT,
    ],
    design: _Design,
) -> None:
    """Sign a study's acceptance criteria, before it is run.

    A study has wide bounds even with no errors: 30 compounds give about 18% for false association
    and 10% for false exclusion, and 60 give half of that.
    """
    from spectraseal.validation.own.size import EXPLANATION, Reach, out_of_reach

    limits = {
        "false_association": false_association,
        "false_exclusion": false_exclusion,
        "inconclusive": inconclusive,
    }
    given = {key: value / 100 for key, value in limits.items() if value is not None}
    offered = Reach.of(max(compounds, 1)).offered
    criteria = api.Criteria.parse(offered.to_json() | given | {"compounds": compounds}, "The criteria")
    say(f"Criteria: {criteria.in_words} {EXPLANATION}")
    for sentence in (objections := out_of_reach(criteria)):
        warn(sentence)
    question = "Only a larger study could pass. Type yes to sign these limits all the same"
    if objections and is_terminal(sys.stdin) and ask(question, default="no").lower() not in ("y", "yes"):
        raise InputError("The plan was not signed.")
    session = signer.unlock()
    entry = api.plan_validation(session, method, criteria, **design)
    recorded(session, entry)
    next_step(f"spectraseal validation run {entry.body.id} --sequence FOLDER --worklist FILE")


def _show_rates(study: "StudyView") -> None:
    if (rates := study.rates) is None:
        return
    say(
        f"{'SIMULATED data: ' if rates.simulated else ''}{count(rates.compounds, 'compound')}, {study.design}"
    )
    table(("Error", "Seen", "Out of", "Rate", "95% upper bound"), study.rows)
    say(
        "An upper bound allows for compounds that were never tried, so a small study has high bounds "
        "even with no errors."
    )
    if not rates.false_association.comparisons:
        say("With one compound, false associations were not measured.")
    facts(
        ("Confused", f"{pair.first} with {pair.second}, {pair.events:,} of {pair.comparisons:,}")
        for pair in rates.confused[:_CONFUSIONS_SHOWN]
    )
    if rates.confused_pairs > _CONFUSIONS_SHOWN:
        say(f"  {rates.confused_pairs:,} pairs were confused in all. To list them: validation show --json")
    facts(("Not met", text) for text in study.shortfalls)
    facts(("Caution", note.text) for note in study.caveats)


def show_study(session: "Session", entry: "Entry[ValidationRecorded]") -> "StudyView":
    """Print a study that was just recorded, and exit with 1 if it missed its criteria."""
    from spectraseal.operations.lab.studies import read_studies

    recorded(session, entry)
    study = next(view for view in read_studies(session.lab) if view.result == entry.body)
    _show_rates(study)
    if study.shortfalls:
        next_step("find the cause, and plan a new study. This study stays in the record")
        raise typer.Exit(1)
    return study


def _finish(session: "Session", entry: "Entry[ValidationRecorded]") -> None:
    if (study := show_study(session, entry)).awaits_approval:
        next_step(f"spectraseal method approve {study.method}")


@command(
    "validation run",
    "V1 --sequence standards --worklist standards.csv --as qm",
    "V1 --manifest validation.csv --as qm",
)
def run(
    validation_id: IdArgument,
    reading: MethodReading,
    signer: Signer,
    sequence: Annotated[list[Path], "--sequence FOLDER  A folder of runs of standards."],
    worklist: WorklistsOption,
    manifest: Annotated[
        Path | None,
        "--manifest CSV  In place of a sequence, a table with the columns compound, source and (optional) "
        "family and series.",
    ],
    simulated: shared.Simulated,
) -> None:
    """Run a planned study and record its outcome. The exit code is 1 if it misses its criteria."""
    from spectraseal.operations.lab.studies import paired
    from spectraseal.validation.own.steps import usual_extraction

    sequences = paired(sequence, worklist)
    usual = usual_extraction(open_lab(signer.lab).governance(), validation_id).scans
    intake = api.Intake(reading.options, reading.extraction(usual))
    session = signer.unlock()
    with progress_bars() as progress:
        entry = api.run_validation(
            session,
            validation_id,
            manifest,
            simulated=simulated,
            intake=intake,
            progress=progress,
            sequences=sequences,
        )
    warn_of_intake(intake)
    _finish(session, entry)


@command("validation repeat", "V1 --as qm", "V1 --method routine@2 --sequence new --worklist new.csv --as qm")
def repeat(
    validation_id: IdArgument,
    signer: Signer,
    method: Annotated[
        str | None, "--method NAME  Measure this method or version, in place of the study's own."
    ],
    noise_model: shared.NoiseModelName,
    sequence: Annotated[
        list[Path], "--sequence FOLDER  A folder of runs of new standards, to add to the stored runs."
    ],
    worklist: WorklistsOption,
    simulated: shared.Simulated,
) -> None:
    """Measure a study's rates again, after a new standard, noise model or engine.

    It is recorded as a new study, with the same criteria. The exit code is 1 if it misses them.
    """
    from spectraseal.operations.lab.studies import paired
    from spectraseal.validation.own.steps import usual_extraction

    sequences = paired(sequence, worklist)
    intake = api.Intake(
        extraction=api.Extraction(usual_extraction(open_lab(signer.lab).governance(), validation_id).scans)
    )
    session = signer.unlock()
    with progress_bars() as progress:
        entry = api.repeat_validation(
            session,
            validation_id,
            method=method,
            noise_model=noise_model,
            progress=progress,
            sequences=sequences,
            simulated=simulated,
            intake=intake,
        )
    warn_of_intake(intake)
    _finish(session, entry)


@command("validation list", "", "--charts charts.pdf")
def list_all(
    charts: Annotated[
        Path | None, "--charts FILE.pdf  Write a control chart for each compound in this file."
    ],
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """List every study, and the running count of standards, controls and blanks."""
    from spectraseal.casework.resources.studies import to_validate_again
    from spectraseal.operations.lab.studies import read_studies, running_counts, write_control_charts
    from spectraseal.reports.findings.own_count import HEADER, rows_of

    opened = open_lab(lab)
    if charts is not None:
        write_control_charts(opened, charts)
    counts = running_counts(opened)
    studies, again = read_studies(opened), to_validate_again(opened.governance())
    if as_json:
        rows = [study.row | {"caveats": [note.to_json() for note in study.caveats]} for study in studies]
        totals = [counted.conditions.to_json() | counted.count.to_json() for counted in counts]
        emit_json({"validations": rows, "validate_again": again, "running_counts": totals})
        return
    table(("Id", "Method", "Instrument", "Status"), (list(study.row.values()) for study in studies))
    facts((study.plan.id, note.text) for study in studies for note in study.caveats)
    for counted in counts:
        say(
            f"\nStandards, controls and blanks of {count(counted.count.sequences, 'sequence')}: {counted.title}"
        )
        table(HEADER, rows_of(counted.count))
    for sentence in again:
        warn(sentence)
    if charts is not None:
        say(f"Wrote {charts}.")


@command("validation show", "V1 --pdf V1.pdf")
def show(
    validation_id: IdArgument,
    pdf: Annotated[Path | None, "--pdf FILE  Write the study as a report in this file."],
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """Show a study's criteria and measured error rates."""
    from spectraseal.operations.lab.studies import read_study

    opened = open_lab(lab)
    study = read_study(opened, validation_id)
    if pdf is not None:
        write_bytes(pdf, api.validation_pdf(opened, validation_id))
    if as_json:
        emit_json(study.to_json())
        return
    say(study.heading)
    say(f"Criteria: {study.plan.criteria.in_words}")
    _show_rates(study)
    if pdf is not None:
        say(f"Wrote {pdf}.")

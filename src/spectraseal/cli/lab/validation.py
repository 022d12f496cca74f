"""`validation`: the lab's own studies. `validate` runs the suite on published data."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal.cli.lab.approvals import TitleArgument
from spectraseal.cli.options.intake import InstrumentOption, warn_of_intake
from spectraseal.cli.options.reading import MethodReading
from spectraseal.cli.options.session import LabOption, Signer, open_lab, recorded
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    facts,
    group,
    next_step,
    progress_bars,
    say,
    table,
    warn,
)
from spectraseal.cli.terminal.usage import argument, option

if TYPE_CHECKING:
    from spectraseal.casework.lab import Session
    from spectraseal.casework.records.body import Entry
    from spectraseal.casework.resources.kinds import ValidationRecorded
    from spectraseal.operations.lab.studies import StudyView

app = group()
validation_app = group("Validate a method on the lab's own standards.", "validation list")
app.add_typer(validation_app, name="validation")

_CONFUSIONS_SHOWN = 5

IdArgument = Annotated[str, argument("ID", "The validation's id, such as V1.")]
InjectionsOption = Annotated[
    int | None,
    option(
        "N",
        "How many injections a side has in casework. The default is 1 for tolerance, and otherwise 3.",
        min=1,
        max=100,
    ),
]
NoiseModelOption = Annotated[
    str | None, option("NAME", "The noise model to use, if the instrument has several.")
]


def _limit(text: str) -> Any:
    return option("PERCENT", text, min=0, max=100)


@validation_app.command(
    "plan",
    epilog=example(
        "validation plan routine --false-association 10 --false-exclusion 5 --inconclusive 5 --compounds 60 --as qm"
    ),
)
def plan(
    method: TitleArgument,
    false_association: Annotated[
        float, _limit("The highest acceptable one-sided 95% upper bound on this rate.")
    ],
    false_exclusion: Annotated[
        float, _limit("The highest acceptable one-sided 95% upper bound on this rate.")
    ],
    inconclusive: Annotated[float, _limit("The highest acceptable rate of inconclusive results.")],
    compounds: Annotated[int, option("N", "The fewest compounds that the study may have.")],
    signer: Signer,
    questioned_injections: InjectionsOption = None,
    reference_injections: InjectionsOption = None,
    draws: Annotated[
        int,
        option("N", "How many times the injections are dealt at random to the two sides.", min=1, max=10_000),
    ] = 100,
    instrument: InstrumentOption = None,
    noise_model: NoiseModelOption = None,
) -> None:
    """Sign a study's acceptance criteria, before it is run.

    A study has wide bounds even with no errors: 30 compounds give about 18% for false association
    and 10% for false exclusion, and 60 give half of that.
    """
    from spectraseal import api
    from spectraseal.validation.own.steps import out_of_reach

    limits = {
        "false_association": false_association,
        "false_exclusion": false_exclusion,
        "inconclusive": inconclusive,
    }
    criteria = api.Criteria.parse(
        {key: value / 100 for key, value in limits.items()} | {"compounds": compounds}, "The criteria"
    )
    session = signer.unlock()
    entry = api.plan_validation(
        session,
        method,
        criteria,
        instrument=instrument,
        noise_model=noise_model,
        questioned_injections=questioned_injections,
        reference_injections=reference_injections,
        draws=draws,
    )
    recorded(session, entry)
    for sentence in out_of_reach(criteria):
        warn(sentence)
    next_step(f"spectraseal validation run {entry.body.id} --sequence FOLDER --worklist FILE")


def _show_rates(study: "StudyView") -> None:
    if (rates := study.rates) is None:
        return
    say(f"{'SIMULATED data: ' if rates.simulated else ''}{rates.compounds} compounds, {study.design}")
    table(("", "Count", "Of", "Rate", "95% upper bound"), study.rows)
    facts(
        ("Confused", f"{pair.first} with {pair.second}, {pair.events:,} of {pair.comparisons:,}")
        for pair in rates.confused[:_CONFUSIONS_SHOWN]
    )
    if rates.confused_pairs > _CONFUSIONS_SHOWN:
        say(f"  {rates.confused_pairs:,} pairs were confused in all. validation show --json lists them.")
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


@validation_app.command(
    "run",
    epilog=example(
        "validation run V1 --sequence standards --worklist standards.csv --as qm",
        "validation run V1 --manifest validation.csv --as qm",
    ),
)
def run(
    validation_id: IdArgument,
    reading: MethodReading,
    signer: Signer,
    sequence: Annotated[list[Path] | None, option("FOLDER", "A folder of runs of standards.")] = None,
    worklist: Annotated[
        list[Path] | None, option("FILE", "The worklist of each --sequence, in the same order.")
    ] = None,
    manifest: Annotated[
        Path | None,
        option(
            "CSV",
            "In place of a sequence, a table with the columns compound, source and (optional) family and series.",
        ),
    ] = None,
    simulated: Annotated[
        bool, option("--simulated", "Mark the data as simulated. No real case will quote the study.")
    ] = False,
) -> None:
    """Run a planned study and record its outcome. The exit code is 1 if it misses its criteria."""
    from spectraseal import api
    from spectraseal.operations.lab.studies import paired, usual_scans

    sequences = paired(sequence or [], worklist or [])
    usual = usual_scans(open_lab(signer.lab), validation_id)  # a mistyped id is refused before the passphrase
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


@validation_app.command("repeat", epilog=example("validation repeat V1 --as qm"))
def repeat(
    validation_id: IdArgument,
    signer: Signer,
    method: Annotated[
        str | None, option("NAME", "Measure this method or version, in place of the study's own.")
    ] = None,
    noise_model: NoiseModelOption = None,
) -> None:
    """Measure a study's rates again from its stored runs, after a new noise model or engine.

    It is recorded as a new study, with the same criteria. The exit code is 1 if it misses them.
    """
    from spectraseal import api
    from spectraseal.operations.lab.studies import read_study

    read_study(open_lab(signer.lab), validation_id)
    session = signer.unlock()
    with progress_bars() as progress:
        entry = api.repeat_validation(
            session, validation_id, method=method, noise_model=noise_model, progress=progress
        )
    _finish(session, entry)


@validation_app.command("list", epilog=example("validation list"))
def list_all(lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """List every study, whatever its outcome, and what must be validated again."""
    from spectraseal.casework.resources.studies import to_validate_again
    from spectraseal.operations.lab.studies import read_studies

    opened = open_lab(lab)
    studies, again = read_studies(opened), to_validate_again(opened.governance())
    if as_json:
        rows = [study.row | {"caveats": [note.to_json() for note in study.caveats]} for study in studies]
        emit_json({"validations": rows, "validate_again": again})
        return
    table(("Id", "Method", "Instrument", "Status"), (list(study.row.values()) for study in studies))
    facts((study.plan.id, note.text) for study in studies for note in study.caveats)
    for sentence in again:
        warn(sentence)


@validation_app.command("show", epilog=example("validation show V1 --pdf V1.pdf"))
def show(
    validation_id: IdArgument,
    pdf: Annotated[Path | None, option("FILE", "Write the study as a report in this file.")] = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a study's criteria and measured error rates."""
    from spectraseal.operations.lab.studies import read_study

    opened = open_lab(lab)
    study = read_study(opened, validation_id)
    if pdf is not None:
        from spectraseal.operations.no_lab.validating import write_validation_pdf

        write_validation_pdf(opened, validation_id, pdf)
    if as_json:
        emit_json(study.to_json())
        return
    limits = study.plan.criteria
    say(study.heading)
    say(
        f"Criteria: upper bounds of at most {100 * limits.false_association:g}% (false association) and "
        f"{100 * limits.false_exclusion:g}% (false exclusion), at most {100 * limits.inconclusive:g}% inconclusive, "
        f"at least {limits.compounds} compounds."
    )
    _show_rates(study)
    if pdf is not None:
        say(f"Wrote {pdf}.")

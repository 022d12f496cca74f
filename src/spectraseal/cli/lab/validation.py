"""`validation`: the lab's own studies. `validate` runs the suite on published data."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal.cli.lab.approvals import TitleArgument
from spectraseal.cli.options.intake import InstrumentOption, intake_of, warn_of_intake
from spectraseal.cli.options.reading import BackgroundOption, DecimalOption, EncodingOption, ScansOption
from spectraseal.cli.options.session import LabOption, PersonOption, open_lab, open_session, recorded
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

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.records.body import Entry
    from spectraseal.casework.resources.kinds import ValidationPlanned, ValidationRecorded

app = group()
validation_app = group("Validate a method on the lab's own standards.", "validation list")
app.add_typer(validation_app, name="validation")

_CONFUSIONS_SHOWN = 5

IdArgument = Annotated[str, typer.Argument(metavar="ID", help="The validation's id, such as V1.")]


def _limit(text: str) -> Any:
    return typer.Option(min=0, max=100, metavar="PERCENT", help=text)


@validation_app.command(
    "plan",
    epilog=example(
        "validation plan routine --false-association 10 --false-exclusion 5 --inconclusive 5 --compounds 60 --as qm"
    ),
)
def plan(
    method: TitleArgument,
    false_association: Annotated[float, _limit("The most that its one-sided 95% upper bound may be.")],
    false_exclusion: Annotated[float, _limit("The most that its one-sided 95% upper bound may be.")],
    inconclusive: Annotated[float, _limit("The most that the inconclusive rate may be.")],
    compounds: Annotated[int, typer.Option(metavar="N", help="The fewest compounds.")],
    questioned_injections: Annotated[
        int, typer.Option(min=1, max=100, metavar="N", help="As in casework.")
    ] = 3,
    reference_injections: Annotated[
        int, typer.Option(min=1, max=100, metavar="N", help="As in casework.")
    ] = 3,
    draws: Annotated[
        int, typer.Option(min=1, max=10_000, metavar="N", help="Seeded deals of the injections.")
    ] = 100,
    instrument: InstrumentOption = None,
    noise_model: Annotated[
        str | None, typer.Option(metavar="NAME", help="If the instrument has several.")
    ] = None,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Sign a study's acceptance criteria, before it is run.

    A small study has wide bounds even with no errors: 30 compounds give about 18% for false association
    and 10% for false exclusion, and 60 give half of that.
    """
    from spectraseal.methods.error_rates import Criteria
    from spectraseal.validation.own.steps import out_of_reach, plan_validation

    limits = {
        "false_association": false_association,
        "false_exclusion": false_exclusion,
        "inconclusive": inconclusive,
    }
    criteria = Criteria.parse(
        {key: value / 100 for key, value in limits.items()} | {"compounds": compounds}, "The criteria"
    )
    session = open_session(lab, person)
    entry = plan_validation(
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
    next_step(f"spectraseal validation run {entry.body.id} --manifest FILE.csv")


def _show_rates(body: "ValidationRecorded") -> None:
    from spectraseal.reports.wording import percent

    rates = body.rates
    say(f"{'SIMULATED data: ' if rates.simulated else ''}{rates.compounds} compounds, {rates.draws} draws")
    rows = {
        "False association": rates.false_association,
        "  among hard pairs": rates.hard_false_association,
        "False exclusion": rates.false_exclusion,
        "Inconclusive, same compound": rates.inconclusive_same,
        "Inconclusive, different": rates.inconclusive_different,
        "Across series: false exclusion": rates.cross_series_false_exclusion,
        "Across series: inconclusive": rates.cross_series_inconclusive,
    }
    table(
        ("", "Count", "Of", "Rate", "95% upper bound"),
        (
            (
                label,
                f"{rate.events:,}",
                f"{rate.comparisons:,}",
                percent(rate.rate) if rate.events else "none seen",
                percent(rate.upper, up=True),
            )
            for label, rate in rows.items()
            if rate
        ),
    )
    facts(
        ("Confused", f"{pair.first} with {pair.second}, {pair.events:,} of {pair.comparisons:,}")
        for pair in rates.confused[:_CONFUSIONS_SHOWN]
    )
    if rates.confused_pairs > _CONFUSIONS_SHOWN:
        say(f"  {rates.confused_pairs:,} pairs were confused in all. validation show --json lists them.")
    facts(("Not met", text) for text in body.shortfalls)


@validation_app.command("run", epilog=example("validation run V1 --manifest validation.csv --as qm"))
def run(
    validation_id: IdArgument,
    manifest: Annotated[
        Path,
        typer.Option(
            metavar="CSV",
            help="The replicates, in the columns compound, source and, if any, family and series.",
        ),
    ],
    simulated: Annotated[
        bool, typer.Option("--simulated", help="The data is simulated; no real case quotes it.")
    ] = False,
    scans: ScansOption = "apex",
    background: BackgroundOption = True,
    encoding: EncodingOption = None,
    decimal: DecimalOption = None,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Run a planned study and record its outcome. Exit 1 if it misses its criteria."""
    from spectraseal.validation.own.steps import run_validation

    intake = intake_of(encoding, decimal, scans, background)
    session = open_session(lab, person)
    with progress_bars() as progress:
        entry = run_validation(
            session, validation_id, manifest, simulated=simulated, intake=intake, progress=progress
        )
    recorded(session, entry)
    _show_rates(entry.body)
    warn_of_intake(intake)
    if entry.body.shortfalls:
        next_step("find the cause, and plan a new study. This one stays in the record")
        raise typer.Exit(1)
    governance = session.lab.governance()
    planned = governance.entries[entry.body.plan]
    next_step(f"spectraseal method approve {_row(planned, governance)['method']}")


def _row(planned: "Entry[Any]", lab: "Governance") -> dict[str, str]:
    from spectraseal.casework.resources.kinds import MethodDefined

    body: ValidationPlanned = planned.body
    outcome = lab.validation_of(planned.hash)
    return {
        "id": body.id,
        "method": lab.get(MethodDefined, body.method).body.title,
        "instrument": body.instrument,
        "status": "planned"
        if outcome is None
        else "criteria not met"
        if outcome.body.shortfalls
        else "criteria met",
    }


@validation_app.command("list", epilog=example("validation list"))
def list_all(lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """List every study, whatever its outcome."""
    from spectraseal.casework.resources.kinds import ValidationPlanned

    governance = open_lab(lab).governance()
    rows = [_row(entry, governance) for entry in governance.all(ValidationPlanned)]
    if as_json:
        return emit_json({"validations": rows})
    return table(("Id", "Method", "Instrument", "Status"), (list(row.values()) for row in rows))


@validation_app.command("show", epilog=example("validation show V1 --pdf V1.pdf"))
def show(
    validation_id: IdArgument,
    pdf: Annotated[Path | None, typer.Option(metavar="FILE", help="Write it as a report.")] = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Show a study's criteria and measured error rates."""
    from spectraseal.validation.own.steps import find_plan

    governance = open_lab(lab).governance()
    planned = find_plan(governance, validation_id)
    outcome, row = governance.validation_of(planned.hash), _row(planned, governance)
    if pdf is not None:
        from spectraseal.files import write_bytes
        from spectraseal.reports.validation.lab_study import lab_validation_pdf

        write_bytes(pdf, lab_validation_pdf(governance, planned))
    if as_json:
        measured = outcome.body.model_dump(mode="json", exclude={"groups", "plan"}) if outcome else {}
        emit_json(planned.body.to_json() | row | measured)
        return
    limits = planned.body.criteria
    say(f"Validation {row['id']} of {row['method']} on {row['instrument']}: {row['status']}")
    say(
        f"Criteria: upper bounds of at most {100 * limits.false_association:g}% (false association) and "
        f"{100 * limits.false_exclusion:g}% (false exclusion), at most {100 * limits.inconclusive:g}% inconclusive, "
        f"at least {limits.compounds} compounds."
    )
    if outcome:
        _show_rates(outcome.body)
    if pdf is not None:
        say(f"Wrote {pdf}.")

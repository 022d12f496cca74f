"""`validate`: replay the published data, measure error rates, and write the report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spectraseal.cli.options.session import LabOption, PersonOption, open_session
from spectraseal.cli.terminal.output import (
    JsonFlag,
    example,
    group,
    next_step,
    one_line,
    progress_bars,
    say,
    table,
    warn,
)
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.lab import Session
    from spectraseal.validation.suite.runner import SuiteResult

app = group()


@app.command(
    "validate",
    epilog=example(
        "validate --data datasets --out validation",
        "validate --data datasets --out validation --lab lab --as quality",
        "validate --out nist --only koo --library mainlib.msp --replicates replib.msp",
    ),
)
def validate(
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where validation.pdf and validation.json go.")],
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="The folder that holds nist-minmax and massbank.")
    ] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="PROTOCOL", help="Run just this protocol. Repeatable.")
    ] = None,
    library: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also run Koo's protocol on your own NIST export.")
    ] = None,
    replicates: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The replicate library to search --library with.")
    ] = None,
    write_rates: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the figures as they ship in error-rates.json."),
    ] = None,
    paper: Annotated[
        Literal["letter", "a4"] | None, typer.Option(help="The report's paper size, if not the lab's.")
    ] = None,
    lab: LabOption = None,
    person: PersonOption = None,
    as_json: JsonFlag = False,
) -> None:
    """Replay the published data and measure error rates. It takes a few minutes.

    With no datasets, the worked numbers and simulations still run. With --lab and --as, the report is signed
    and recorded in the lab. Exit 1 means a regression: a known, explained difference does not fail the run.
    """
    from spectraseal.api._suite_run import JSON_NAME, PDF_NAME, suite_json, write_validation
    from spectraseal.files import write_bytes
    from spectraseal.validation.datasets.public import check_datasets

    missing = [dataset.problem for dataset in check_datasets(data) if dataset.problem]
    if write_rates and (only or missing):
        raise InputError("--write-rates needs a whole run: both datasets in --data, and no --only.")
    session = _signer(lab, person)
    for problem in missing:
        warn(f"{problem} Its checks are skipped. The report says how to get it.")
    with progress_bars() as progress:
        result = write_validation(
            out,
            data,
            only=only or (),
            library=library,
            replicates=replicates,
            paper=paper,
            session=session,
            progress=progress,
        )
    if write_rates:
        write_bytes(write_rates, result.figures.to_bytes(), overwrite=True)

    pdf_path, json_path = out / PDF_NAME, out / JSON_NAME
    if as_json:
        print(suite_json(result), end="")
    else:
        _summarise(result)
        signed = f"signed by {one_line(session.name)} and recorded in the lab" if session else "unsigned"
        say(f"Wrote {one_line(pdf_path)} ({signed}) and {one_line(json_path)}.")
        if missing:
            next_step("get the datasets, as the report's last pages describe, and run again with --data DIR")
        elif session:
            next_step(f"spectraseal verify {one_line(pdf_path)}, with the same --lab")
        else:
            next_step("to sign the report and record it, run again with --lab LAB --as MANAGER")
    if not result.ok:
        raise typer.Exit(1)


def _signer(lab: str | None, person: str | None) -> "Session | None":
    if lab and not person:
        warn("The report will be unsigned. To sign it, say who signs with --as PERSON.")
    return open_session(lab, person) if person else None


def _summarise(result: "SuiteResult") -> None:
    from spectraseal.reports.validation.tables import headline_table, shown, status_counts, verdict_sentence

    values = result.to_json()
    if result.error_rates:
        headline = headline_table(result.error_rates)
        say(headline.caption)
        table(headline.header, headline.rows)
        say()
    counts = status_counts(values)
    table(counts.header, counts.rows)
    say()
    for check in result.checks:
        if check.regression:
            found = f"expected {shown(check.expected)}, observed {shown(check.observed)}"
            say(one_line(f"REGRESSION {check.id}: {found}. {check.reason}"))
    say(verdict_sentence(values))

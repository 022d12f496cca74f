"""`validate`: replay the published data, measure error rates, and write the report."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from spectraseal.cli.output import (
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
from spectraseal.cli.session import LabOption, PersonOption, open_session
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.lab import Session
    from spectraseal.validation.suite import SuiteResult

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
    from spectraseal.files import write_bytes
    from spectraseal.reports.pdf import load_weasyprint
    from spectraseal.reports.validation_report import Signer, suite_pdf
    from spectraseal.validation.datasets import check_datasets
    from spectraseal.validation.materials import OwnLibrary
    from spectraseal.validation.suite import run_suite

    # Everything that could refuse the run or its report does so now, and not minutes later.
    if replicates and not library:
        raise InputError("--replicates are the queries for a library. Give the library with --library.")
    if library and only and "koo" not in only:
        raise InputError("--library is for the protocol koo, which --only leaves out. Add --only koo.")
    datasets = check_datasets(data)
    if write_rates and (only or any(dataset.problem for dataset in datasets)):
        raise InputError("--write-rates needs a whole run: both datasets in --data, and no --only.")
    pdf_path, json_path = out / "validation.pdf", out / "validation.json"
    _require_place(pdf_path, json_path)
    load_weasyprint()
    session = _signer(lab, person)
    governance = session.lab.governance() if session else None
    usual_paper = governance.profile.paper if governance else "letter"
    signer = (
        Signer(session.name, governance.profile.name, governance.fingerprint)
        if session and governance
        else None
    )
    own = OwnLibrary.read(library, replicates) if library else None
    for dataset in datasets:
        if dataset.problem:
            warn(f"{dataset.problem} Its checks are skipped. The report says how to get it.")

    with progress_bars() as progress:
        result = run_suite(data, progress, only=only or (), library=own)
        text = json.dumps(result.to_json(), indent=1, allow_nan=False) + "\n"
        progress("Writing the report", 0, 1)
        pdf = suite_pdf(text.encode(), signer=signer, paper=paper or usual_paper)
    write_bytes(json_path, text.encode(), overwrite=True)
    if session:
        from spectraseal.reports.sealing import file_suite_report

        pdf_path.unlink(missing_ok=True)  # should signing fail, no older report may pass for this run's
        pdf = file_suite_report(session, text.encode(), pdf)
    write_bytes(pdf_path, pdf, overwrite=True)
    if write_rates:
        write_bytes(write_rates, result.figures.to_bytes(), overwrite=True)

    if as_json:
        print(text, end="")
    else:
        _summarise(result)
        signed = f"signed by {one_line(session.name)} and recorded in the lab" if session else "unsigned"
        say(f"Wrote {one_line(pdf_path)} ({signed}) and {one_line(json_path)}.")
        if any(dataset.problem for dataset in datasets):
            next_step("get the datasets, as the report's last pages describe, and run again with --data DIR")
        elif session:
            next_step(f"spectraseal verify {one_line(pdf_path)}, with the same --lab")
        else:
            next_step("to sign the report and record it, run again with --lab LAB --as MANAGER")
    if not result.ok:
        raise typer.Exit(1)


def _require_place(pdf_path: Path, json_path: Path) -> None:
    """An unsigned report of an earlier run is replaced. A signed one never is."""
    from spectraseal.files import read_bytes, write_bytes

    for path in (pdf_path, json_path):
        if path.is_dir():
            raise InputError(
                f"{path} is a folder, so the report cannot take that name. Choose another --out."
            )
    if pdf_path.is_file() and b"/ByteRange" in read_bytes(pdf_path):
        raise InputError(f"{pdf_path} is a signed report, and is not replaced. Choose another --out.")
    trial = json_path.with_name(".validation.tmp")
    write_bytes(trial, b"", overwrite=True)
    trial.unlink()


def _signer(lab: str | None, person: str | None) -> "Session | None":
    if lab and not person:
        warn("The report will be unsigned. To sign it, say who signs with --as PERSON.")
    if not person:
        return None
    from spectraseal.casework.kinds.audit import SuiteRecorded

    session = open_session(lab, person)
    session.require(SuiteRecorded)
    return session


def _summarise(result: "SuiteResult") -> None:
    from spectraseal.reports.validation_tables import headline_table, shown, status_counts, verdict_sentence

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

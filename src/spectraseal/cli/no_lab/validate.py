"""`validate`: replay the published data, measure error rates, and write the report."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import next_step, one_line, progress_bars, say, table, warn

if TYPE_CHECKING:
    from spectraseal.casework.lab import Session
    from spectraseal.validation.suite.runner import SuiteResult


class _Suite(TypedDict):
    only: Annotated[list[str], "--only PROTOCOL  Run this protocol only."]
    library: Annotated[
        Path | None, "--library FILE  Also run Koo's search protocol on your own export of the NIST library."
    ]
    replicates: Annotated[Path | None, "--replicates FILE  The replicate spectra to search for in --library."]
    write_rates: Annotated[
        Path | None, "--write-rates FILE  Also write the measured rates, in the form of error-rates.json."
    ]
    paper: shared.Paper


@command(
    "validate",
    "--data datasets --out validation",
    "--data datasets --out validation --lab lab --as quality",
    "--out nist --only koo --library mainlib.msp --replicates replib.msp",
)
def validate(
    out: Annotated[Path, "--out DIR  The folder in which to write validation.pdf and validation.json."],
    signer: Signer,
    data: Annotated[Path | None, "--data DIR  The folder that `spectraseal datasets` filled."],
    suite: _Suite,
    as_json: shared.Json,
) -> None:
    """Replay the published data and measure error rates. It takes a few minutes.

    With no datasets, the worked numbers and simulations still run. With --lab and --as, the report is signed
    and recorded in the lab. The exit code is 1 if a result has changed. A known difference that the report
    explains is not a failure.
    """
    from spectraseal.operations.no_lab.validating import JSON_NAME, PDF_NAME, suite_json

    session = _session(signer)
    with progress_bars() as progress:
        result = api.validate(out, data, session=session, progress=progress, warn=warn, **suite)
    pdf_path, json_path = out / PDF_NAME, out / JSON_NAME
    if as_json:
        print(suite_json(result), end="")
    else:
        _summarise(result)
        signed = f"signed by {one_line(session.name)} and recorded in the lab" if session else "unsigned"
        say(f"Wrote {one_line(pdf_path)} ({signed}) and {one_line(json_path)}.")
        if any(dataset.problem for dataset in result.datasets):
            next_step("spectraseal datasets DIR, and run again with --data DIR")
        elif session:
            next_step(f"spectraseal verify {one_line(pdf_path)}, with the same --lab")
        else:
            next_step("to sign the report and record it, run again with --lab LAB --as MANAGER")
    if not result.ok:
        raise typer.Exit(1)


def _session(signer: Signer) -> "Session | None":
    if signer.lab and not signer.person:
        warn("The report will be unsigned. To sign it, say who signs with --as PERSON.")
    return signer.unlock() if signer.person else None


def _summarise(result: "SuiteResult") -> None:
    from spectraseal.operations.no_lab.validating import suite_summary

    tables, lines = suite_summary(result)
    for summary in tables:
        say(summary.caption)
        table(summary.header, summary.rows)
        say()
    for line in lines:
        say(one_line(line))

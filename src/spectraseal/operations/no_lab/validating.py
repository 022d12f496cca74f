"""Validation: the suite on public data with its report, and the reports of a lab's own studies."""

import json
from collections.abc import Callable, Sequence
from pathlib import Path

from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof.kinds import SuiteRecorded
from spectraseal.errors import InputError
from spectraseal.files import read_bytes, write_bytes
from spectraseal.methods.base import Table
from spectraseal.progress import Progress, silent
from spectraseal.reports.pdf.sealing import file_suite_report
from spectraseal.reports.pdf.typesetting import Paper, load_weasyprint
from spectraseal.reports.validation import tables
from spectraseal.reports.validation.lab_study import lab_validation_pdf
from spectraseal.reports.validation.suite import SuiteSigner, suite_pdf
from spectraseal.validation.datasets.public import check_datasets
from spectraseal.validation.own.steps import find_plan
from spectraseal.validation.suite import runner as suite
from spectraseal.validation.suite.materials import OwnLibrary

PDF_NAME, JSON_NAME = "validation.pdf", "validation.json"


def suite_json(result: suite.SuiteResult) -> str:
    return json.dumps(result.to_json(), indent=1, allow_nan=False) + "\n"


def validation_pdf(lab: Lab, validation_id: str) -> bytes:
    """Typeset the report of one of the lab's own studies."""
    governance = lab.governance()
    return lab_validation_pdf(governance, find_plan(governance, validation_id))


def validate(
    out: str | Path,
    data: str | Path | None = None,
    *,
    only: Sequence[str] = (),
    library: str | Path | None = None,
    replicates: str | Path | None = None,
    paper: Paper | None = None,
    session: Session | None = None,
    progress: Progress = silent,
    write_rates: str | Path | None = None,
    warn: Callable[[str], None] = lambda text: None,
) -> suite.SuiteResult:
    """Run the validation suite, and write its PDF and JSON in the folder `out`. A `session` signs them.

    `write_rates` names a file for the figures as they ship. `warn` hears of unusable datasets before the run.
    """
    only = [only] if isinstance(only, str) else only
    # Everything that could refuse the run or its report does so now, and not minutes later.
    if replicates and not library:
        raise InputError("--replicates are the queries for a library. Give the library with --library.")
    if library and only and "koo" not in only:
        raise InputError("--library is for the protocol koo, which --only leaves out. Add --only koo.")
    pdf_path, json_path = Path(out, PDF_NAME), Path(out, JSON_NAME)
    _require_place(pdf_path, json_path)
    load_weasyprint()
    signer = None
    if session:
        lab = session.require(SuiteRecorded)
        signer, paper = (
            SuiteSigner(session.name, lab.profile.name, lab.fingerprint),
            paper or lab.profile.paper,
        )
    own = OwnLibrary.read(Path(library), Path(replicates) if replicates else None) if library else None
    folder = Path(data) if data else None
    datasets = check_datasets(folder)
    problems = [dataset.problem for dataset in datasets if dataset.problem]
    if write_rates and (only or problems):
        raise InputError("--write-rates needs a whole run: every dataset in --data, and no --only.")
    for problem in problems:
        warn(f"{problem} Its checks are skipped. To get it: spectraseal datasets DIR")

    result = suite.run_suite(folder, progress, only=only, library=own, datasets=datasets)
    if write_rates:
        write_bytes(Path(write_rates), result.figures.to_bytes(), overwrite=True)
    text = suite_json(result).encode()
    progress("Writing the report", 0, 1)
    pdf = suite_pdf(text, signer=signer, paper=paper or "letter")
    write_bytes(json_path, text, overwrite=True)
    if session:
        pdf_path.unlink(missing_ok=True)  # should signing fail, no older report may pass for this run's
        pdf = file_suite_report(session, text, pdf)
    write_bytes(pdf_path, pdf, overwrite=True)
    return result


def _require_place(pdf_path: Path, json_path: Path) -> None:
    """Check that the report can be written. It may replace an earlier report only if that one is unsigned."""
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


def suite_summary(result: suite.SuiteResult) -> tuple[list[Table], list[str]]:
    """Give the main tables for the terminal, then a line for each regression and a line for the outcome."""
    values = result.to_json()
    lines = [
        f"REGRESSION {check.id}: expected {tables.shown(check.expected)}, "
        f"observed {tables.shown(check.observed)}. {check.reason}"
        for check in result.checks
        if check.regression
    ]
    shown = [*tables.headline_tables(result.error_rates, result.scores), tables.status_counts(values)]
    return shown, [*lines, tables.verdict_sentence(values)]

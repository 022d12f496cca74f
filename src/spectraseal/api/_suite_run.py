"""Run the validation suite, and write its report and JSON."""

import json
from collections.abc import Sequence
from pathlib import Path

from spectraseal.casework.lab import Session
from spectraseal.casework.proof.kinds import SuiteRecorded
from spectraseal.errors import InputError
from spectraseal.files import read_bytes, write_bytes
from spectraseal.progress import Progress, silent
from spectraseal.reports.pdf.sealing import file_suite_report
from spectraseal.reports.pdf.typesetting import Paper, load_weasyprint
from spectraseal.reports.validation.suite import Signer, suite_pdf
from spectraseal.validation.suite import runner as suite
from spectraseal.validation.suite.materials import OwnLibrary

PDF_NAME, JSON_NAME = "validation.pdf", "validation.json"


def suite_json(result: suite.SuiteResult) -> str:
    return json.dumps(result.to_json(), indent=1, allow_nan=False) + "\n"


def write_validation(
    out: Path,
    data: Path | None,
    *,
    only: Sequence[str] = (),
    library: Path | None = None,
    replicates: Path | None = None,
    paper: Paper | None = None,
    session: Session | None = None,
    progress: Progress = silent,
) -> suite.SuiteResult:
    """With a `session`, the report is signed and recorded in its lab."""
    # Everything that could refuse the run or its report does so now, and not minutes later.
    if replicates and not library:
        raise InputError("--replicates are the queries for a library. Give the library with --library.")
    if library and only and "koo" not in only:
        raise InputError("--library is for the protocol koo, which --only leaves out. Add --only koo.")
    pdf_path, json_path = out / PDF_NAME, out / JSON_NAME
    _require_place(pdf_path, json_path)
    load_weasyprint()
    signer = None
    if session:
        lab = session.require(SuiteRecorded)
        signer, paper = Signer(session.name, lab.profile.name, lab.fingerprint), paper or lab.profile.paper
    own = OwnLibrary.read(library, replicates) if library else None

    result = suite.run_suite(data, progress, only=only, library=own)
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
    """An unsigned report of an earlier run is replaced. A signed one never is."""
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

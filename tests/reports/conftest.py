import shutil
from dataclasses import replace

import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.lab import Lab
from spectraseal.reports.court.report import issue_report
from spectraseal.reports.findings.frame import Document
from tests.casework.conftest import _equipped, bench  # noqa: F401
from tests.reports.labs import validate
from tests.reports.pages import small_document


@pytest.fixture(scope="session")
def _reported(_equipped, tmp_path_factory):  # noqa: F811
    folder = tmp_path_factory.mktemp("reported")
    location = shutil.copytree(_equipped.location, folder / "lab")
    with Lab(location) as lab:
        made = replace(_equipped, location=str(location), folder=folder, lab=lab, sessions={})
        validate(made)
        made.case(until="analysed")
        analyst = made["analyst"]
        cases.record_technique(analyst, "C-1", "GC-IR", "agrees with the standard")
        cases.record_custody(analyst, "C-1", released_by="Demo Store", received_by="Demo Analyst")
        cases.sign_case(analyst, "C-1")
        cases.review_case(made["reviewer"], "C-1", approve=True)
        return made, issue_report(made["expert"], "C-1", out=folder)


@pytest.fixture
def reported(_reported, tmp_path):
    """A copy of a lab that has issued the report of case C-1, and that report."""
    made, report = _reported
    location = shutil.copytree(made.location, tmp_path / "reported")
    with Lab(location) as lab:
        yield replace(made, location=str(location), folder=tmp_path, lab=lab, sessions={}), report


@pytest.fixture
def one_line_reports(monkeypatch):
    """For tests of what happens to a report once it is typeset, which is the slow part."""
    pdf = small_document("<p>A report</p>").data
    monkeypatch.setattr(
        "spectraseal.reports.court.report.render_report",
        lambda dossier: Document(dossier.document_id, pdf, 1),
    )

import shutil
from dataclasses import replace

import pytest

from spectraseal import api
from spectraseal.casework.cases import steps as cases
from spectraseal.casework.lab import Lab
from spectraseal.reports.court.report import issue_report
from spectraseal.reports.findings.frame import Document
from spectraseal.validation.practice.instrument import library_of
from tests.casework.bench import PASSPHRASE
from tests.casework.conftest import _equipped, bench  # noqa: F401
from tests.casework.sequences import nights
from tests.reports.labs import finish, validate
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
        api.record_technique(analyst, "C-1", "GC-IR", "agrees with the standard")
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


@pytest.fixture(scope="session")
def _certified(_equipped, tmp_path_factory):  # noqa: F811
    folder = tmp_path_factory.mktemp("certified")
    location = shutil.copytree(_equipped.location, folder / "lab")
    a, e, other, blank, sample = nights.A, nights.E, nights.OTHER, nights.blank, nights.sample
    vials = [
        *(
            blank(),
            nights.standard(row={"compound": a.name, "lot": "L1"}),
            nights.standard(e),
            nights.control(),
        ),
        *(blank(), sample("K/1", nights.scaled(a, 0.3), e, other)),
        *(blank(), sample("K/1", other, item="2", description="Simulated paper")),
        *(blank(nights.scaled(a, 0.1)), sample("K/2", a)),
        nights.control(),
        sample(
            "K/1", other, item="2", role="set-aside", reason="The needle bent", description="Simulated paper"
        ),
        sample("K/1", other, item="A3", role="set-aside", reason="The vial was empty"),
    ]
    with Lab(location) as lab:
        made = replace(_equipped, location=str(location), folder=folder, lab=lab, sessions={})
        api.set_profile(made["qm"], address="1 Example Road")
        nights.equip(made, standards=(a.name, e.name))
        (folder / "library.msp").write_bytes(library_of([a, e, other]))
        api.add_library(made["qm"], "own", folder / "library.msp")
        api.approve(made["qm"], "library", "own")
        (folder / "tune.txt").write_text("Simulated tune")
        nights.enter(
            made,
            nights.write_night(folder / "night", vials),
            tunes=[folder / "tune.txt"],
            tuned=["2025-03-10"],
        )
        weight, units = api.weight_of("1.200", "0.004"), api.Units(received=10, tested=1)
        api.record_measurement(made["analyst"], "K/1", item="1", weight=weight, units=units)
        api.conclude(made["analyst"], "K/1", as_found=True)
        finish(made, "K/1")
        return made, api.issue_certificate(made["analyst"], "K/1")


@pytest.fixture
def certified(_certified, tmp_path, monkeypatch):
    """A lab that has entered a sequence, and the certificate of its case K/1.

    Item 1 of K/1 holds both standards and another compound, and item 2 neither. An injection of item 2, and the
    only one of item A3, were set aside. K/2 follows a dirty blank.
    """
    made, certificate = _certified
    location = shutil.copytree(made.location, tmp_path / "certified")
    monkeypatch.setenv("SPECTRASEAL_LAB", str(location))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.chdir(tmp_path)
    with Lab(location) as lab:
        yield replace(made, location=str(location), folder=tmp_path, lab=lab, sessions={}), certificate


@pytest.fixture
def one_line_reports(monkeypatch):
    """For tests of what happens to a report once it is typeset, which is the slow part."""
    pdf = small_document("<p>A report</p>").data
    monkeypatch.setattr(
        "spectraseal.reports.court.report.render_report",
        lambda dossier: Document(dossier.document_id, pdf, 1),
    )

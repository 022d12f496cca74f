"""A lab of format 2. If one of these fails, mend the code: never the fixture."""

import shutil
from pathlib import Path

import pytest

from spectraseal import api
from spectraseal.casework.documents.kinds import Issued
from tests.casework.proof import independent_verifier

FIXTURE = Path(__file__).parents[2] / "fixtures" / "lab-v2"
FINGERPRINT = (FIXTURE / "fingerprint.txt").read_text().strip()
OUTSIDE = ("--fingerprint", FINGERPRINT, "--checkpoint", FIXTURE / "checkpoint.txt", "--json")
NEW_KINDS = """
standard.registered standard.injected sequence.entered sequence.filed worklist.mapped scheme.defined policy.set
case.injections case.item-measured case.conclusion case.override case.standard-doubted case.survey case.voided
case.closed certificate.issued lab.restored
"""
SECOND_SCHEMAS = """
case.spectra-added case.analysis case.technique case.signed case.reviewed case.disclosed instrument.maintained
method.defined resource.approved validation.planned validation.recorded report.issued
"""


@pytest.fixture
def lab(tmp_path):
    with api.Lab(shutil.copytree(FIXTURE / "lab", tmp_path / "lab")) as opened:
        yield opened


def test_it_holds_every_kind_and_schema_that_its_format_added(lab):
    with lab.store.read() as view:
        held = {(record.kind, record.schema) for record in view.query()}
    assert held >= {(kind, 1) for kind in NEW_KINDS.split()} | {(kind, 2) for kind in SECOND_SCHEMAS.split()}


def test_it_and_its_bundle_verify_and_replay(lab, cli):
    checked = cli("verify", lab.store.location, "--replay", *OUTSIDE).json["checked"]
    assert "Analyses and searches reproduced from their raw files: 4." in checked
    result = cli("verify", FIXTURE / "bundle.zip", *OUTSIDE).json
    assert "Analyses and searches reproduced from their raw files: 1." in result["checked"]
    note = (FIXTURE / "checkpoint.txt").read_text(encoding="utf-8")
    assert independent_verifier.verify(FIXTURE / "bundle.zip", FINGERPRINT, note) == result["records"]


def test_its_documents_verify(lab, tmp_path):
    issued = [entry for entry in lab.case("SIM-1")[1].entries if isinstance(entry.body, Issued)]
    assert len(issued) == 2
    for entry in issued:
        (tmp_path / "x.pdf").write_bytes(lab.file(entry.body.pdf.sha256))
        assert api.verify_pdf(tmp_path / "x.pdf", fingerprint=FINGERPRINT).ok
        assert api.verify_pdf(tmp_path / "x.pdf", lab, fingerprint=FINGERPRINT).ok


def test_its_work_goes_on(lab):
    session = lab.session("analyst", "fixture passphrase", FIXTURE / "keys")
    api.conclude_sequence(session, api.to_conclude(lab, include=["SIM-3"]))
    assert api.read_case(lab, "SIM-3").status == "signed"
    assert api.verify_lab(lab).problems == []

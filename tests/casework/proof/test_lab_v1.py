"""The lab that the first release wrote. If one of these fails, mend the code: never the fixture."""

import shutil
from pathlib import Path

import pytest

from spectraseal.casework.cases import steps as cases
from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.documents.kinds import ReportIssued, StatementSigned
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.signed_pdf import verify_pdf
from spectraseal.casework.proof.whole_lab import verify_lab
from tests.casework.proof import independent_verifier

PASSPHRASE = "fixture passphrase"
FIXTURE = Path(__file__).parents[2] / "fixtures" / "lab-v1"
FINGERPRINT = (FIXTURE / "fingerprint.txt").read_text().strip()
OUTSIDE = ("--fingerprint", FINGERPRINT, "--checkpoint", FIXTURE / "checkpoint.txt")
OUTSIDE += ("--tsa-roots", FIXTURE / "tsa-roots.pem", "--json")


@pytest.fixture
def lab(tmp_path):
    """A copy, since a later version may migrate what it opens."""
    with Lab(shutil.copytree(FIXTURE / "lab", tmp_path / "lab")) as opened:
        yield opened


def test_it_holds_every_kind_of_record_and_every_test_of_its_release(lab):
    with lab.store.read() as view:
        assert len({record.kind for record in view.query()}) == 41
    result = lab.case("SIM-2")[1].all(AnalysisRecorded)[0].body.result
    assert len({outcome.test for outcome in (result.deciding, *result.supporting) if outcome.details}) == 7


def test_it_verifies_and_replays(lab, cli):
    result = cli("verify", lab.store.location, "--replay", *OUTSIDE).json
    assert "Analyses and searches reproduced from their raw files: 4." in result["checked"]
    assert (result["warnings"], result["not_checked"]) == ([], [])


def test_its_bundle_verifies_and_replays(cli):
    result = cli("verify", FIXTURE / "bundle.zip", *OUTSIDE).json
    assert "Analyses and searches reproduced from their raw files: 1." in result["checked"]
    note = (FIXTURE / "checkpoint.txt").read_text(encoding="utf-8")
    assert independent_verifier.verify(FIXTURE / "bundle.zip", FINGERPRINT, note) == result["records"]


def test_its_pdfs_verify(lab, tmp_path):
    case, path, amended = lab.case("SIM-1")[1], tmp_path / "x.pdf", []
    for entry in (*case.all(ReportIssued), *case.all(StatementSigned)):
        path.write_bytes(lab.file(entry.body.pdf.sha256))
        assert verify_pdf(path, fingerprint=FINGERPRINT).ok == isinstance(entry.body, ReportIssued)
        result = verify_pdf(path, lab, fingerprint=FINGERPRINT)
        assert result.problems == []
        amended.append(result.about.endswith("since amended"))
    assert amended == [True, False, False]


def test_its_key_file_opens_and_its_work_goes_on(lab):
    cases.sign_case(lab.session("analyst", PASSPHRASE, FIXTURE / "keys"), "SIM-2")
    assert verify_lab(lab).problems == []

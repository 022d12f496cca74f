"""A lab of format 3. If one of these fails, mend the code: never the fixture."""

import shutil
from pathlib import Path

import pytest

from spectraseal import api
from tests.casework.proof import independent_verifier
from tests.casework.proof.released_labs import open_copy

FIXTURE = Path(__file__).parents[2] / "fixtures" / "lab-v3"
FINGERPRINT = (FIXTURE / "fingerprint.txt").read_text().strip()
OUTSIDE = ("--fingerprint", FINGERPRINT, "--checkpoint", FIXTURE / "checkpoint.txt", "--json")
REPRODUCED = "Analyses and searches reproduced from their raw files: {}."

# The kinds of record that format 3 added or changed, by the version of their schema.
ADDED = {
    1: """case.assigned case.runs-described case.supplemented lab.upgraded sequence.remarked
        standard.look-alike-set-aside trials.counted""",
    2: """case.conclusion case.search case.survey certificate.issued lab.created lab.profile scheme.defined
        sequence.filed standard.injected""",
    3: "case.analysis case.spectra-added case.technique method.defined report.issued validation.planned",
}
# Each case, with its state and some words that `case show` must print.
CASES = {
    "ISSUED": ("reported", "Simulated isomer"),
    "UNKNOWN": ("open", "tentatively Simulated M"),
    "JUDGED": ("approved", "judgement"),
    "WAITING": ("open", "Simulated A detected"),
    "PICKED": ("open", "Simulated isomer"),
}


@pytest.fixture
def lab(tmp_path, monkeypatch):
    with open_copy(FIXTURE, tmp_path, monkeypatch) as opened:
        yield opened


@pytest.fixture
def upgraded(tmp_path):
    with api.Lab(shutil.copytree(FIXTURE / "upgraded", tmp_path / "upgraded")) as opened:
        yield opened


def records(lab, kind=None):
    return [entry.record for entry in api.audit_entries(lab) if kind in (None, entry.record.kind)]


def test_it_holds_every_kind_and_schema_that_its_format_added(lab, upgraded):
    held = {(record.kind, record.schema) for record in (*records(lab), *records(upgraded))}
    assert {(kind, schema) for schema, kinds in ADDED.items() for kind in kinds.split()} - held == set()


def test_it_and_its_bundle_verify_and_replay(lab, cli):
    assert REPRODUCED.format(7) in cli("verify", "--replay", *OUTSIDE).json["checked"]
    result = cli("verify", FIXTURE / "bundle.zip", *OUTSIDE).json
    assert REPRODUCED.format(2) in result["checked"]
    note = (FIXTURE / "checkpoint.txt").read_text(encoding="utf-8")
    assert independent_verifier.verify(FIXTURE / "bundle.zip", FINGERPRINT, note) == result["records"]


def test_the_lab_that_was_upgraded_verifies(upgraded):
    assert [record.body["engine"] for record in records(upgraded, "lab.upgraded")] == [3]
    assert api.verify_lab(upgraded).problems == []


def test_its_documents_verify(lab):
    issued = records(lab, "certificate.issued") + records(lab, "report.issued")
    assert len(issued) == 3
    for record in issued:
        Path("issued.pdf").write_bytes(lab.file(record.body["pdf"]["sha256"]))
        assert api.verify_pdf("issued.pdf", fingerprint=FINGERPRINT).problems == []
        assert api.verify_pdf("issued.pdf", lab, fingerprint=FINGERPRINT).problems == []


def test_its_cases_and_its_sequence_show(lab, cli):
    for case, (status, words) in CASES.items():
        assert api.read_case(lab, case).status == status
        assert words in " ".join(cli("case", "show", case).out.split())
    shown = cli("sequence", "show", "night", "--json").json
    assert {run["case"] for run in shown["runs"] if run["role"] == "sample"} == set(CASES) - {"PICKED"}


def test_its_work_goes_on(lab, cli):
    cli("conclude", "WAITING", "--as-found", "--as", "analyst")
    cli("sign", "WAITING", "--as", "analyst")
    code = api.read_case(lab, "WAITING").review_code
    cli("review", "WAITING", "--approve", "--code", code, "--as", "reviewer")
    cli("certificate", "JUDGED", "--out", "certificate.pdf", "--as", "analyst")
    cli("verify", "certificate.pdf", "--fingerprint", FINGERPRINT)
    assert [api.read_case(lab, case).status for case in ("WAITING", "JUDGED")] == ["approved", "reported"]
    cli("verify", *OUTSIDE)

"""Today's science and rules can change, and the records of earlier releases stay as valid as they were."""

import json
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import pytest

from spectraseal import api
from spectraseal.casework.cases import kinds, surveying
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions import support
from spectraseal.casework.conclusions.kinds import ItemConcluded
from spectraseal.casework.documents.standing import issued
from spectraseal.casework.lab import Session
from spectraseal.casework.people.kinds import LabUpgraded
from spectraseal.errors import RefusedError, StoreError
from spectraseal.ledger.keys import KeyFolder
from spectraseal.version import ENGINE
from tests.casework.proof.labs import force
from tests.casework.proof.test_lab_v2 import FIXTURE
from tests.manual.pages import ROOT

PASSPHRASE = "fixture passphrase"


@pytest.fixture
def lab(tmp_path):
    with api.Lab(shutil.copytree(FIXTURE / "lab", tmp_path / "lab")) as opened:
        yield opened


@pytest.fixture
def changed_science(monkeypatch):
    """An engine that detects nothing."""
    honest = surveying.survey_run

    def blind(*arguments, **given):
        survey = honest(*arguments, **given)
        absent = {"result": "not-detected", "cause": "no-peak"}
        findings = tuple(finding.model_copy(update=absent) for finding in survey.findings)
        return survey.model_copy(update={"findings": findings})

    monkeypatch.setattr(surveying, "survey_run", blind)


def assert_all_verifies(lab, folder):
    assert api.verify_lab(lab, replay=True).problems == []
    assert api.verify_bundle(FIXTURE / "bundle.zip").problems == []
    for document in issued(lab.case("SIM-1")[1]):
        (folder / "issued.pdf").write_bytes(lab.file(document.body.pdf.sha256))
        assert api.verify_pdf(folder / "issued.pdf", lab, replay=True).problems == []


def changes(lab, case="SIM-1"):
    return [
        (c.kind, c.recorded.split()[0], c.today.split()[0], c.documents)
        for c in api.changed_verdicts(lab, case)
        if c.standard
    ]


def documents(lab):
    return tuple(document.body.issuance.report_id for document in issued(lab.case("SIM-1")[1]))


@pytest.mark.usefixtures("changed_science")
def test_a_changed_engine_unsettles_nothing_and_the_changes_are_listed(lab, tmp_path, cli):
    assert_all_verifies(lab, tmp_path)
    assert ("finding", "detected", "not-detected", documents(lab)) in changes(lab)
    assert ("conclusion", "contains", documents(lab)) in [(*row[:2], row[3]) for row in changes(lab)]
    listed = cli("replay", "--changed", "--json", "--lab", lab.store.location).json["changed"]
    assert listed[0].keys() >= {
        *["case", "id", "item", "standard", "engine", "recorded", "today", "reason", "stands", "documents"]
    }
    assert "UPGRADED" in repr(api.to_conclude(lab, include=["SIM-3"]).due[0].preview)


def test_a_tightened_rule_unsettles_nothing_and_the_changes_are_listed(lab, tmp_path, monkeypatch, cli):
    assert changes(lab) == []
    monkeypatch.setattr(support, "_why_not_contains", lambda *_: "It now takes three techniques.")
    assert_all_verifies(lab, tmp_path)
    assert changes(lab) == [("conclusion", "contains", "inconclusive", documents(lab))]
    assert "techniques" in cli("replay", "SIM-1", "--changed", "--lab", lab.store.location).out


def test_a_conclusion_that_would_now_name_a_look_alike_is_listed(tmp_path):
    with api.Lab(shutil.copytree(FIXTURE.with_name("lab-v2-wide") / "lab", tmp_path / "lab")) as wide:
        [change] = api.changed_verdicts(wide, "CAUTIONS")
    assert change.recorded == "contains Simulated E" and "isomer not determined" in change.today
    assert "Simulated A" in change.reason and change.documents


def test_a_row_of_the_query_table_may_be_as_its_own_release_wrote_it(lab, monkeypatch):
    monkeypatch.setattr(Case, "stage", "something new")
    assert api.verify_lab(lab).problems == []


def as_release_2(lab):
    """The analyst's key, unlocked without putting an upgrade on record."""
    key, folder = lab.governance().person("analyst").key, KeyFolder(FIXTURE / "keys")
    return Session(lab, "analyst", key.credential.name, folder.load(key.id, PASSPHRASE), folder)


def unsupported_conclusion(lab):
    case = lab.case("SIM-3")[1]
    template = lab.case("SIM-1")[1].all(ItemConcluded)[-1].body
    statements = [
        statement.model_copy(update={"compound": "Never sought"}) for statement in template.statements
    ]
    return template.model_copy(update={"case": case.id, "statements": tuple(statements), "grounds": ()})


def test_a_record_that_broke_its_own_releases_rules_fails_verification(lab):
    body = unsupported_conclusion(lab)
    written = {key: body.to_json()[key] for key in lab.case("SIM-1")[1].all(ItemConcluded)[-1].record.body}
    written["statements"] = [{"compound": "Never sought", "outcome": "contains"}]
    record = force(SimpleNamespace(lab=lab), as_release_2(lab), body, schema=1, body=written)
    problem = api.verify_lab(lab).problems[0]
    assert problem.seq == record.seq and "must answer every finding" in problem.text


def test_opening_an_old_case_still_checks_the_order_of_its_steps(lab):
    late = kinds.SpectrumRejected(case="SIM-1", spectrum="Q1", reason="After the signature")
    force(SimpleNamespace(lab=lab), as_release_2(lab), late, schema=1)
    with pytest.raises(StoreError, match="only by amendment"):
        lab.case("SIM-1")


def test_the_upgrade_is_recorded_once_and_never_undone(lab):
    for _ in range(2):
        session = lab.session("analyst", PASSPHRASE, FIXTURE / "keys")
    assert [entry.body.engine for entry in lab.governance().all(LabUpgraded)] == [ENGINE]
    with pytest.raises(RefusedError, match="cannot go back"):
        session.append(LabUpgraded(engine=ENGINE - 1, software="2.0.0"))
    with pytest.raises(RefusedError, match="Upgrade"):
        session.append(LabUpgraded(engine=ENGINE + 1, software="99"))


def test_a_new_record_cannot_claim_an_older_engine_or_schema(bench):
    honest = bench.case(until="analysed").current()[0]
    again = {"id": "A2", "supersedes": honest.hash, "reason": "Again"}
    older = {"result": honest.body.result.model_copy(update={"engine": 1})}
    with pytest.raises(RefusedError, match="claims another engine"):
        bench["analyst"].append(honest.body.model_copy(update=again | older))
    record = force(bench, "analyst", honest.body.model_copy(update=again), schema=1)
    problem = api.verify_lab(bench.lab).problems[0]
    assert problem.seq == record.seq and "schema of an earlier release" in problem.text


def test_a_case_begun_under_release_2_is_finished_and_its_bundle_verifies(lab, tmp_path):
    session = lab.session("analyst", PASSPHRASE, FIXTURE / "keys")
    api.analyse(session, "SIM-3", method="routine", reason="After the upgrade")
    api.conclude_sequence(session, api.to_conclude(lab, include=["SIM-3"]))
    assert {result.engine for result in api.replay(lab, "SIM-3")} == {2, ENGINE}
    api.export_case(session, "SIM-3", tmp_path / "mixed.zip")
    assert api.verify_bundle(tmp_path / "mixed.zip").problems == []
    assert api.verify_lab(lab, replay=True).problems == []


def test_todays_release_can_itself_be_sealed_and_then_changed(bench, tmp_path):
    """The next release is played by a copy of the source, in which every m/z is binned one too high."""
    if not shutil.which("git"):
        pytest.skip("needs git")
    bench.case()
    checkout = tmp_path / "next"
    shutil.copytree(ROOT / "src", checkout / "src", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "validation", checkout / "validation")
    shutil.copy(ROOT / "pyproject.toml", checkout)

    def run(*command):
        environment = os.environ | {"PYTHONPATH": str(checkout / "src")}
        done = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run("git", "init")
    run("git", "add", ".")
    run("git", "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit", "-m", "Release")
    run(sys.executable, "-m", "spectraseal.releases.sealing", "HEAD")
    with (checkout / "src/spectraseal/version.py").open("a") as version:
        version.write("ENGINE += 1\n")
    with (checkout / "src/spectraseal/spectra/nominal.py").open("a") as binning:
        binning.write("_honest = nominal_mz\nnominal_mz = lambda *arguments: _honest(*arguments) + 1\n")
    verified = json.loads(
        run(sys.executable, "-m", "spectraseal", "verify", bench.location, "--replay", "--json")
    )
    assert "Analyses and searches reproduced from their raw files: 1." in verified["checked"]
    assert any("sealed copy" in line for line in verified["checked"])

"""A lab of release 2 that reaches all of its science. If one of these fails, mend the code: never the fixture.

The lists below are release 2's, and stay as they are when today's tables change.
"""

import shutil
from collections import defaultdict
from pathlib import Path

import pytest

from spectraseal import api
from tests.casework.proof.released_labs import open_copy

FIXTURE = Path(__file__).parents[2] / "fixtures" / "lab-v2-wide"
FINGERPRINT = (FIXTURE / "fingerprint.txt").read_text().strip()
OUTSIDE = ("--fingerprint", FINGERPRINT, "--checkpoint", FIXTURE / "checkpoint.txt", "--json")
REPRODUCED = "Analyses and searches reproduced from their raw files: {}."

CAUSES = {
    "detected": "match",
    "not-detected": "no-peak other-compound",
    "inconclusive": "undecided trace in-blank hidden saturated not-covered internal-standard",
}
CAUTIONS = """
run-reused standard-renamed blank-not-before run-before-receipt earlier-result sample-held sample-explained withdrawn
venting-recorded-late key-compromised self-approved worked-in-backup key-recovered clock-backwards
"""
# Eight more checks refuse a sequence's entry, so no record can hold them: run-unaccounted, run-missing,
# run-unreadable, run-duplicated, item-undeclared, standard-missing, standard-disagrees and standard-in-doubt.
HOLDS = """
internal-standard carry-over blank-missing control-failed control-missing tune-not-current standard-lapsed
run-unfinished other-instrument sample-name-differs vial-reused
"""
HOLDING_NOTHING = "gap-in-numbers gap-in-time names-a-case standard-failed"
EXPLAINED = "gap-in-time sample-name-differs vial-reused control-set-aside"
# Each case that waits, with the number of STEPS that release 2 had taken.
WAITING = {"ANALYSED": 0, "CONCLUDED": 1, "SIGNED": 2, "REVIEWED": 3}
STEPS = (
    "conclude {case} --as-found --scheme alone --as analyst",
    "sign {case} --as analyst",
    "review {case} --approve --code {code} --as reviewer",
    "certificate {case} --out certificate.pdf --as analyst",
)


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The body of each record, by its kind."""
    bodies = defaultdict(list)
    with api.Lab(shutil.copytree(FIXTURE / "lab", tmp_path_factory.mktemp("wide") / "lab")) as lab:
        for entry in api.audit_entries(lab):
            bodies[entry.record.kind].append(entry.record.body)
    return bodies


@pytest.fixture
def lab(tmp_path, monkeypatch):
    with open_copy(FIXTURE, tmp_path, monkeypatch) as opened:
        yield opened


def members(bodies, key):
    return [member for body in bodies for member in body[key]]


def codes(bodies, key):
    return {member["code"] for member in members(bodies, key)}


def test_it_reaches_every_finding_and_cause(stored):
    findings = members((survey["result"] for survey in stored["case.survey"]), "findings")
    expected = {(result, cause) for result, causes in CAUSES.items() for cause in causes.split()}
    assert {(finding["result"], finding["cause"]) for finding in findings} == expected
    verdicts = {analysis["result"]["verdict"] for analysis in stored["case.analysis"]}
    assert verdicts >= {"indistinguishable", "distinguishable"}


def test_it_reaches_every_caution_and_overrides_it(stored):
    assert codes(stored["case.override"], "cautions") == set(CAUTIONS.split())


def test_it_reaches_every_check_that_lets_a_sequence_be_entered(stored):
    runs = members(stored["case.injections"], "runs")
    assert codes(stored["sequence.filed"], "problems") == {*HOLDS.split(), *HOLDING_NOTHING.split()}
    assert codes(runs, "holds") == set(HOLDS.split())
    assert codes(runs, "explained") == set(EXPLAINED.split())
    assert members(stored["case.injections"], "set_aside")


def test_it_reaches_every_form_of_conclusion(stored):
    statements = members(stored["case.conclusion"], "statements")
    assert {(said["outcome"], tuple(said["techniques"]), bool(said["sampling"])) for said in statements} == {
        ("contains", (), False),  # by GC-MS alone
        ("contains", (), True),
        ("contains", ("FTIR",), False),
        ("not-detected", (), False),
        ("inconclusive", (), False),
    }


def test_it_verifies_and_replays(lab, cli):
    assert REPRODUCED.format(36) in cli("verify", "--replay", *OUTSIDE).json["checked"]


@pytest.mark.parametrize(("name", "results"), [("bundle-findings.zip", 9), ("bundle-cautions.zip", 6)])
def test_its_bundles_verify_and_replay(cli, name, results):
    assert REPRODUCED.format(results) in cli("verify", FIXTURE / name, *OUTSIDE).json["checked"]


def test_its_documents_verify(lab, stored):
    assert (len(stored["certificate.issued"]), len(stored["report.issued"])) == (6, 1)
    for issued in (*stored["certificate.issued"], *stored["report.issued"]):
        Path("issued.pdf").write_bytes(lab.file(issued["pdf"]["sha256"]))
        assert api.verify_pdf("issued.pdf", fingerprint=FINGERPRINT).problems == []
        assert api.verify_pdf("issued.pdf", lab, fingerprint=FINGERPRINT, replay=True).problems == []


def test_a_case_can_be_finished_from_each_stage(lab, cli):
    for case, taken in WAITING.items():
        for step in STEPS[taken:]:
            cli(*step.format(case=case, code=api.read_case(lab, case).review_code).split())
        cli("verify", "certificate.pdf", "--fingerprint", FINGERPRINT)
        Path("certificate.pdf").unlink()
        cli("export", case, "--out", f"{case}.zip", "--recipient", "Demo Defence Expert", "--as", "analyst")
        cli("verify", f"{case}.zip", "--fingerprint", FINGERPRINT)
    cli("verify", *OUTSIDE)

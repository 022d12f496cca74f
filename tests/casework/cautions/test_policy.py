"""Cautions as refusals, their overrides, and a method that one person approves alone."""

from unittest.mock import patch

import pytest

from spectraseal import api
from spectraseal.casework.cases.kinds import CaseReviewed, CaseSigned
from spectraseal.casework.resources.kinds import Approved, MethodDefined
from tests.casework.proof.labs import force, issue
from tests.reports.pages import pages_of


@pytest.fixture
def reused(day):
    """Under the strict policy, B has the runs of A."""
    day.strict()
    day.analysed("A")
    day.analysed("B")
    return day


def test_a_sound_case_meets_no_refusal(day):
    day.strict()
    day.analysed("A")
    day.approved("A")
    issue(day.bench, "A")
    assert day.warnings() == ""


def test_only_a_recorded_reason_lets_the_case_go_on(reused):
    assert "spectraseal override B run-reused --reason" in reused.do("sign", "B", code=2).err
    assert "no caution 'withdrawn'" in reused.do("override", "B", "withdrawn", "--reason", "x", code=2).err
    reused.do("override", "B", "run-reused", "--reason", " ", code=2)
    reused.do("override", "B", "run-reused", "--reason", "A retest for the defence")
    reused.approved("B")
    [caution] = reused.cautions("B")
    assert caution["text"].endswith(
        "Demo Analyst let the work go on, for this reason: A retest for the defence."
    )
    assert "A retest for the defence" in reused.warnings()
    assert "override" in [row["flag"] for row in reused.cli("audit", "--flagged", "--json").json["records"]]


def test_an_override_does_not_cover_a_later_caution_and_after_review_it_takes_a_manager(reused):
    reused.do("override", "B", "run-reused", "--reason", "A retest")
    reused.approved("B")
    reused.analysed("C")
    with pytest.raises(api.RefusedError, match="cannot go on"):
        issue(reused.bench, "B")
    assert "only a manager" in reused.do("override", "B", "run-reused", "--reason", "Again", code=2).err
    reused.do("override", "B", "run-reused", "--reason", "A second retest", by="qm")
    issue(reused.bench, "B")
    assert "Case B (run-reused)" in reused.warnings()


def test_cautions_are_as_of_a_moment_of_the_log(day):
    day.analysed("A")
    then = day.bench.size()
    day.analysed("B")
    assert api.case_cautions(day.bench.lab, "A", then) == []
    assert [one.code for one in api.case_cautions(day.bench.lab, "A")] == ["run-reused"]


OLD_SCHEMA = "the schema of an earlier release"


def forced(day, person, body, *new_fields):
    """As the first release would write it, and past the rules. Gives what `verify` says."""
    old = {key: value for key, value in body.to_json().items() if key not in new_fields}
    with patch.object(type(body), "to_json", lambda _: old):
        force(day.bench, person, body, schema=1)
    return day.cli("verify", "--json", code=1).json["problems"][0]["text"]


def test_a_signature_of_the_old_schema_does_not_slip_past_the_policy(reused):
    body = CaseSigned(case="B", analyses=[entry.hash for entry in reused.bench.state("B").current()])
    assert OLD_SCHEMA in forced(reused, "analyst", body, "surveys", "conclusions", "performed")


def test_nor_does_a_review_with_no_code(day):
    day.strict()
    day.analysed("A")
    day.do("sign", "A")
    body = CaseReviewed(case="A", signature=day.bench.state("A").signature.hash, decision="approved")
    assert OLD_SCHEMA in forced(day, "reviewer", body, "code")


def test_nor_does_an_approval(day):
    day.strict()
    day.do("method", "define", "own", by="qm")
    body = Approved(subject=day.bench.lab.governance().named(MethodDefined, "own").hash, waiver="None needed")
    assert OLD_SCHEMA in forced(day, "qm", body, "override")


def test_a_policy_can_be_narrowed_and_lifted(reused):
    reused.do("policy", "set", "--refuse", "run-resued", "--reason", "x", by="qm", code=2)
    reused.do("policy", "set", "--reason", "x", code=2)
    reused.do("policy", "set", "--refuse", "withdrawn", "--no-review-code", "--reason", "Less", by="qm")
    shown = reused.cli("policy", "show", "--json").json
    assert (shown["refuse"], shown["review_code"]) == (["withdrawn"], False)
    assert "run-reused" in reused.do("sign", "B").out


def test_a_withdrawal_is_named_with_its_reason_at_every_later_step(day):
    day.analysed("A")
    assert (
        "impact method routine@1"
        in day.do("method", "withdraw", "routine", "--reason", "Too lax", by="qm").out
    )
    for step in (day.do("sign", "A"), day.do("review", "A", "--approve", by="reviewer")):
        assert "The method routine@1 was withdrawn" in step.out
        assert "Too lax" in step.out
    assert "Too lax" in day.warnings()
    day.strict()
    with pytest.raises(api.RefusedError, match="Too lax"):
        issue(day.bench, "A")


def test_one_person_alone_draws_a_caution_and_under_policy_needs_a_reason(day):
    approve = ("method", "approve", "routine", "--waiver", "No time")
    day.do("method", "define", "routine", by="qm")
    assert "self-approved" in day.do(*approve, by="qm").err
    day.analysed("A")
    assert day.codes("A") == ["self-approved"]
    assert "Caution: One person, Demo Manager" in day.cli("verify").out
    day.strict()
    day.do("method", "define", "routine", by="qm")
    assert "--override" in day.do(*approve, by="qm", code=2).err
    day.do(*approve, "--override", "The only manager", by="qm")
    day.analysed("B", first=11)
    day.approved("B")
    assert "The only manager" in day.cautions("B")[0]["text"]


def test_a_far_noisier_model_draws_a_warning_before_its_approval(day, monkeypatch):
    groups = day.bench.groups(first=201)
    for path in day.bench.folder.glob("*-fit201-0.txt"):
        lines = (line.split() for line in path.read_text().splitlines())
        path.write_text("".join(f"{mz} {int(counts) * 1.4:.0f}\n" for mz, counts in lines))
    assert "far outside the usual range" in day.do("noise", "fit", "noise", *groups, by="qm").err
    monkeypatch.delenv("SPECTRASEAL_PASSPHRASE")
    assert "far outside the usual range" in day.do("noise", "approve", "noise", by="qm", code=2).err
    assert api.approval_warnings(day.bench.lab, "noise", "noise@1") == []


def test_the_audit_file_holds_no_terminal_escape(day):
    day.do("case", "open", "A", "--customer", "\x1b[2J\x9b1m\u202eDemo", "--item", "Powder")
    day.cli("audit", "--csv", "audit.csv")
    text = (day.bench.folder / "audit.csv").read_text("utf-8-sig")
    assert "[2J" in text
    assert not set(text) & set("\x1b\x9b\u202e")


def test_a_report_prints_its_cautions_first_and_prints_the_same_after_a_later_one(day):
    day.analysed("FIRST-1")
    day.analysed("B")
    day.do("method", "withdraw", "routine", "--reason", "Too lax", by="qm")
    day.approved("B")
    day.do("report", "B", "--out", "b.pdf", by="expert")
    pages = pages_of((day.bench.folder / "b.pdf").read_bytes())
    assert "evidence in another case" in pages[0]
    assert "routine@1 was withdrawn" in pages[0]
    assert "Too lax" in pages[0]
    assert "FIRST" not in " ".join(pages)
    day.open("C")
    day.add("C", q=day.spectra("a", 91))
    assert len(day.cautions("B")) == 3
    day.cli("report", "B", "--rebuild", "R1")  # exits 1 unless it gives the signed bytes
    assert "evidence in another case" in day.warnings("b.pdf", "--lab", "")

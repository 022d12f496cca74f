"""A signature says whose work it covers, and a review is of what was read."""

import pytest

from spectraseal import api
from spectraseal.casework.cases.kinds import CaseSigned
from tests.casework.cases.test_rules import refused


def reverse_the_verdict(bench):
    session = bench["analyst"]
    api.amend_case(session, "C-1", "Wrong vials")
    for spectrum in ("Q1", "Q2", "Q3"):
        api.reject_spectrum(session, "C-1", spectrum, "Wrong vial")
    api.add_spectra(session, "C-1", questioned=bench.files("b", 1, 2, 3))
    api.analyse(session, "C-1", reason="New runs")
    api.sign_case(session, "C-1")


def test_one_who_only_signs_is_not_said_to_have_performed(bench, cli):
    case = bench.case(until="analysed")
    with refused(bench, "must say truly"):
        bench["senior"].append(CaseSigned(case="C-1", analyses=(case.current()[0].hash,)))
    assert "Performed by: Demo Analyst" in cli("sign", "C-1", "--as", "senior").out
    assert bench.state().signature.record.meaning == "takes responsibility for analyses that others performed"
    api.amend_case(bench["senior"], "C-1", "Once more")
    api.analyse(bench["senior"], "C-1", reason="Once more")
    assert api.sign_case(bench["senior"], "C-1").body.performed == "some"
    assert api.verify_lab(bench.lab).problems == []


def test_an_approval_with_the_code_of_an_earlier_draft_is_refused(bench, cli):
    bench.case(until="signed")
    read = cli("case", "show", "C-1", "--json").json["review_code"]
    reverse_the_verdict(bench)
    review = ("review", "C-1", "--approve", "--as", "reviewer", "--code")
    assert "not what you read. Since then: Reopened" in cli(*review, read, code=2).err
    assert "not a review code of case C-1" in cli(*review, "1234", code=2).err
    now = bench.state().code
    cli(*review, now.lower().replace("-", " "))
    assert bench.state().review.body.code == now == bench.state().code


def test_the_reviewer_sees_what_changed_before_the_passphrase(bench, cli, monkeypatch):
    bench.case(until="signed")
    reverse_the_verdict(bench)
    monkeypatch.delenv("SPECTRASEAL_PASSPHRASE")
    ran = cli("review", "C-1", "--approve", "--as", "reviewer", code=2)
    assert "no terminal to ask at" in ran.err
    shown = " ".join(ran.out.split())
    for text in (
        "Wrong vials",
        "The result for Simulated A in item 1 was indistinguishable, and is now distinguishable",
        "Simulated A distinguishable (not concluded)",
        "earlier-result",
    ):
        assert text in shown


def test_a_change_while_the_passphrase_is_typed_stops_the_approval(bench, cli, monkeypatch):
    bench.case(until="signed")

    def slowly(*_):
        reverse_the_verdict(bench)
        return "a test passphrase"

    monkeypatch.setattr("spectraseal.cli.options.session.secret", slowly)
    assert "changed after it was shown" in cli("review", "C-1", "--approve", "--as", "reviewer", code=2).err


def test_a_policy_can_require_the_code(bench):
    case = bench.case(until="signed")
    api.set_policy(bench["qm"], "Every approval cites what was read")
    with refused(bench, "must cite the review code"):
        api.review_case(bench["reviewer"], "C-1", approve=True)
    api.review_case(bench["reviewer"], "C-1", approve=True, code=case.code)


@pytest.mark.parametrize(
    ("command", "why"),
    [
        ("sign C-9", "no case 'C-9'"),
        ("sign C-1", "no analysis to sign"),
        ("analyse C-9", "no case 'C-9'"),
        ("review C-1 --approve", "needs the role reviewer"),
        ("report C-9", "no case 'C-9'"),
        ("export C-9", "no case 'C-9'"),
        ("case open c-1 --customer X", "already a case"),
        ("case add C-1 -q missing.D@2.2", "missing.D: there is no such file"),
        ("case add C-1 --blank missing-*.txt", "no file matches"),
        ("noise fit n missing-folder", "no such file"),
        ("library add drugs missing.msp", "no such file"),
        ("method define m --sop missing.md", "missing.md"),
        ("lab set --logo missing.png", "missing.png"),
    ],
)
def test_a_mistake_is_named_before_any_passphrase(bench, cli, monkeypatch, command, why):
    bench.case(until="opened")
    monkeypatch.delenv("SPECTRASEAL_PASSPHRASE")
    assert why in cli(*command.split(), "--as", "analyst", code=2).err


def test_a_void_case_keeps_its_records_and_takes_no_more(bench, cli):
    bench.case(until="analysed")
    assert (
        "Simulated A indistinguishable"
        in cli("case", "void", "C-1", "--reason", "Opened twice", "--as", "analyst").out
    )
    assert [(row["status"], row["waiting_for"]) for row in bench.lab.cases()] == [("void", "nothing")]
    for command in ("sign C-1", "amend C-1 --reason X", "case item C-1 Pill", "case void C-1 --reason X"):
        assert "is void" in cli(*command.split(), "--as", "analyst", code=2).err
    bench.case("C-2", "signed", questioned="b")
    api.amend_case(bench["analyst"], "C-2", "To be rid of it")
    with refused(bench, "has been signed"):
        api.void_case(bench["analyst"], "C-2", "Unwelcome")
    assert api.verify_lab(bench.lab).problems == []


def test_workload_lists_what_waits_and_who_did_what(bench, cli):
    bench.case("C-1", "signed")
    api.review_case(bench["reviewer"], "C-1", approve=False, reason="No blank")
    api.sign_case(bench["analyst"], "C-1")
    bench.case("C-2", "opened")
    load = cli("workload", "--by", "year", "--json").json
    assert [(row["case"], row["waiting_for"]) for row in load["waiting"]] == [
        ("C-2", "spectra"),
        ("C-1", "review"),
    ]
    rows = [(row["person"], row["cases_signed"], row["returned"], row["reviews"]) for row in load["output"]]
    assert rows == [("analyst", 1, 1, 0), ("reviewer", 0, 0, 1)]
    assert "Nothing was signed" in cli("workload", "--until", "2020-01-01").out
    assert "is not a date" in cli("workload", "--since", "March", code=2).err

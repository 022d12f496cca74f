"""Two analysts, a leaver, remarks for the reviewer, and the overview of what is waiting."""

import zipfile
from datetime import timedelta

import pytest

from spectraseal import api
from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.sequences.kinds import CaseAssigned
from spectraseal.cli.casework.sequence import choosing
from spectraseal.errors import RefusedError
from tests.casework.sequences import nights

ANALYST, SENIOR, REVIEWER = (("--as", person) for person in ("analyst", "senior", "reviewer"))
CONCLUDE = ("sequence", "conclude", "--as-found", "--json")


@pytest.fixture(scope="module")
def next_night(tmp_path_factory):
    vials = nights.bracketed(nights.blank(), nights.sample("K22/100", nights.A))
    return nights.write_night(tmp_path_factory.mktemp("next") / "night", vials, nights.START + timedelta(1))


def test_each_analyst_gets_their_own_sequence_and_never_slips_into_the_other(entered, next_night, cli):
    cli("sequence", "enter", *next_night.arguments, *SENIOR)
    assert cli(*CONCLUDE, *ANALYST).json["signed"] == ["K22/009", "K22/0049"]
    assert "No case" in cli(*CONCLUDE, *ANALYST, code=2).err
    assert entered.state("K22/100").status == "open"
    assert cli("sequence", "review", "--json", *REVIEWER).json["due"] == ["K22/009", "K22/0049"]


def test_a_choice_of_sequences_is_asked_at_a_terminal_and_named_to_a_script(
    entered, next_night, cli, monkeypatch
):
    first = api.read_sequence(entered.lab).id
    nights.enter(entered, next_night)
    scripted = cli("sequence", "conclude", *ANALYST, code=2)
    assert f"another that is waiting ({first})" in scripted.err and "K22/100" in scripted.out
    answers = iter(["3", "1"])
    monkeypatch.setattr(choosing, "is_terminal", lambda stream: True)
    monkeypatch.setattr(choosing, "ask", lambda prompt: next(answers))
    assert cli(*CONCLUDE, *ANALYST).json["sequence"] == first


def test_a_script_may_still_conclude_what_a_technician_entered(entered, cli):
    ran = cli(*CONCLUDE, *SENIOR)
    assert ran.json["signed"] == ["K22/009", "K22/0049"] and "No sequence of yours" in ran.err


def test_the_worklist_says_whose_each_case_is(ready, own_night, cli):
    own_night.rows[6]["analyst"], own_night.rows[4]["analyst"] = "demo  SENIOR", "Nobody"
    ran = cli("sequence", "enter", *own_night.save().arguments, *ANALYST)
    assert "K22/009 is not assigned" in ran.err and "K22/0049 is assigned to 'senior'" in ran.out
    signed = cli(*CONCLUDE, *SENIOR).json
    assert signed["signed"] == ["K22/0049"] and "Demo Analyst" in signed["left"]["K22/009"]
    assert cli(*CONCLUDE, *ANALYST).json["signed"] == ["K22/009"]
    assert cli("verify", "--json").json["problems"] == []
    with pytest.raises(RefusedError, match="not an analyst"):
        ready["analyst"].append(CaseAssigned(case="K22/009", analyst="reviewer"))


def test_a_leavers_cases_are_listed_and_taken_over_in_one_step(entered, cli):
    api.conclude_sequence(entered["analyst"], api.to_conclude(entered.lab).without(["K22/0049"]))
    nights.review(entered)
    revoked = cli("person", "revoke", "analyst", "--reason", "Left", "--as", "qm").out
    assert "leaves 2 unfinished cases" in revoked and "K22/0049" in revoked
    assert "case take-over --from analyst" in cli().out
    taking = ("case", "take-over", "--from", "analyst", "--reason", "Left the lab", *SENIOR)
    assert "to approve again: K22/009." in cli(*taking).out
    assert "no unfinished case" in cli(*taking, code=2).err
    code = cli(*CONCLUDE, *SENIOR).json["code"]
    cli("sequence", "review", "--approve", "--code", code, *REVIEWER)
    assert len(cli("sequence", "issue", "--json", *SENIOR).json["certificates"]) == 2
    assert cli("verify", "--json").json["problems"] == []
    with pytest.raises(RefusedError, match="nothing to take over"):
        api.take_over(entered["senior"], ["K22/009"], "Again")


def test_remarks_reach_the_reviewer_and_no_record_of_any_case(entered, cli):
    remark = "The blank before K22/0049 drifts"
    cli(*CONCLUDE, "--remarks", remark, *ANALYST)
    assert remark in cli("sequence", "review", *REVIEWER).out
    code = entered.state("K22/009").code
    assert remark in cli("review", "K22/009", "--approve", "--code", code, *REVIEWER).out
    assert not any(remark in str(entry.record.body) for entry in entered.state("K22/009").entries)
    bundle = api.export_case(entered["expert"], "K22/009", "bundle.zip").path
    with zipfile.ZipFile(bundle) as archive:
        assert not any(remark.encode() in archive.read(name) for name in archive.namelist())
    assert remark in cli("audit", "--kind", "sequence").out
    assert cli("verify", "--json").json["problems"] == []


def test_remarks_that_release_2_signed_into_a_sequences_case_stay_off_its_certificate(entered):
    api.conclude(entered["analyst"], "K22/009", as_found=True)
    api.sign_case(entered["analyst"], "K22/009", remarks="See K22/0049")
    lab, case = entered.lab.case("K22/009")
    assert "See K22/0049" in CaseAccount(lab, case).remark
    lab.engine_at = lambda seq: 2
    assert CaseAccount(lab, case).remark == ""


def test_with_no_arguments_it_says_what_is_waiting(entered, cli, monkeypatch):
    sequence = api.read_sequence(entered.lab).id
    assert f"Next: spectraseal sequence conclude {sequence} --as analyst" in cli().out
    nights.conclude(entered)
    assert f"Next: spectraseal sequence review {sequence} --as REVIEWER" in cli().out
    nights.review(entered)
    nights.register(entered["qm"], nights.E.name, expires="2020-01-31")
    monkeypatch.delenv("SPECTRASEAL_LAB")  # the folder `lab` is here
    said = cli().out
    assert f"sequence issue {sequence} --as analyst" in said and "expired on 2020-01-31" in said
    assert "SPECTRASEAL_LAB" in said


def test_an_idle_lab_is_sent_to_its_next_sequence_and_no_lab_gets_the_help(ready, cli, monkeypatch, tmp_path):
    assert "Nothing is waiting" in cli().out
    monkeypatch.delenv("SPECTRASEAL_LAB")
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    ran = cli(code=2)
    assert "Daily work" in ran.out + ran.err

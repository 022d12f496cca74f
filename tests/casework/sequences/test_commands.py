"""The four commands, and what a tired analyst types."""

import csv
import io

import pytest

from spectraseal import api
from spectraseal.casework.lab import Lab
from spectraseal.cli.casework.sequence import signing
from spectraseal.errors import RefusedError
from tests.casework.sequences import nights

ANALYST, REVIEWER = ("--as", "analyst"), ("--as", "reviewer")


@pytest.fixture
def unlocked(monkeypatch):
    """Who has given a passphrase."""
    people, real = [], Lab.session
    monkeypatch.setattr(
        Lab, "session", lambda lab, person, *rest: people.append(person) or real(lab, person, *rest)
    )
    return people


def test_four_commands_and_four_passphrases(ready, own_night, cli, unlocked):
    own_night.rows[6]["description"] = "=HYPERLINK(1)"
    assert (
        "It opens 2 cases: K22/009, K22/0049"
        in cli("sequence", "enter", *own_night.save().arguments, *ANALYST).out
    )
    signed = cli("sequence", "conclude", "--as-found", "--json", *ANALYST)
    assert "contains Simulated A" in signed.err
    cli("sequence", "review", "--approve", "--code", signed.json["code"], *REVIEWER)
    issued = cli("sequence", "issue", "--out", "out", "--json", *ANALYST).json["certificates"]
    assert unlocked == ["analyst", "analyst", "reviewer", "analyst"]
    assert [(one["id"], api.verify_pdf(one["file"]).ok) for one in issued] == [
        ("K22/009-C1", True),
        ("K22/0049-C1", True),
    ]
    assert "is issued" in cli("sequence", "issue", "--out", "out", *ANALYST, code=2).out

    cli("sequence", "results", "--out", "results.csv")
    rows = list(csv.DictReader(io.StringIO((ready.folder / "results.csv").read_text("utf-8-sig"))))
    assert [(row["case"], row["item"], row["conclusion"], row["certificate"]) for row in rows] == [
        ("K22/009", "2", "contains", "K22/009-C1"),
        ("K22/0049", "1", "not-detected", "K22/0049-C1"),
        ("K22/009", "1", "contains", "K22/009-C1"),
    ]
    assert rows[1]["description"] == "'=HYPERLINK(1)"
    assert cli("sequence", "list", "--json").json["sequences"][0]["waiting_for"] == {"nothing": 2}
    assert cli("verify", "--json").json["problems"] == []


def test_nothing_is_concluded_or_approved_unasked(entered, cli, unlocked):
    assert "--as-found" in cli("sequence", "conclude", *ANALYST, code=2).err
    assert (
        "no case 'K22/09'"
        in cli("sequence", "conclude", "--as-found", "--without", "K22/09", *ANALYST, code=2).err
    )
    assert "needs the role analyst" in cli("sequence", "conclude", "--as-found", *REVIEWER, code=2).err
    assert unlocked == []
    nights.conclude(entered)
    assert (
        f"--code {api.read_sequence(entered.lab).code}"
        in cli("sequence", "review", "--approve", *REVIEWER, code=2).err
    )
    assert "reviewer" not in unlocked


def test_at_a_terminal_the_signer_can_leave_cases_out(entered, cli, monkeypatch):
    answers = iter(["K22/9", "k22/0049", "yes"])
    monkeypatch.setattr(signing, "is_terminal", lambda stream: True)
    monkeypatch.setattr(signing.typer, "prompt", lambda *_, **__: next(answers))
    assert "no case 'K22/9'" in cli("sequence", "conclude", *ANALYST).err
    assert [entered.state(case).status for case in ("K22/009", "K22/0049")] == ["signed", "open"]


def test_a_review_is_of_what_was_read(entered, cli):
    nights.conclude(entered)
    read = api.to_review(entered.lab, "reviewer")
    api.amend_case(entered["analyst"], "K22/0049", "Mistyped")
    api.correct_case(entered["analyst"], "K22/0049", "Mistyped", description="Tablets")
    nights.conclude(entered)
    assert (
        "a case has changed"
        in cli("sequence", "review", "--approve", "--code", read.code, *REVIEWER, code=2).err
    )
    with pytest.raises(RefusedError, match="K22/0049"):
        api.review_sequence(entered["reviewer"], read, code=read.code)
    assert entered.state("K22/009").status == "signed"

    code = api.read_sequence(entered.lab).code
    cli("sequence", "review", "--approve", "--code", code, "--return", "K22/0049=Which tablets?", *REVIEWER)
    assert [entered.state(case).status for case in ("K22/009", "K22/0049")] == ["approved", "open"]
    assert entered.state("K22/009").review.body.code == entered.state("K22/009").code


def test_a_case_that_a_caution_stops_is_left_out_before_the_passphrase(entered, cli, unlocked):
    nights.conclude(entered)
    api.withdraw(entered["qm"], "method", "sequences", "Its window was too wide")
    code = api.read_sequence(entered.lab).code
    assert (
        "override K22/009 withdrawn"
        in cli("sequence", "review", "--approve", "--code", code, *REVIEWER, code=2).out
    )
    assert "reviewer" not in unlocked
    cli("sequence", "review", "--return", "K22/009=Run it again", *REVIEWER)
    assert [entered.state(case).status for case in ("K22/009", "K22/0049")] == ["open", "signed"]


def test_a_case_that_changes_after_it_is_shown_stops_the_signing(entered):
    shown = api.to_conclude(entered.lab)
    api.correct_case(entered["senior"], "K22/0049", "Mistyped", description="Tablets")
    with pytest.raises(RefusedError, match="changed after it was shown"):
        api.conclude_sequence(entered["analyst"], shown)
    assert entered.state("K22/009").concluded == {}


def test_the_labs_own_headings_are_mapped_once(ready, own_night, cli):
    text = own_night.worklist.read_text("utf-8-sig").replace("file,role,case", "Rohdaten,Art,Tagebuch")
    own_night.worklist.write_bytes(text.replace(",control,", ",CCV,").replace(",", ";").encode("utf-16"))
    assert "--column" in cli("sequence", "enter", *own_night.arguments, *ANALYST, code=2).err
    columns = [word for pair in ("file=Rohdaten", "role=Art", "case=Tagebuch") for word in ("--column", pair)]
    cli("sequence", "enter", *own_night.arguments, *columns, "--role", "CCV=control", *ANALYST)
    assert "already entered" in cli("sequence", "enter", *own_night.arguments, *ANALYST).out


def test_with_no_worklist_one_is_proposed_and_nothing_is_entered(ready, night, cli):
    size = ready.size()
    assert "night-worklist.csv" in cli("sequence", "enter", night.folder, *ANALYST, code=2).err
    shown = cli(
        "sequence", "enter", night.folder, "--worklist", "night-worklist.csv", "--dry-run", *ANALYST
    ).out
    assert ("K22/009 item 2" in shown, "every check passed" in shown, ready.size()) == (True, True, size)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ({"role": "smaple"}, 'line 6: the role "smaple" is not known'),
        ({"case": ""}, "line 6: the case is missing"),
        ({"case": "K22 009"}, "line 6: the case: use 1 to 64 letters"),
        ({"item": ""}, "line 6: the case K22/009 has several rows"),
        ({"role": "blank"}, "line 6: a blank names the case"),
        ({"role": "set aside"}, "line 6: say why"),
        ({"file": "run004"}, "line 6: run004 already has a row"),
    ],
)
def test_a_mistyped_row_is_named(own_night, cli, row, words):
    own_night.rows[4] |= row
    assert words in cli("sequence", "check", *own_night.save().arguments, code=2).err


def test_the_register_and_a_method_that_searches_for_its_standards(ready, cli):
    (ready.folder / "coa.txt").write_text("Simulated certificate of analysis")
    lot = ("--supplier", "Demo Supplier", "--authenticated-by", "Demo Manager", "--as", "qm", "--lot")
    facts = (
        "--synonym",
        "THC",
        "--identifier",
        "CAS=1972-08-3",
        "--schedule",
        "Class B",
        "--certificate",
        "coa.txt",
    )
    cli("standard", "add", "Δ9-THC", *facts, *lot, "L1")
    assert "expired on 2020-01-31" in cli("standard", "add", "thc", "--expires", "2020-01-31", *lot, "L2").err
    shown = cli("standard", "show", "delta9-thc", "--json").json
    assert [shown[key] for key in ("compound", "lot", "schedule", "certificate", "status")] == [
        *("Δ9-THC", "L2", "Class B", None, "approved")
    ]
    define = ("method", "define", "cannabis", "--method", "tolerance", *ANALYST, "--standard")
    assert "no standard 'CBD'" in cli(*define, "CBD", code=2).err
    cli(*define, "THC", "--tune-hours", "24", "--standard-days", "7")
    routine = cli("method", "show", "cannabis", "--json").json["routine"]
    assert (routine["standards"], routine["tune_hours"], routine["standard_days"]) == (["delta9-thc"], 24, 7)
    assert "rests on welch alone" in cli("method", "define", "old", *ANALYST).err

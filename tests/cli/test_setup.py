import io

import pytest

from spectraseal import api
from tests.casework.bench import PASSPHRASE
from tests.casework.sequences import nights

ANSWERS = """
[lab]
name = Demo Laboratory
manager name = Demo Manager
[person analyst]
name = Demo Analyst
roles = Analyst, expert
[person reviewer]
name = Demo Reviewer
roles = reviewer
[instrument]
description = Simulated GC-MS
[standard Simulated A]
supplier = Demo Supplier
lot = 100%
authenticated by = Demo Manager
[scheme]
gc-ms alone = yes
[method]
waiver = For training
"""


@pytest.fixture(autouse=True)
def _empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPECTRASEAL_LAB", "lab")
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    monkeypatch.setenv("SPECTRASEAL_NEW_PASSPHRASE", PASSPHRASE)


def answers(tmp_path, text=ANSWERS, encoding="utf-8"):
    (tmp_path / "lab.ini").write_text(text, encoding)
    return "setup", "--answers", "lab.ini"


def test_a_manager_at_the_keyboard_reaches_a_first_sequence_past_some_slips(cli, tmp_path, monkeypatch):
    typed = [
        *("Demo Laboratory", "", "Demo Manager"),
        *("analyst", "Demo Analyst", "chemist", "", "", "analyst"),
        *("reviewer", "Demo Reviewer", "reviewer", ""),
        *("", "Simulated GC-MS"),
        *("Simulated A", "Demo Supplier", "L1", "Demo Manager", "", "", "", "no"),
        *("maybe", "", "yes", ""),
        *("", "", "", "For training"),
    ]
    monkeypatch.setattr("spectraseal.cli.start.setup.questions.is_terminal", lambda _: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("\n".join(typed) + "\n"))
    ran = cli("setup")
    assert "chemist" in ran.err and "not 'maybe'" in ran.err
    assert ran.out.endswith("sequence enter FOLDER --worklist FILE --as analyst\n")
    night = nights.write_night(tmp_path / "night", nights.usual())
    cli("sequence", "enter", *night.arguments, "--customer", "Demo Customer", "--as", "analyst")
    assert cli("case", "show", "K22/009", "--json").json["cautions"] == []
    assert cli("policy", "show", "--json").json["review_code"] is True


def test_it_carries_on_after_a_stop_and_signs_nothing_twice(cli, tmp_path):
    stopped = cli(*answers(tmp_path, ANSWERS.replace("= yes", "= perhaps"), "utf-16"), code=2)
    assert "lab.ini, [scheme]" in stopped.err
    cli(*answers(tmp_path), "--as", "qm")
    with api.Lab("lab") as lab:
        kinds = [entry.record.kind for entry in lab.governance().entries.values()]
        cli(*answers(tmp_path), "--as", "qm")
        assert len(lab.governance().entries) == len(kinds)
    assert [kinds.count(kind) for kind in ("person.enrolled", "standard.registered", "policy.set")] == [
        2,
        1,
        1,
    ]
    assert "manager's work" in cli(*answers(tmp_path), "--as", "analyst", code=2).err


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("[scheme]", "[schema]", "[schema] is not understood"),
        ("waiver", "wavier", "'wavier' is not one of"),
        ("lot = 100%\n", "", "[standard Simulated A]: 'lot' is missing"),
        ("[person reviewer]", "[person analyst]", "already exists"),
        ("[lab]\n", "", "no section headers"),
    ],
)
def test_a_slip_in_the_file_is_refused_before_there_is_a_lab(cli, tmp_path, right, wrong, said):
    error = cli(*answers(tmp_path, ANSWERS.replace(right, wrong)), code=2).err
    assert said in error and "lab.ini" in error
    assert not (tmp_path / "lab").exists()


def test_a_lab_needs_a_second_pair_of_eyes(cli, tmp_path):
    alone = ANSWERS.replace("roles = reviewer", "roles = expert").replace(
        "Analyst, expert", "analyst, reviewer"
    )
    assert "a reviewer besides its analyst" in cli(*answers(tmp_path, alone), code=2).err


def test_with_no_terminal_it_asks_for_a_file(cli):
    assert "--answers" in cli("setup", code=2).err

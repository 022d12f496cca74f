import io
from datetime import date

import openpyxl
import pytest

from spectraseal import api
from spectraseal.formats.document import RawFile
from spectraseal.formats.text.answers import read_answers
from spectraseal.operations.start.setup.internal_standard import shared_peaks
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


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return nights.write_night(tmp_path_factory.mktemp("setup") / "night", nights.usual())


def at_keyboard(cli, monkeypatch, typed, *arguments, code=0):
    monkeypatch.setattr("spectraseal.cli.start.setup.is_terminal", lambda _: True)
    monkeypatch.setattr("sys.stdin", io.StringIO("".join(f"{line}\n" for line in typed)))
    return cli("setup", *arguments, code=code)


def test_a_manager_at_the_keyboard_reaches_a_first_sequence_past_some_slips(
    cli, tmp_path, monkeypatch, night
):
    book = openpyxl.Workbook()
    for row in (
        ("Name", "Vendor", "Lot No.", "Expiry date", "CAS"),
        ("Simulated A", "Demo Supplier", "0512", date(2099, 5, 31), "0-00-0"),
    ):
        book.active.append(row)
    book.save("standards.xlsx")
    api.convert([f"{night.file(2)}@{nights.A.time}"], "library.msp")
    typed = [
        *(
            "Demo Labratory",
            "back",
            "Demo Laboratory",
            "1 Example Road",
            "Atlantis",
            "Berlin",
            "Demo Manager",
        ),
        *("Demo Analyst and Demo Senior", "Demo Analyst; Demo Senior", "demo senior", "Simulated GC-MS"),
        *("standrads.xlsx", '"standards.xlsx"', "Demo Manager", "standards.xlsx", "library.msp"),
        *("maybe", "yes", "waive", "For training", night.folder, "yes", "Simulated IS", "a day", ""),
        *("9", "analyst", "yes"),
    ]
    ran = at_keyboard(cli, monkeypatch, typed)
    for said in (
        "'Atlantis' is not known",
        "semicolon",
        "standrads.xlsx: there is no",
        "not 'maybe'",
        "SWGDRUG",
    ):
        assert said in ran.err
    assert ran.out.index("Your answers") < ran.out.index("Lab fingerprint")
    assert ran.out.endswith("sequence enter FOLDER --worklist FILE --as analyst\n")
    lab = cli("lab", "show", "--json").json
    assert [lab[key] for key in ("name", "address", "time_zone", "paper")] == [
        *("Demo Laboratory", "1 Example Road", "Europe/Berlin", "a4")
    ]
    people = {row["id"]: row["roles"] for row in cli("person", "list", "--json").json["people"]}
    assert people == {"qm": ["manager"], "analyst": ["analyst"], "dsenior": ["analyst", "reviewer"]}
    standard = cli("standard", "show", "simulated-a", "--json").json
    assert (standard["lot"], standard["expires"], standard["identifiers"]) == (
        "0512",
        "2099-05-31",
        {"CAS": "0-00-0"},
    )
    method = cli("method", "show", "routine", "--json").json
    assert method["library"] == cli("library", "show", "library", "--json").json["record"]
    marker = method["settings"]["retention"]["internal_standard"]
    assert (marker["name"], marker["time"]) == ("Simulated IS", pytest.approx(nights.INTERNAL.time, abs=0.02))
    cli("sequence", "enter", *night.arguments, "--customer", "Demo Customer", "--as", "analyst")
    assert "contains Simulated A" in cli("sequence", "conclude", "--as-found", "--as", "analyst").out
    assert cli("policy", "show", "--json").json["review_code"] is True


def test_nothing_is_signed_unless_the_summary_is_agreed(cli, tmp_path, monkeypatch):
    (tmp_path / "list.csv").write_text(
        "compound,supplier,lot,authenticated by\nSimulated A,Demo,1,Demo Manager\n"
    )
    typed = [
        *("Demo Laboratory", "", "UTC", "Demo Manager", "Demo Analyst", "Demo Analyst", "Demo Manager"),
        *("Simulated GC-MS", "template", "list.csv", "", "no", "FTIR", "later", "", "", "no"),
    ]
    ran = at_keyboard(cli, monkeypatch, typed, code=2)
    assert "a reviewer besides its analyst" in ran.err and "Nothing was signed" in ran.err
    assert "Your answers" in ran.out and not (tmp_path / "lab").exists()
    assert (tmp_path / "standards.csv").read_text("utf-8-sig").startswith("compound,supplier,lot,expires")


def test_it_carries_on_after_a_stop_and_signs_nothing_twice(cli, tmp_path):
    stopped = cli(*answers(tmp_path, ANSWERS.replace("waiver = For training", ""), "utf-16"))
    assert "until its method is approved" in stopped.out
    assert "The lab is ready" in cli(*answers(tmp_path), "--as", "qm").out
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
    ("written", "meant"),
    [
        ("Demo Laboratory  # as on the letterhead", "Demo Laboratory"),
        ("Demo Laboratory ; check this", "Demo Laboratory"),
        ("Demo Laboratory #check", "Demo Laboratory"),
        ('"Demo Laboratory"', "Demo Laboratory"),
        ("“Demo # Laboratory”  # a comment", "Demo # Laboratory"),
        ("'0512'", "0512"),
        ("Demo Laboratory #2", "Demo Laboratory #2"),
        ("Lot #AB12", "Lot #AB12"),
        ('"North" and "South"', '"North" and "South"'),
        ("# fill this in", ""),
    ],
)
def test_comments_and_quotes_are_no_part_of_an_answer(written, meant):
    sections, warnings = read_answers(RawFile("lab.ini", f"[lab]\nname = {written}\n".encode()))
    assert sections == {"lab": {"name": meant}}
    assert bool(warnings) == (written != meant and written[0] not in "\"'“")


@pytest.mark.parametrize("name", ["inline-comment", "quotes", "expiry-day-first"])
def test_answer_files_as_people_type_them(cli, data_dir, name):
    cli("setup", "--answers", data_dir / "faults" / "other" / f"{name}.ini")
    standard = cli("standard", "show", "etizolam", "--json").json
    assert (standard["lot"], standard["expires"]) == ("0512", "2027-05-31")
    assert cli("lab", "show", "--json").json["name"] == "Example Laboratory"


def test_the_internal_standard_of_the_real_sequence_is_proposed_from_its_blanks(data_dir):
    [marker] = shared_peaks(data_dir / "sequences" / "etizolam")
    assert (marker.base_mz, marker.time) == (140, pytest.approx(6.51, abs=0.02))


def test_a_peak_of_the_blanks_alone_is_not_proposed(tmp_path):
    vials = [nights.blank(nights.OTHER, internal=False), nights.standard(internal=False)]
    assert shared_peaks(nights.write_night(tmp_path / "night", vials).folder) == []


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("[scheme]", "[schema]", "[schema] is not understood"),
        ("waiver", "wavier", "'wavier' is not one of"),
        ("lot = 100%\n", "", "[standard Simulated A]: 'lot' is missing"),
        ("[person reviewer]", "[person analyst]", "already exists"),
        ("= yes", "= perhaps", "[scheme], 'gc-ms alone': The answer is yes or no"),
        ("lot = 100%", "lot = 1\nexpires = 03/04/2027", "could be either of two"),
        (
            "[scheme]",
            "[standard simulated  a]\nsupplier=S\nlot=2\nauthenticated by=M\n[scheme]",
            "List each compound once",
        ),
        ("waiver", "internal standard = bupivacaine\nwaiver", "Add its base peak and time"),
        ("[scheme]", "[library]\nfile = none.msp\n[scheme]", "no such file"),
        ("[lab]\n", "", "no section headers"),
    ],
)
def test_a_slip_in_the_file_is_refused_before_there_is_a_lab(cli, tmp_path, right, wrong, said):
    error = cli(*answers(tmp_path, ANSWERS.replace(right, wrong)), code=2).err
    assert said in error and "lab.ini" in error
    assert not (tmp_path / "lab").exists()


def test_a_file_in_a_legacy_encoding_is_read_as_the_user_says(cli, tmp_path):
    cli(*answers(tmp_path, ANSWERS.replace("Laboratory", "Лаборатория"), "cp1251"), "--encoding", "cp1251")
    assert cli("lab", "show", "--json").json["name"] == "Demo Лаборатория"


def test_a_lab_needs_a_second_pair_of_eyes(cli, tmp_path):
    alone = ANSWERS.replace("roles = reviewer", "roles = expert").replace(
        "Analyst, expert", "analyst, reviewer"
    )
    assert "a reviewer besides its analyst" in cli(*answers(tmp_path, alone), code=2).err


def test_with_no_terminal_it_asks_for_a_file(cli):
    assert "--answers" in cli("setup", code=2).err


def test_limits_that_the_worklist_cannot_meet_are_refused_unsigned_and_those_offered_pass(
    cli, tmp_path, night
):
    study = ANSWERS.replace(
        "waiver = For training", f"[validation]\nsequence = {night.folder}\nworklist = {night.worklist}"
    )
    said = " ".join(cli(*answers(tmp_path, study + "false exclusion = 5\n"), code=2).err.split())
    assert "A study of 1 compound cannot meet a limit of 5% on false exclusions" in said
    assert not (tmp_path / "lab").exists()
    cli(*answers(tmp_path, study))
    assert cli("method", "show", "routine", "--json").json["status"] == "approved"

"""Worklists through the commands: an instrument's table with a LIMS table, weights, and the real faulty files."""

import re
import shutil
from datetime import datetime, timedelta

import pytest

from spectraseal import api
from spectraseal.casework.intake import Intake
from spectraseal.casework.sequences.checks.checking import take_in_hand
from spectraseal.casework.sequences.stored import stored_sequence
from spectraseal.errors import InputError
from tests.casework.sequences import nights

LIMS = "Case,Item,Net weight,Uncertainty (k=3),Unit\nK22/009,1,512,4,mg\nK22/009,2,1.002,0.004,kg\nK22/0049,1,,,\n"


@pytest.fixture(scope="module")
def night(tmp_path_factory):
    return nights.write_night(tmp_path_factory.mktemp("worklists") / "night", nights.usual())


def in_hand(folder, worklist, **options):
    intake = Intake()
    return take_in_hand(folder, worklist, intake, intake.reader(), **options)


def test_a_batch_table_and_a_lims_table_are_entered_and_kept(bench, night, tmp_path, cli):
    folder = shutil.copytree(night.folder, tmp_path / "batch")
    (folder / "run001.qgd").write_bytes(b"\0 the vendor's own file")
    types = {"standard": "1:Standard:(I)", "control": "2:Control"}
    lines = ["Vial#\tSample Name\tSample Type\tData File"]
    for vial, row in enumerate(night.rows, 1):
        name = f"{row['case']}-{row['item']}" if "case" in row else f"{row.get('compound', '')} {row['role']}"
        lines.append(f"{vial}\t{name}\t{types.get(row['role'], '0:Unknown')}\t{row['file'][:-3]}qgd")
    (folder / "batch.txt").write_text("\n".join(lines))
    (folder / "lims.csv").write_text(LIMS)
    given = (folder, "--worklist", folder / "batch.txt", "--lims", folder / "lims.csv")

    checked = cli("sequence", "check", *given, "--json").json
    assert [run["weight_g"] for run in checked["runs"] if run["case"]] == [1002, None, 0.512]
    nights.equip(bench)
    entered = cli("sequence", "enter", *given, "--method", "sequences", "--simulated", "--as", "analyst")
    assert "512 mg ± 4 mg (k = 3)" in entered.out
    assert [run.weight and run.weight.unit for run in api.read_sequence(bench.lab).runs if run.case] == [
        "kg",
        None,
        "mg",
    ]
    assert bench.lab.file(stored_sequence(bench.lab).filed.body.lims.sha256).decode().split() == LIMS.split()


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"weight": "1.2 g"}, "a weight needs its uncertainty"),
        ({"units": "3", "tested": "5"}, "more units were tested than received"),
        ({"received": "2999-01-01"}, "is in the future"),
        ({"received": "25-Mar-07"}, "could be 2007-03-25 or 2025-03-07"),
    ],
)
def test_check_refuses_what_enter_would(night, tmp_path, cli, cells, words):
    rows = [row | cells if row.get("case") == "K22/0049" else row for row in night.rows]
    faulty = nights.Night(night.folder, tmp_path / "list.csv", rows).save()
    assert words in cli("sequence", "check", *faulty.arguments, code=2).err


def test_check_warns_of_a_missing_file_as_enter_would(night, tmp_path, cli):
    cells = {"technique": "FTIR", "result": "Matches", "technique file": "lost.pdf"}
    rows = [row | cells if row.get("case") == "K22/0049" else row for row in night.rows]
    faulty = nights.Night(night.folder, tmp_path / "list.csv", rows).save()
    assert "lost.pdf" in cli("sequence", "check", *faulty.arguments).err


@pytest.mark.parametrize(("written", "meant"), [("07-Mar-25", "2025-03-07"), ("28-Feb-25", "2025-02-28")])
def test_excels_usual_date_is_still_read_day_first(night, tmp_path, written, meant):
    listed = nights.Night(
        night.folder, tmp_path / "list.csv", [row | {"received": written} for row in night.rows]
    ).save()
    assert in_hand(night.folder, listed.worklist).injections[4].row.received == meant


def test_a_worklist_in_another_code_page(night, tmp_path):
    text = night.worklist.read_text("utf-8-sig").replace("Simulated powder", "Порошок")
    (tmp_path / "list.csv").write_bytes(text.encode("cp1251"))
    assert (
        in_hand(night.folder, tmp_path / "list.csv", encoding="cp1251").injections[4].row.description
        == "Порошок"
    )


def test_the_run_type_makes_a_blank_in_a_proposed_worklist(data_dir, tmp_path, cli):
    out = tmp_path / "list.csv"
    proposed = cli("sequence", "worklist", data_dir / "faults/other/run-type", "--out", out, "--json").json
    assert (proposed["file"], [(row["role"], row["case"]) for row in proposed["rows"]]) == (
        str(out),
        [("blank", "")],
    )


@pytest.fixture(scope="module")
def etizolam(data_dir, tmp_path_factory):
    """A standard, a blank and a sample of the real sequence."""
    folder = tmp_path_factory.mktemp("etizolam")
    for number in ("005", "029", "030"):
        shutil.copytree(data_dir / f"sequences/etizolam/220223{number}.D", folder / f"220223{number}.D")
    return folder


def test_an_old_report_of_a_failed_tune_holds_the_real_samples(data_dir, etizolam):
    routine = api.Routine(tune_hours=24, controls="none")
    view = api.check_sequence(etizolam, routine=routine, tunes=[data_dir / "faults/other/old-tune.txt"])
    assert {note.code for note in view.runs[2].holds} >= {"tune-failed", "tune-not-current"}
    assert "2021-06-01" in view.runs[2].holds[0].text


def test_a_year_of_two_digits_that_could_be_two_dates_is_refused(data_dir, etizolam):
    with pytest.raises(InputError, match=r"line 8: .* could be 2015-02-22 or 2022-02-15"):
        in_hand(etizolam, data_dir / "faults/worklists/two-digit-year.csv")


@pytest.mark.parametrize("hours", [11, 2, -8])
def test_real_folders_on_another_clock_keep_their_order_and_their_tune(etizolam, tmp_path, hours):
    """Each header has the local time, and sample_info.xml has UTC. One folder has lost that file."""
    folder = shutil.copytree(etizolam, tmp_path / "night", copy_function=shutil.copyfile)

    def moved(match):
        return (datetime.fromisoformat(match[0].decode()) - timedelta(hours=hours)).isoformat().encode()

    for info in folder.glob("*/AcqData/sample_info.xml"):
        data = re.sub(rb"2022-02-2.T[0-9:]{8}", moved, info.read_bytes())
        info.write_bytes(b"" if "029" in str(info.relative_to(folder)) else data)
    (tmp_path / "tune.txt").write_text("Autotune passed")
    found = in_hand(folder, None, tunes=[tmp_path / "tune.txt"])
    offset = f"{hours:+03}:00"
    assert [(run.name[6:9], run.acquired[-6:]) for run in found.injections] == [
        (n, offset) for n in ("005", "029", "030")
    ]
    assert found.tunes[0].at == f"2022-02-23T14:12:00{offset}"

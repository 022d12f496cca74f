"""`sequence check`: each mistake is flagged, and holds the samples that it touches and no others."""

import shutil
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from spectraseal import api
from spectraseal.casework.sequences.checks.names import CaseFinder, names_item
from spectraseal.errors import InputError
from spectraseal.validation.practice import instrument
from tests.casework.sequences import nights
from tests.casework.sequences.nights import OTHER, A, E, blank, bracketed, control, sample, scaled, standard


def check(night, **options):
    return api.check_sequence(night.folder, night.worklist, nights.settings(), **options)


def problems(night, **options):
    return [(one.code, one.file, one.holds) for one in check(night, **options).problems]


def swap(night, position, vial):
    """Make that injection again, of another vial."""
    start = nights.START + timedelta(minutes=12 * (position - 1))
    made = nights.write_night(
        night.folder.with_name("swap"), [replace(vial, stated={"vial_number": "99"} | vial.stated)], start
    )
    made.file(1).replace(night.file(position))


def test_the_real_sequence_goes_through_with_no_alarm(data_dir, cli):
    folder = data_dir / "sequences"
    given = (
        "sequence",
        "check",
        folder / "etizolam",
        "--worklist",
        folder / "etizolam-worklist.csv",
        "--json",
    )
    result = cli(*given).json
    assert (result["problems"], result["warnings"]) == ([], [])
    samples = {run["file"]: run for run in result["runs"] if run["role"] == "sample"}
    results = {file: run["findings"][0]["result"] for file, run in samples.items()}
    assert results == dict.fromkeys(samples, "detected") | {"220223016.D": "not-detected"}
    assert [run["blank"] for run in samples.values()] == [f"220223{n:03}.D" for n in range(13, 42, 2)]


def test_the_worklist_proposed_for_it_is_the_authors(data_dir):
    folder = data_dir / "sequences"
    texts = (
        api.propose_worklist(folder / "etizolam").decode("utf-8-sig"),
        (folder / "etizolam-worklist.csv").read_text(),
    )
    proposed, theirs = ([line.split(",")[:5] for line in text.splitlines()] for text in texts)
    assert proposed == theirs


def test_a_sound_night_has_no_problem_whatever_the_rows_order_or_the_papers_beside_it(own_night):
    (own_night.folder / "sequence.log").write_text("Sequence completed")
    (own_night.folder / "drugs.M").mkdir()
    (own_night.folder / "drugs.M" / "acq.ms").write_text("The instrument's method")
    rows = [row | {"file": "D:\\data\\" + row["file"].upper().removesuffix(".CDF")} for row in own_night.rows]
    view = check(own_night.save(rows[::-1]))
    assert (view.problems, [run.blank for run in view.runs if run.case]) == (
        (),
        ["run004.cdf", "run006.cdf", "run008.cdf"],
    )
    assert "sequence.log" in view.warnings[-1]


def test_a_run_on_no_row_even_in_a_folder_below(own_night):
    (own_night.folder / "old").mkdir()
    own_night.file(7).rename(own_night.folder / "old" / "run007.cdf")
    del own_night.rows[6]
    assert problems(own_night.save()) == [("run-unaccounted", "old/run007.cdf", ())]


def test_a_row_with_no_run(own_night):
    own_night.file(6).unlink()
    assert problems(own_night) == [("run-missing", "run006.cdf", ()), ("blank-missing", "run007.cdf", (7,))]


def test_a_run_that_is_gone_with_its_row(own_night):
    own_night.file(7).unlink()
    del own_night.rows[6]
    assert problems(own_night.save()) == [
        ("gap-in-numbers", "run008.cdf", ()),
        ("gap-in-time", "run008.cdf", ()),
    ]


def test_lost_files_between_a_blank_and_a_sample_hold_it(own_night):
    for position in (5, 6):
        own_night.file(position).unlink()
        own_night.rows[position - 1] |= {"role": "set-aside", "reason": "Its file is lost"}
    assert problems(own_night.save()) == [
        ("gap-in-time", "run007.cdf", ()),
        ("blank-missing", "run007.cdf", (7,)),
    ]


def test_a_copy_under_another_name(own_night):
    shutil.copy(own_night.file(4), own_night.file(6))
    assert ("run-duplicated", "run006.cdf", ()) in problems(own_night)


def test_an_unfinished_run(own_night, monkeypatch):
    monkeypatch.setattr(instrument, "_TIMES", np.arange(1.5, 7.5, 0.008))
    swap(own_night, 7, sample("K22/0049", OTHER))
    assert problems(own_night) == [("run-unfinished", "run007.cdf", (7,))]


@pytest.mark.parametrize(
    ("position", "vial", "expected"),
    [
        (7, sample("K22/0049", stated={"vial_number": "5"}), [("vial-reused", (5,)), ("vial-reused", (7,))]),
        (7, sample("K22/009", item="2"), [("sample-name-differs", (7,))]),
        (9, sample("K22/009", A, item="2"), [("sample-name-differs", (9,))]),
        (7, sample("K22/0049", internal=False), [("internal-standard", (7,))]),
        (6, blank(internal=False), [("internal-standard", (7,))]),
        (6, blank(scaled(A, 0.05)), [("carry-over", (7,))]),
        (6, blank(stated={"sample_name": "K22/0049"}), [("item-undeclared", ())]),
        (2, standard(stated={"sample_name": "K21/1010"}), [("item-undeclared", ())]),
        (2, standard(stated={"sample_name": "SA-100"}), []),
        (10, control(E), [("control-failed", (5, 7, 9))]),
    ],
)
def test_a_fault_holds_what_it_touches(own_night, position, vial, expected):
    swap(own_night, position, vial)
    assert [(code, holds) for code, _, holds in problems(own_night)] == expected


def test_a_doubt_that_the_row_explains_is_kept_and_holds_nothing(own_night):
    swap(own_night, 7, sample("K22/0094", OTHER))
    own_night.rows[6]["explanation"] = "Mistyped at the instrument"
    [problem] = check(own_night.save()).problems
    assert (problem.holds, problem.text.endswith("Mistyped at the instrument")) == ((), True)


def test_an_items_run_cannot_be_set_aside_outside_its_case(own_night):
    own_night.rows[4] |= {"role": "set-aside", "reason": "Poor peak", "case": "", "item": ""}
    assert problems(own_night.save()) == [("item-undeclared", "run005.cdf", ())]


def test_a_failed_control_holds_only_as_far_as_the_next_one(tmp_path):
    vials = bracketed(blank(), sample("K-100", A), control(), blank(), sample("K-200", A))
    night = nights.write_night(tmp_path / "night", [*vials[:-1], control(E)])
    view = check(night)
    assert [(one.code, one.holds) for one in view.problems] == [("control-failed", (8,))]
    findings = [run.to_json()["findings"][0] for run in view.runs if run.case]
    assert [(one["result"], one.get("alone")) for one in findings] == [
        ("detected", None),
        ("inconclusive", "detected"),
    ]
    night.file(9).unlink()
    assert problems(night.save(night.rows[:-1])) == [("control-missing", "", (8,))]
    assert problems(night, routine=api.Routine(controls="before")) == []


def test_a_tune_must_be_current_for_each_sample(night, tmp_path):
    routine, report = api.Routine(tune_hours=24), tmp_path / "tune.txt"
    report.write_text("Autotune passed")
    assert problems(night, routine=routine) == [("tune-not-current", "", (5, 7, 9))]
    with pytest.raises(InputError, match="say when this tune was made"):
        check(night, routine=routine, tunes=[report])
    late = problems(night, routine=routine, tunes=[report], tuned=["2025-03-10T00:20+00:00"])
    assert late == [("tune-not-current", "", (9,))]


def test_a_standards_peak_is_the_largest_that_the_blanks_lack_unless_its_time_is_given(tmp_path):
    impure = replace(standard(), holds=(scaled(A, 0.2), scaled(E, 0.1)))
    night = nights.write_night(tmp_path / "night", [blank(), impure])
    assert api.check_sequence(night.folder, night.worklist).runs[1].times == {
        A.name: pytest.approx(A.time, abs=0.01)
    }
    night.rows[1] |= {"compound": f"{A.name}; {E.name}", "RT (s)": "120; 180"}
    assert list(check(night.save()).runs[1].times.values()) == pytest.approx([A.time, E.time], abs=0.01)


def test_an_unnamed_internal_standard_that_no_blank_holds_is_not_taken_for_the_drug(tmp_path):
    weak = replace(standard(), holds=(scaled(A, 0.1),))
    negatives = [vial for case in "ABC" for vial in (blank(internal=False), sample(f"K22/{case}", OTHER))]
    night = nights.write_night(tmp_path / "night", [blank(internal=False), weak, *negatives])
    misled = api.check_sequence(night.folder, night.worklist)
    assert ("standard-in-doubt", "run002.cdf") in [(one.code, one.file) for one in misled.problems]
    night.rows[1] |= {"RT (s)": "120"}
    night.save()
    told = api.check_sequence(night.folder, night.worklist)
    assert "standard-in-doubt" not in [one.code for one in told.problems]


def test_a_wrong_vial_among_the_standards(tmp_path):
    wrong = replace(standard(), holds=(E,))
    found = problems(nights.write_night(tmp_path / "night", [blank(), standard(), wrong]))
    assert ("standard-disagrees", "run003.cdf", ()) in found


@pytest.mark.parametrize(
    ("name", "item", "agrees"),
    [
        ("FL22/009", "2", True),
        ("fl22_009-02 rerun", "2", True),
        ("FL22-009 item 2", "2", True),
        ("FL22009", "1", True),
        ("FL22/009-2", "1", False),
        ("FL22/009-12", "1", False),
        ("FL22/009-1B", "1A", False),
        ("FL22/0091", "1", False),
        ("FL22/0049", "1", False),
        ("FL22/09", "1", False),
    ],
)
def test_whether_a_sample_name_is_its_items(name, item, agrees):
    assert names_item(name, "FL22/009", item) == agrees


def test_one_case_is_not_taken_for_another_that_begins_like_it():
    assert CaseFinder(["FL22/009", "FL22/0091", "12"]).named_in("blank 12 after FL22_0091") == ["FL22/0091"]

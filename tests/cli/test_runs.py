import csv
from xml.etree import ElementTree

import pytest

from spectraseal.chromatography.extraction import extract
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.screening import screen
from tests.chromatography.builders import (
    AROMATIC,
    Elution,
    agilent_bytes,
    alkane,
    scaled,
    simulate,
    write_agilent,
)

TARGET = Elution(2.26, AROMATIC)
MODEL = ("--noise-model", "alkanes")


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    top = tmp_path_factory.mktemp("screen")
    write_agilent(top / "standard.D", [TARGET], seed=1)
    write_agilent(top / "ladder.D", [Elution(2.0, alkane(10)), Elution(2.5, alkane(11))])
    runs = top / "runs"
    write_agilent(runs / "a-target.D", [TARGET, Elution(2.4, alkane(12)), Elution(3.0, alkane(13))], seed=2)
    write_agilent(runs / "b-other.D", [Elution(2.26, alkane(12))])
    write_agilent(runs / "c-blank.D", [])
    write_agilent(runs / "d-weak.D", [Elution(2.26, scaled(AROMATIC, 0.01))])
    write_agilent(runs / "e-sim.D", [TARGET], sim=True)
    (runs / "f-late.ms").write_bytes(agilent_bytes(simulate([], start=3.0)))
    (runs / "g-cut.ms").write_bytes(agilent_bytes(simulate([TARGET]))[:5000])
    (runs / "h-masshunter.D/AcqData").mkdir(parents=True)
    (runs / "i-spectrum.txt").write_text("91 9000\n120 3000\n", encoding="utf-8")
    return top


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as table:
        return list(csv.DictReader(table))


def test_peaks_with_indices_plot_and_table(cli, lab, tmp_path):
    files = ("--plot", tmp_path / "run.svg", "--csv", tmp_path / "run.csv")
    found = cli("peaks", lab / "runs/a-target.D", "--ladder", lab / "ladder.D", *files, "--json").json
    assert [peak["retention_time"] for peak in found["peaks"]] == pytest.approx([2.26, 2.4, 3.0])
    assert [peak["retention_index"] for peak in found["peaks"]] == [
        pytest.approx(1052),
        pytest.approx(1080),
        None,
    ]
    assert all(peak["area"] > 0 and peak["signal_to_noise"] > 100 for peak in found["peaks"])
    assert "Retention time (min)" in "".join(ElementTree.parse(tmp_path / "run.svg").getroot().itertext())
    assert [row["base_mz"] for row in rows_of(tmp_path / "run.csv")] == ["91.0", "57.0", "57.0"]
    assert "already exists" in cli("peaks", lab / "standard.D", *files, code=2).err


def test_peaks_in_words(cli, lab):
    assert "2.260" in cli("peaks", lab / "standard.D").out
    assert "Peaks: 0" in cli("peaks", lab / "runs/c-blank.D").out


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("runs/i-spectrum.txt", "not a whole run"),
        ("standard.D@2.26", "Leave out @2.26"),
        ("runs", "names 9 files"),
    ],
)
def test_peaks_needs_one_whole_run(cli, lab, source, cause):
    assert cause in cli("peaks", lab / source, code=2).err


def test_screen_accounts_for_every_file(cli, lab, tmp_path):
    arguments = ("screen", lab / "runs", "-r", lab / "standard.D@2.26", *MODEL)
    found = cli(*arguments, "--json", "--csv", tmp_path / "out.csv").json
    findings = ["indistinguishable", "distinguishable", "no peak", "inconclusive"]
    findings += ["not screened"] * 2 + ["unreadable"] * 3
    assert [run["finding"] for run in found["runs"]] == findings
    assert [peak["verdict"] for peak in found["runs"][0]["peaks"]] == findings[:2]
    assert found["case_record"] is False
    assert [row["finding"] for row in rows_of(tmp_path / "out.csv")] == findings[:1] + findings
    words = " ".join(cli(*arguments).out.split())
    assert all(
        text in words for text in ("not a case record", "3 unreadable", "cut short", "SIM", "MassHunter")
    )


def test_screen_says_when_an_exclusion_may_come_from_another_day(cli, lab, tmp_path):
    write_agilent(tmp_path / "later.D", [Elution(2.26, alkane(12))], date="11 Aug 23  08:48 pm")
    words = " ".join(cli("screen", tmp_path, "-r", lab / "standard.D@2.26", *MODEL).out.split())
    assert "1 of the 1 distinguishable peaks were measured on another day" in words


def test_screen_takes_a_time_and_window(cli, lab):
    arguments = ("screen", lab / "runs/a-target.D", "-r", lab / "runs/i-spectrum.txt", *MODEL, "--json")
    assert "--time" in cli(*arguments, code=2).err
    (run,) = cli(*arguments, "--time", 2.98, "--window", 0.05).json["runs"]
    assert [peak["retention_time"] for peak in run["peaks"]] == [3.0]


@pytest.mark.parametrize("method", ["welch", "minmax"])
def test_a_method_that_needs_replicates_is_refused_before_any_run(cli, lab, method):
    ran = cli("screen", lab / "runs", "-r", lab / "standard.D@2.26", "--method", method, code=2)
    assert "single injection" in ran.err


def test_screening_nothing_is_an_error(cli, lab):
    ran = cli("screen", lab / "runs/g-cut.ms", "-r", lab / "standard.D@2.26", *MODEL, code=2)
    assert "unreadable" in ran.out


def test_a_target_hidden_under_another_peak_is_pointed_out():
    run, steps = simulate([Elution(2.26, alkane(12)), Elution(2.26, scaled(AROMATIC, 0.02))]), []
    result = screen(
        [("mixture", lambda: (run, ()))],
        [extract(simulate([TARGET]), 2.26)],
        noise_model=published_model("alkanes"),
        progress=lambda _, done, total: steps.append((done, total)),
    )
    assert (result.runs[0].finding, steps) == ("distinguishable", [(0, 1), (1, 1)])
    assert "could be hidden" in result.runs[0].warnings[0]

import csv
import shutil
from xml.etree import ElementTree

import pytest

from spectraseal import api
from spectraseal.spectra.spectrum import Doubt


@pytest.fixture(scope="module")
def run(data_dir):
    return lambda number: data_dir / f"sequences/etizolam/220223{number:03}.D"


def test_every_output_of_a_real_sample(cli, run, tmp_path):
    library = tmp_path / "library.msp"
    api.convert(f"{run(5)}@10.26", library, extraction=api.Extraction(scans="fit"))
    (tmp_path / "ladder.csv").write_text("Carbons,Time (min)\n20,6\n30,11\n")
    files = {kind: tmp_path / f"out.{kind}" for kind in ("svg", "csv", "msp")}
    found = cli(
        *(
            "components",
            run(18),
            "--standard",
            f"Etizolam={run(5)}",
            "--blank",
            run(17),
            "--min-sn",
            100,
            "--json",
        ),
        *("--library", library, "--ladder", tmp_path / "ladder.csv"),
        *("--plot", files["svg"], "--csv", files["csv"], "--msp", files["msp"]),
    ).json
    listed = {round(one["retention_time"], 2): one for one in found["components"]}
    assert {6.51, 7.43, 7.80, 10.26} <= set(listed)
    assert (listed[6.51]["in_blank"], listed[10.26]["in_blank"]) == (True, False)
    etizolam = listed[10.26]
    assert etizolam["retention_index"] == pytest.approx(2852, abs=1)
    assert etizolam["candidates"][0]["score"] > 0.95 > listed[7.43]["candidates"][0]["score"]
    assert len(etizolam["mz"]) == len(etizolam["abundance"]) == len(etizolam["error"]) > 100
    assert [(one["result"], one["component"]) for one in found["findings"]] == [
        ("detected", etizolam["number"])
    ]

    rows = list(csv.DictReader(files["csv"].read_text("utf-8-sig").splitlines()))
    assert [row["findings"] for row in rows] == [""] * (len(listed) - 1) + ["Etizolam: detected"]
    exported = api.load_spectra(files["msp"])[-1]
    assert exported.abundance.tolist() == etizolam["abundance"]
    assert len(exported.fit.doubtful(Doubt.DROPPED)) == len(etizolam["doubtful"]["dropped"]) > 0
    assert "Etizolam" in "".join(ElementTree.parse(files["svg"]).getroot().itertext())


def test_a_negative_states_its_limit(cli, run):
    text = " ".join(cli("components", run(16), "--standard", f"Etizolam={run(5)}@10.26").out.split())
    assert "Etizolam: not detected." in text
    assert "the detection limit, 0.4" in text
    assert "not a case record" in text


def test_several_processes_give_the_same_results(cli, run):
    arguments = ("components", run(16), run(17), run(18), "--standard", f"Etizolam={run(5)}@10.26", "--json")
    assert cli(*arguments, "--processes", 2).out == cli(*arguments, "--processes", 1).out


def test_one_bad_file_does_not_stop_the_rest(cli, run, tmp_path):
    shutil.copytree(run(16), tmp_path / "good.D")
    (tmp_path / "notes.txt").write_text("nothing")
    ran = cli("components", tmp_path, "--json", code=2)
    assert ran.json["components"]
    assert [one["error"] is None for one in ran.json["runs"]] == [True, False]
    assert "notes.txt" in ran.err


def test_mistakes_are_named_and_nothing_is_written(cli, run, tmp_path):
    out = tmp_path / "out.svg"
    mistakes = {
        "give a name and a source": ("--standard", run(5)),
        "nothing tells which of its peaks is the standard": ("--standard", f"Etizolam={run(5)}"),
        "Give the ladder too": ("--first-carbon", 8),
        "draws one run": (run(17), "--plot", out),
        "output files have the same name": ("--csv", out, "--msp", out),
    }
    for words, arguments in mistakes.items():
        assert words in cli("components", run(16), *arguments, code=2).err
    assert not out.exists()

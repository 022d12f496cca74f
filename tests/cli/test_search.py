"""`search` and `library evaluate`, with no lab."""

import hashlib
from dataclasses import replace

import pytest

from spectraseal.spectra.similarity.registry import MEASURES
from tests.search.made_up import random_spectra, write_msp

LIBRARY = [
    replace(one, retention_index=1000 + 10 * row) for row, one in enumerate(random_spectra(20, seed=6))
]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_msp(tmp_path / "library.msp", LIBRARY)
    replicates = [replace(one, abundance=one.abundance**0.9, retention_index=None) for one in LIBRARY[4:12]]
    write_msp(tmp_path / "replicates.msp", replicates)


SEARCH = "search", "replicates.msp", "--library", "library.msp"


def test_json_has_the_fixed_keys(cli, tmp_path):
    result = cli(*SEARCH, "--measure", "identity", "--top", 3, "--json").json
    assert [one["hits"][0]["name"] for one in result["results"]] == [one.name for one in LIBRARY[4:12]]
    scores = [hit["score"] for hit in result["results"][0]["hits"]]
    assert len(scores) == 3 and 1 > scores[0] > scores[1] > scores[2] > 0
    assert result["library"]["sha256"] == hashlib.sha256((tmp_path / "library.msp").read_bytes()).hexdigest()
    assert "not a case record" in result["notice"]


def test_weights_and_window_reach_the_search(cli):
    def hits(*more):
        return cli(*SEARCH, "--json", *more).json["results"][0]["hits"]

    assert hits("--weights", "1,0") == hits("--measure", "cosine") != hits()
    inside = hits("--retention-index", 1100, "--ri-window", 10)
    assert sorted(hit["retention_index"] for hit in inside) == [1090, 1100, 1110]


def test_aligned_is_marked_unpublished_and_explains_each_hit(cli):
    text = cli(*SEARCH, "--measure", "aligned").out
    assert "this project's own, unpublished" in text and "Ratios off" in text
    first, second = cli(*SEARCH, "--measure", "aligned", "--top", 2, "--json").json["results"][0]["hits"]
    assert first["disagreements"]["ratios"] < 0.05 < second["disagreements"]["ratios"]
    assert "unpublished" not in cli(*SEARCH).out


def test_help_names_every_measure(cli):
    text = "".join(cli("search", "--help").out.split())
    assert all(name in text for name in set(MEASURES) - {"knock-2", "knock-3"})


def test_a_ladder_gives_dodecane_its_index(cli, data_dir):
    run, ladder = data_dir / "runs/FKB-FA-059-II-C12.D@2.26", data_dir / "runs/FKB-FA-060-RI.mzML"
    ran = cli("search", run, "--library", "library.msp", "--ladder", ladder, "--ri-window", 15, "--json")
    [result] = ran.json["results"]
    assert result["retention_index"] == pytest.approx(1200, abs=2)
    assert [hit["retention_index"] for hit in result["hits"]] == [1190]
    assert "another day" in ran.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--measure", "nist"], "no similarity measure 'nist'"),
        (["--top", "0"], "number of hits"),
        (["--weights", "0,5"], "intensity power"),
        (["--weights", "0,51,1,1"], "two numbers"),
        (["--weights", "nan,1"], "intensity power"),
        (["--measure", "hertz", "--weights", "1,1"], "no weights"),
        (["--shortlist", "5"], "no shortlist"),
        (["--mz-range", "500-40"], "highest m/z"),
        (["--mz-range", "800-900"], "has no ion"),
        (["--ri-window", "10"], "no retention index"),
        (["--retention-index", "nan"], "retention index must be"),
        (["--retention-index", "1200", "--ladder", "x"], "not both"),
        (["--ladder", "library.msp"], "not a whole run"),
        (["--first-carbon", "7"], "--ladder"),
        (["--library", "absent.msp"], "absent.msp: there is no such file"),
        (["--library", "."], "is a folder"),
    ],
)
def test_bad_input_is_refused_in_a_sentence(cli, arguments, words):
    ran = cli(*SEARCH, *arguments, code=2)
    assert words in ran.err and not ran.out


def test_evaluate_gives_accuracy_weights_and_the_size_curve(cli):
    command = "library", "evaluate", "replicates.msp", "--library", "library.msp"
    command += "--grid", "coarse", "--by-size", "--draws", 3
    result = cli(*command, "--json").json
    assert (result["entries"], result["queries"], result["by"]) == (20, 8, "name")
    assert [(top["k"], top["correct"]) for top in result["accuracy"]] == [(k, 8) for k in (1, 2, 3, 5, 10)]
    assert (len(result["weights"]["grid"]), result["weights"]["best"]) == (36, [0.51, 1.1])
    assert result["by_size"]["coefficients"] == pytest.approx([1, 0, 0], abs=1e-9)
    text = cli(*command).out
    assert "1.000 (0.676 to 1.000)" in text and "Keep the present ones" in text


def test_evaluate_finds_replicates_in_one_set_or_by_a_given_name(cli):
    result = cli("library", "evaluate", "library.msp", "replicates.msp", "--json").json
    assert (result["entries"], result["queries"]) == (20, 8)
    wrongly_named = "--compound", "simulated 1=replicates.msp#1"
    result = cli("library", "evaluate", "--library", "library.msp", *wrongly_named, "--json").json
    assert (result["queries"], result["accuracy"][0]["correct"]) == (1, 0)
    assert "no replicate" in cli("library", "evaluate", "library.msp", code=2).err

"""`compare` and `normality`, as a user types them."""

from xml.etree import ElementTree

import pytest

from spectraseal.cli.options.method import settings_from_options
from spectraseal.methods.registry import TESTS
from tests.methods.builders import FIRST, SECOND, replicates


@pytest.fixture(autouse=True)
def _spectra(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, peaks, seed in (("item", FIRST, 0), ("same", FIRST, 4), ("other", SECOND, 2)):
        (tmp_path / name).mkdir()
        for number, one in enumerate(replicates(peaks, seed=seed, noise=0.2)):
            rows = "".join(f"{mz:g}\t{size:.1f}\n" for mz, size in zip(one.mz, one.abundance, strict=True))
            (tmp_path / name / f"{number}.txt").write_text(rows, encoding="utf-8")


SAME = ("compare", "-q", "item", "-r", "same")


def test_the_json_holds_the_fixed_keys(cli):
    noise = ("--noise-slope", 0.69, "--noise-intercept", 0.044, "--threshold", 200, "--json")
    same = cli(*SAME, "--confidence", 99.9, "--df-rounding", "down", "--bin-boundary", 0.5, *noise).json
    assert (same["verdict"], same["discriminating_mz"], same["case_record"]) == (
        "indistinguishable",
        [],
        False,
    )
    assert same["log10_rmp"] < 0
    assert same["noise_model"]["threshold"] == same["settings"]["threshold"] == 200
    other = cli("compare", "-q", "item/*.txt", "-r", "other/0.txt", "-r", "other/1.txt", *noise).json
    assert (other["verdict"], other["log10_rmp"]) == ("distinguishable", None)
    assert 91 in other["discriminating_mz"]


@pytest.mark.parametrize("name", TESTS)
def test_every_test_prints_its_result_and_plots(cli, name):
    out = cli("compare", "-q", "item", "-r", "other", "--method", name, "--plot", "plot.svg").out
    assert out.startswith("Result: distinguishable")
    assert "not a case record" in out
    assert "Random-match probability: not applicable" in out
    assert ElementTree.parse("plot.svg").getroot().tag.endswith("svg")


def test_the_rmp_comes_with_its_caveat_and_the_detection_limit(cli):
    out = " ".join(cli(*SAME, "--noise-model", "alkanes").out.split())
    assert "is not an error rate" in out
    assert "must pass about 16,260 counts" in out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--confidence 0.999", "probably a slip for 99.9"),
        ("--confidence 100", "from 50 to"),
        ("--confidence nan", "finite"),
        ("--method minmax --confidence 99", "--confidence does not apply to minmax"),
        ("--method pca --df-rounding up", "--df-rounding does not apply to pca"),
        ("--method pca --molecular-ion 142", "--molecular-ion does not apply"),
        ("--calibration own.json", "--calibration does not apply"),
        ("--confidence 99 --set confidence=95", "overridden"),
        ("--method t-test", "Choose from: welch"),
        ("--supporting welch", "only once"),
        ("--set score=cosine", "It has: confidence"),
        ("--set pca.confidence=99", "names pca"),
        ("--set sd", "KEY=VALUE"),
        ("--set sd=model --set sd=auto", "twice"),
        ("--noise-slope 0.7", "needs both"),
        ("--noise-slope 700 --noise-intercept 0", "slope"),
        ("--noise-model alkanes --noise-n 2", "either"),
        ("--threshold 0", "threshold"),
        ("--bin-boundary 1.5", "the bin boundary, 1.5, must be less than 1"),
        ("--mz-range 550-40", "low to high"),
        ("--mz-range wide", "40-550"),
        ("--retention 2", "1.5% or 0.2min"),
        ("--molecular-ion -3", "nominal m/z"),
        ("--plot plot.png", ".svg"),
        ("--table missing.csv", "cannot be read"),
    ],
)
def test_a_bad_option_is_refused_in_a_sentence(cli, options, message):
    ran = cli(*SAME, *options.split(), code=2)
    assert message in ran.err
    assert not ran.out


def test_an_unused_noise_model_is_accepted_with_a_warning(cli):
    ran = cli(*SAME, "--method", "minmax", "--noise-model", "alkanes", "--json")
    assert "was not used" in ran.err
    assert ran.json["noise_model"] is None


def test_options_reach_the_tests_that_take_them():
    settings = settings_from_options(
        "minmax",
        supporting=["welch", "pca"],
        confidence=99,
        assignments=["score=identity", "pca.confidence=95", "welch.weak-limit=0", "rmp.background_mz="],
        retention="0.2min",
    )
    minmax, welch, pca = (choice.parameters for choice in settings.choices)
    assert (minmax["score"], welch["confidence"], welch["weak_limit"], pca["confidence"]) == (
        "identity",
        99,
        0,
        95,
    )
    assert (settings.rmp.background_mz, settings.retention.window(10)) == ((), 0.2)


def test_a_blank_and_a_table_of_ones_own(cli, tmp_path):
    (tmp_path / "own.csv").write_text("Total,100\n57,10\n", encoding="utf-8")
    result = cli(*SAME, "--blank", "same/0.txt", "--table", "own.csv", "--other-series", "--json").json
    assert result["log10_rmp"] == pytest.approx(-1)
    assert {"peak-in-blank", "table-incomplete", "other-series"} <= {note["code"] for note in result["notes"]}


def test_normality(cli):
    assert [ion["mz"] for ion in cli("normality", "item", "--mz", "57,43", "--json").json["ions"]] == [43, 57]
    assert "Shapiro-Wilk" in cli("normality", "item", "same", "--plot", "plot.svg").out
    assert "already exists" in cli("normality", "item", "--plot", "plot.svg", code=2).err
    assert "3 to 500" in cli("normality", "item/0.txt", code=2).err


def test_dodecane_from_three_runs(cli, data_dir):
    first, *others = sorted((data_dir / "runs").glob("*.D"))
    references = [word for run in others for word in ("-r", f"{run}@2.26")]
    options = ("--noise-model", "alkanes", "--retention", "standard", "--blank", others[0], "--json")
    result = cli("compare", "-q", f"{first}@2.26", *references, *options).json
    assert (result["verdict"], result["retention"]["passed"]) == ("indistinguishable", True)
    assert {"single-injection", "peak-in-blank"} <= {note["code"] for note in result["notes"]}

"""Single injections on public data, through the commands."""

import json

import pytest

from spectraseal import api
from spectraseal.methods.tolerance.fit import was_fitted_to


@pytest.fixture(scope="module")
def sequence(data_dir):
    return data_dir / "sequences" / "etizolam"


def test_screening_the_real_sequence_finds_every_etizolam_and_nothing_else(cli, sequence):
    rule = ("--retention", "0.3%", "--internal-standard", "140@6.51")
    found = cli("screen", sequence, "-r", f"{sequence}/220223005.D@10.258", *rule, "--json").json
    findings = {int(run["label"][-5:-2]): run["finding"] for run in found["runs"]}
    holding = {*range(2, 9), *range(10, 47, 2)} - {16}
    assert sum(findings[run] == "indistinguishable" for run in holding - {5}) >= 23
    assert "distinguishable" not in {findings[run] for run in holding}
    assert {findings[run] for run in findings.keys() - holding} == {"no peak"}
    assert [note["code"] for note in found["notes"]] == ["tolerance-by-default"]


def test_compare_fits_single_runs_of_either_side_of_midnight_as_one_series(cli, sequence):
    sides = ("-q", f"{sequence}/220223046.D@10.268", "-r", f"{sequence}/220223005.D@10.258")
    found = cli("compare", *sides, "--json").json
    assert (found["verdict"], found["deciding"]["test"], found["same_series"]) == (
        "indistinguishable",
        "tolerance",
        True,
    )
    assert found["deciding"]["details"]["floors"][0] > 0.06  # the fit's own, where the threshold gives 0.04


def test_retention_allows_for_a_peak_that_moves_with_the_amount(cli, sequence):
    sides = ("-q", f"{sequence}/220223008.D@10.30", "-r", f"{sequence}/220223002.D@10.23", "--json")
    assert cli("compare", *sides, "--retention", "0.2%").json["verdict"] == "indistinguishable"
    assert cli("compare", *sides, "--retention", "0.2%+fixed").json["verdict"] == "distinguishable"


def test_a_lab_s_own_limits_part_isomers_that_the_shipped_ones_confuse(cli, data_dir, tmp_path):
    folder, out = data_dir / "nist-minmax" / "CM1", tmp_path / "own.json"
    sources = [f"{folder}/{code}-0[1-6].txt" for code in ("07", "09", "10", "19", "28")]
    fitted = cli("tolerance", "fit", *sources, "--out", out, "--json").json
    assert fitted["choice"] == json.loads(out.read_text())["choice"]
    assert 0.25 <= fitted["choice"]["parameters"]["association"] < 0.7
    assert (fitted["same"]["pairs"], fitted["same"]["excluded"]) == (75, 0)
    assert [note["code"] for note in fitted["notes"]] == ["one-series"]

    isomers = ("compare", "-q", folder / "16-01.txt", "-r", folder / "25-01.txt", "--json")
    assert cli(*isomers).json["verdict"] == "indistinguishable"
    assert cli(*isomers, "--tolerance", out).json["verdict"] == "inconclusive"

    settings = api.Settings(deciding=api.load_tolerance(out))
    assert was_fitted_to(settings, api.load_spectra(folder / "07-01.txt"))
    assert not was_fitted_to(settings, api.load_spectra(folder / "07-07.txt"))
    assert "at least 5" in cli("tolerance", "fit", *sources[:2], "--out", tmp_path / "few.json", code=2).err


@pytest.mark.parametrize("text", ["", "[1]", '{"choice": {"test": "welch", "parameters": {}}}', "\xff"])
def test_a_file_that_holds_no_limits_is_refused(tmp_path, text):
    (path := tmp_path / "own.json").write_bytes(text.encode("latin-1"))
    with pytest.raises(api.InputError, match="contains no tolerance limits"):
        api.load_tolerance(path)

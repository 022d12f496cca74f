"""The public calls give what the commands give, on the simulated practice files."""

import json
from dataclasses import asdict, replace
from pathlib import Path

import numpy as np
import pytest

from spectraseal import api
from spectraseal.validation.practice import write_practice_data
from tests.casework.bench import spectrum_text
from tests.casework.sequences import nights
from tests.manual.pages import ROOT, blocks

ITEM, ISOMER, STANDARD = "runs/item-1-*.cdf@2.00", "runs/item-2-*.cdf@2.25", "runs/standard-*.cdf@2.00"


@pytest.fixture(scope="module")
def practice(tmp_path_factory):
    folder = tmp_path_factory.mktemp("practice") / "runs"
    write_practice_data(folder)
    return folder


@pytest.fixture(autouse=True)
def _beside_the_runs(practice, tmp_path, monkeypatch):
    (tmp_path / "runs").symlink_to(practice)
    monkeypatch.chdir(tmp_path)


def as_json(value):
    return json.loads(json.dumps(value))


def simulated(compound, injections):
    rows = (np.loadtxt(spectrum_text(compound, number).splitlines()) for number in range(injections))
    return [api.make_spectrum(*one.T, name=compound) for one in rows]


def test_the_manuals_examples_run_and_the_commands_accept_their_lab(cli):
    examples = [body for info, body in blocks(ROOT / "docs" / "python-api.md") if info == "python"]
    assert len(examples) == 2
    for example in examples:
        exec(example, {})
    assert cli("verify", "report.pdf", "--lab", "lab", "--json").json["ok"]

    with api.Lab("lab") as lab:
        case, qm = api.read_case(lab, "2026-001"), lab.session("qm", "a practice passphrase")
        assert (case.waiting_for, list(case.items), len(case.spectra)) == ("nothing", ["1"], 6)
        assert case.history == tuple(api.audit_entries(lab, case="2026-001"))
        Path("style").mkdir()
        Path("style/letterhead.html").write_text("{% if %}")
        with pytest.raises(api.InputError, match=r"letterhead\.html, line 1"):
            api.set_profile(qm, templates="style")
        assert api.set_profile(qm, paper="a4").body.paper == "a4"
        criteria = api.Criteria(false_association=0.3, false_exclusion=0.3, inconclusive=0.1, compounds=24)
        plan = api.plan_validation(qm, "routine", criteria, draws=2)
        assert not api.run_validation(qm, plan.body.id, "runs/validation.csv", simulated=True).body.shortfalls
        assert api.validation_pdf(lab, plan.body.id).startswith(b"%PDF")
        assert api.validate("suite", only="engine", session=qm).ok
        assert api.verify_pdf("suite/validation.pdf", lab).ok


@pytest.mark.parametrize("method", ["welch", "calibrated"])
def test_compare_is_the_commands(cli, method):
    settings = api.Settings(deciding=api.choose(method))
    result = api.compare(api.load_spectra(ISOMER), api.load_spectra(STANDARD), settings)
    printed = cli("compare", "-q", ISOMER, "-r", STANDARD, "--method", method, "--json").json
    assert result.verdict == "distinguishable"
    assert result.to_json() == {key: printed[key] for key in result.to_json()}
    assert "<svg" in api.plot_comparison(result, settings)[0]
    with pytest.raises(api.InputError, match="the settings that it was made with"):
        api.plot_comparison(result, api.Settings(deciding=api.choose("pca")))


def test_a_blank_that_holds_the_peak_is_found():
    found = api.check_blanks(["runs/blank.cdf", Path("runs/control-a.cdf")], api.load_spectra(ITEM))
    assert [blank.found for blank in found] == [False, True]


def test_files_are_inspected_converted_and_screened_as_by_the_commands(cli):
    assert as_json(api.inspect(ITEM)) == cli("inspect", ITEM, "--json").json
    written = api.convert(ITEM, "item.msp")
    assert [s.base_abundance for s in api.load_spectra("item.msp")] == [s.base_abundance for s in written]
    peaks = api.list_peaks("runs/item-1-a.cdf").peaks
    assert (
        as_json([asdict(peak) for peak in peaks]) == cli("peaks", "runs/item-1-a.cdf", "--json").json["peaks"]
    )
    model = api.published_model("alkanes")
    screened = api.screen("runs/item-*.cdf", api.load_spectra(STANDARD), window=0.3, noise_model=model)
    assert [run.finding for run in screened.runs] == ["indistinguishable"] * 3 + ["distinguishable"] * 3


def test_a_checked_sequence_gives_the_random_match_probability_of_each_match(tmp_path):
    vials = nights.bracketed(nights.blank(), nights.sample("K-1", nights.A))
    night = nights.write_night(tmp_path / "night", vials)
    runs = api.check_sequence(night.folder, night.worklist, nights.settings()).runs
    searched = [run for run in runs if run.role in ("sample", "control")]
    assert [run.role for run in searched] == ["control", "sample", "control"]
    for run in searched:
        (finding,) = run.survey.findings
        assert finding.result == "detected"
        assert finding.comparison.rmp is not None


def test_a_library_is_searched_and_evaluated_as_by_the_commands(cli):
    result = api.search(api.load_spectra(ISOMER), "runs/library.msp", api.SearchOptions(top=2))
    printed = cli("search", ISOMER, "--library", "runs/library.msp", "--top", 2, "--json").json
    assert [hit.to_json() for hit in result.hits[0]] == printed["results"][0]["hits"]
    assert (result.hits[0][0].name, result.library_sha256) == ("Simulated B", printed["library"]["sha256"])
    evaluated = api.evaluate_library([one for compound in "abcd" for one in simulated(compound, 3)])
    assert (evaluated.entries, evaluated.queries, evaluated.accuracy[0].correct) == (4, 8, 8)


def test_models_tables_and_calibrations_are_made_saved_and_used():
    standards = {f"s{number}": simulated(f"s{number}", 6) for number in range(20)}
    model = api.fit_noise_model(list(standards.values()))
    assert model.slope == pytest.approx(api.published_model("alkanes").slope, abs=0.05)
    assert len(api.check_normality(simulated("a", 12), ions=2).ions) == 2

    table, calibration = (
        api.table_from_library("runs/library.msp", "Own"),
        api.fit_calibration(standards, "Own"),
    )
    Path("table.json").write_bytes(table.to_bytes())
    Path("calibration.json").write_bytes(calibration.to_bytes())
    Path("counts.csv").write_text("m/z,count\n41,70\n43,80\n")
    assert (api.load_table("table.json"), api.load_calibration("calibration.json")) == (table, calibration)
    assert api.import_table("counts.csv", "Licensed", total=100).counts == (70, 80)
    runs, settings = simulated("a", 6), api.Settings(deciding=api.choose("calibrated"))
    result = api.compare(runs[:3], runs[3:], settings, table=table, calibration=calibration)
    assert (result.verdict, result.rmp.table) == ("indistinguishable", "Own")


def test_own_numbers_are_sorted_and_may_be_declared_counts():
    spectrum = api.make_spectrum([58, 41], [999, 10], counts=True)
    assert (spectrum.mz.tolist(), spectrum.abundance.tolist(), spectrum.has_counts) == (
        [41, 58],
        [10, 999],
        True,
    )
    assert not api.make_spectrum([58, 41], [999, 10]).has_counts


@pytest.mark.parametrize(
    ("mz", "abundance", "words"),
    [
        ([41, 58], [5, -1], "peak 2: the abundance .* is negative"),
        ([41, 58], [float("nan"), 1], "peak 1: .* not a finite number"),
        ([41, 58], [5], "one length"),
        ([], [], "not empty"),
        (["a"], [5], "must be numbers"),
    ],
)
def test_bad_numbers_are_refused(mz, abundance, words):
    with pytest.raises(api.InputError, match=words):
        api.make_spectrum(mz, abundance)


def test_a_path_or_a_spoiled_spectrum_is_refused_in_place_of_spectra():
    runs = simulated("a", 3)
    with pytest.raises(api.InputError, match="list of spectra"):
        api.compare(ITEM, runs)
    with pytest.raises(api.InputError, match="negative"):
        api.compare([replace(one, abundance=one.abundance - 5000) for one in runs], runs)

"""The cross-validated studies, and the calibrated test on the public data."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, VERDICTS, Context
from spectraseal.methods.calibrated import calibration
from spectraseal.methods.calibrated import fit as calibration_fit
from spectraseal.methods.matching import empirical
from spectraseal.methods.settings import Settings, choose
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation import calibrated_shipped
from spectraseal.validation.standards import Standard, Standards
from spectraseal.validation.studies import calibrated as calibrated_study
from spectraseal.validation.studies import ion_patterns as rmp_study
from tests.methods.calibrated.simulated import MZ, changed, compound, inject, spectra

SETTINGS = Settings(deciding=choose("calibrated"), mz_range=(40, 240))


@pytest.fixture(scope="module")
def study():
    """Five families of two isomers."""
    shapes = [changed(compound(number // 2), 1 + number % 2) for number in range(10)]
    members = (
        Standard(f"s{n}", f"s{n}", tuple(spectra(inject(shape, 6, n))), f"s{n}", f"family {n // 2}")
        for n, shape in enumerate(shapes)
    )
    standards = Standards(tuple(members), "simulated", simulated=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(calibrated_study, "_FIT_DRAWS", {1: 5, 2: 2})
        return standards, calibrated_study.scorer(standards, SETTINGS)


def test_no_pair_is_scored_by_a_calibration_that_saw_either_family(study):
    standards, score = study
    for pair in product(range(len(standards)), repeat=2):
        families = {standards.members[row].family for row in pair}
        unrelated = {member.compound for member in standards.members if member.family not in families}
        assert set(score.calibrations[frozenset(score.folds[list(pair)])].standards) == unrelated


def test_each_pair_is_judged_by_the_calibration_without_its_folds(study):
    standards, score = study
    stack = standards.stack(SETTINGS.mz_range, SETTINGS.bin_boundary)
    verdicts, _ = score(stack[:, :3], stack[:, 3:], Context(MZ))
    assert not (verdicts[standards.different_pairs()] == INDISTINGUISHABLE).any()

    fold = frozenset([int(score.folds[4])])
    strict = [
        one.model_copy(update={"statistic": (0.1,) * len(one.tail)})
        for one in score.calibrations[fold].limits
    ]
    spoilt = replace(
        score,
        calibrations=score.calibrations
        | {fold: score.calibrations[fold].model_copy(update={"limits": strict})},
    )
    rows = np.array([1, 4, 9])
    found, _ = spoilt(stack[rows, :3], stack[rows, 3:], Context(MZ), rows=rows)
    assert (found.diagonal() == INDISTINGUISHABLE).tolist() == [True, False, True]

    fold = frozenset(score.folds[[1, 9]].tolist())
    lax = [one.model_copy(update={"statistic": (1e9,) * len(one.tail)}) for one in strict]
    laxer = score.calibrations[fold].model_copy(update={"limits": lax})
    spoilt = replace(score, calibrations=score.calibrations | {fold: laxer})
    found, _ = spoilt(stack[rows, :3], stack[rows, 3:], Context(MZ), rows=rows)
    assert np.argwhere(found == INCONCLUSIVE).tolist() == [[0, 2], [2, 0]]


def test_likelihood_ratios_are_bounded_and_measured(study):
    findings = calibrated_study.likelihood_ratios(*study, draws=5)
    assert findings.observed["cllr.3v3"] == pytest.approx(np.log2(1 + 1 / 9), abs=1e-3)  # all at the bound
    assert findings.observed["misleading-different.3v3"] == 0
    assert all(series.y[0] == 100 and series.y[-1] == 0 for series in findings.plots[0].series)


def test_the_dependent_model_predicts_the_collisions_of_a_library_with_clusters():
    rng, library = np.random.default_rng(0), []
    for number in range(400):
        mz = 50.0 + np.flatnonzero(np.repeat([True, *(rng.random(10) < 0.5)], 4))
        fields = {"inchikey": f"{number:014d}-X-N"}
        library.append(
            Spectrum(mz, np.ones(len(mz)), fields=fields, acquisition=Acquisition(electron_energy=70))
        )
    _, figures = rmp_study.run(library, name="simulated")
    assert figures["dependent"]["predicted_matches"] == pytest.approx(figures["observed_matches"], rel=0.35)
    assert figures["independent"]["predicted_matches"] < 1e-5
    assert "understate" not in figures["text"]


def numbers_close(found, shipped):
    if isinstance(shipped, dict):
        return found.keys() == shipped.keys() and all(numbers_close(found[k], shipped[k]) for k in shipped)
    if isinstance(shipped, list):
        return len(found) == len(shipped) and all(map(numbers_close, found, shipped))
    return found == (pytest.approx(shipped, rel=2e-4) if isinstance(shipped, float) else shipped)


def test_the_documented_command_rebuilds_the_shipped_files(data_dir, tmp_path, monkeypatch):
    """Each design is fitted on its own, so 3 against 3 stands for all six, and the others are taken as shipped."""
    fit_limits = calibration_fit._fit_limits

    def largest_only(standards, design, draws):
        if design == (3, 3):
            return fit_limits(standards, design, draws)
        return calibration.shipped_calibration().limits_for(*design)

    monkeypatch.setattr(calibration_fit, "_fit_limits", largest_only)
    calibrated_shipped.main([str(data_dir), str(tmp_path)])
    shipped = calibration.shipped_calibration().to_json()
    assert numbers_close(json.loads((tmp_path / calibration.SHIPPED_FILE.name).read_bytes()), shipped)
    digests = empirical.SHIPPED_FILE
    assert (tmp_path / digests.name).read_text("ascii") == digests.read_text("ascii")


def test_rebuilding_without_the_datasets_is_refused(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        calibrated_shipped.main([str(tmp_path), str(tmp_path / "out")])
    assert "not supplied" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("questioned", "reference", "options", "verdict"),
    [
        ("CM1/28", "CM1/28", (), INDISTINGUISHABLE),
        ("Isomers/13", "Isomers/09", (), DISTINGUISHABLE),
        ("CM3/01", "Isomers/10", ("--other-series",), INCONCLUSIVE),
        ("CM3/17", "Isomers/14", ("--other-series",), INCONCLUSIVE),
        ("CM1/28", "CM1/09", ("--other-series",), DISTINGUISHABLE),
    ],
)
def test_nist_drugs_through_the_command(cli, data_dir, questioned, reference, options, verdict):
    sides = (
        "-q",
        data_dir / f"nist-minmax/{questioned}-0[123].txt",
        "-r",
        data_dir / f"nist-minmax/{reference}-0[456].txt",
    )
    result = cli("compare", "--method", "calibrated", *sides, *options, "--json").json
    assert result["verdict"] == VERDICTS[verdict]


def test_dodecane_on_another_instrument(cli, data_dir):
    first, *others = (f"{path}@2.26" for path in sorted((data_dir / "runs").glob("*.D")))
    result = cli(
        "compare", "--method", "calibrated", "-q", first, "-r", others[0], "-r", others[1], "--json"
    ).json
    assert result["verdict"] == "indistinguishable"
    assert "extraction-differs-from-calibration" in {note["code"] for note in result["notes"]}
    assert "TRIDECANE" in {name.upper() for name in result["empirical"]["names"]}
    assert result["rmp"]["log10_dependent"] > result["log10_rmp"]

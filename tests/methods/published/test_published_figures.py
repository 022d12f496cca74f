"""Figures from an independent implementation, on the NIST seized-drug replicates."""

import numpy as np
import pytest
from scipy import stats

from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, Context
from spectraseal.methods.engine import compare
from spectraseal.methods.noise.control import check_control
from spectraseal.methods.noise.fit import fit_matrices, fit_noise_model, noise_points
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.settings import choose
from tests.methods.builders import method

PRINTED = NoiseModel(slope=0.7642, intercept=-0.3675)


def test_the_noise_model_of_replicates_7_to_9(nist):
    model = fit_noise_model([nine[6:9] for nine in nist.spectra.values()], 150, (40, 550), 0.5)
    figures = (model.slope, model.intercept, model.fit.r_squared)
    assert figures == pytest.approx((0.7642, -0.3675, 0.6052), abs=5e-5)
    assert (model.fit.ions, model.fit.groups, model.n) == (17172, 144, 3)
    line = stats.linregress(*np.log10(noise_points(nist.stack[:, 6:9], 150)))
    assert (model.fit.slope_se, model.fit.intercept_se) == pytest.approx((line.stderr, line.intercept_stderr))


@pytest.mark.parametrize(
    ("test", "parameters", "exclusions", "associations"),
    [
        ("welch", {"weak_limit": 0}, 2, 101),
        ("welch", {"weak_limit": 0, "df_rounding": "up"}, 36, 5),
        ("welch", {"weak_limit": 0, "confidence": 99}, 62, 4),
        ("welch", {"weak_limit": 0, "sd": "replicates"}, 8, 20),
        ("minmax", {}, 1, 13),
        ("pca", {"confidence": 99}, 1, 8),
        ("pca", {}, 1, 25),
    ],
)
def test_the_fixed_split(nist, test, parameters, exclusions, associations):
    chosen, parsed = choose(test, parameters).resolve()
    context = Context(np.arange(40, 551), noise_model=fit_matrices(nist.stack[:, 6:9]))
    verdicts, _ = chosen.all_pairs(nist.stack[:, :3], nist.stack[:, 3:6], parsed, context)
    same = np.eye(144, dtype=bool)
    assert (verdicts[same] == DISTINGUISHABLE).sum() == exclusions
    assert (verdicts[~same] == INDISTINGUISHABLE).sum() == associations
    assert not (verdicts == INCONCLUSIVE).any()


@pytest.mark.parametrize(
    ("questioned", "reference", "discriminating", "pca_t"),
    [
        ("CM1/28", "CM1/28", (), 0.46),
        ("CM1/28", "CM1/09", (42, 43, 91, 110, 188, 231, 232, 245, 246), 146.25),
        ("Isomers/13", "Isomers/09", (56, 103, 119, 120, 144, 147, 148, 149, 150), 44.92),
        ("CM1/04", "CM1/14", (), 99.89),  # a false association of two isomers, which pca tells apart
    ],
)
def test_the_four_pairs(nist, questioned, reference, discriminating, pca_t):
    sides = nist.spectra[questioned][:3], nist.spectra[reference][3:6]
    result = compare(*sides, method("welch", "pca", bin_boundary=0.5), noise_model=PRINTED)
    assert result.discriminating_mz == discriminating
    assert result.verdict == ("distinguishable" if discriminating else "indistinguishable")
    assert (result.log10_rmp is None) == bool(discriminating)
    assert result.supporting[0].details["t"] == pytest.approx(pca_t, abs=0.005)
    assert result.disagreeing == (("pca",) if reference == "CM1/14" else ())


def test_how_often_a_control_fails_on_the_instrument_of_its_model(nist):
    model = fit_matrices(nist.stack[:, 6:9])
    results = [
        check_control(nine[:3], model) for nine in nist.spectra.values() if nine[0].base_abundance > 5000
    ]
    ratios = np.array([result.ratio for result in results])
    assert (len(ratios), (ratios > 3).sum(), (ratios < 1 / 3).sum()) == (140, 1, 16)

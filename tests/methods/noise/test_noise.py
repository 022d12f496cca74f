"""The noise model, its fit, the control check and the normality checks."""

from contextlib import suppress

import numpy as np
import pytest
from scipy import stats

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.engine import compare
from spectraseal.methods.noise.control import check_control
from spectraseal.methods.noise.fit import fit_matrices, fit_noise_model, fit_notes
from spectraseal.methods.noise.model import PUBLISHED, published_model
from spectraseal.methods.noise.normality import CHECKS, NormalityParameters, check_ion, check_normality
from tests.methods.builders import ALKANES, FIRST, acquired, codes, replicates, scaled, spectrum

RICH = dict(zip(range(40, 440), np.geomspace(500, 5e5, 400), strict=True))


def test_the_alkane_models_worked_numbers():
    assert ALKANES.sd(np.array(67640.0)) == pytest.approx(2381, abs=0.5)
    assert ALKANES.sd(np.array(66011.0)) == pytest.approx(2341.7, abs=0.05)
    assert ALKANES.sd(np.array(0.0)) == ALKANES.sd(np.array(150.0))


def test_the_five_published_models():
    models = [published_model(name) for name in PUBLISHED]
    assert [(m.slope, m.intercept, m.threshold, m.n) for m in models] == [
        (0.6900, 0.0440, 150, 3),
        (0.6922, 0.3238, 200, 3),
        (0.7139, 0.1086, 200, 2),
        (0.5327, 0.8107, 150, 3),
        (0.5123, 0.7482, 150, 2),
    ]
    assert published_model("salvinorin-instruments", 200).threshold == 200
    with pytest.raises(InputError, match="Choose from: alkanes"):
        published_model("nist")


def test_the_fit_uses_only_ions_that_vary_above_the_threshold_in_every_replicate():
    mean = np.array([1e3, 1e4, 1e5, 160, 5000])
    group = mean + np.outer([-1, 0, 1], 10**0.1 * mean**0.6 * [1, 1, 1, 1, 0])
    model = fit_matrices([group])
    assert (model.slope, model.intercept, model.fit.r_squared) == pytest.approx((0.6, 0.1, 1))
    assert (model.fit.ions, model.fit.abundance_range) == (3, pytest.approx((1e3, 1e5)))
    assert [note.code for note in fit_notes(model)] == ["small-fit"]


def test_the_fit_keeps_the_extraction_and_the_smallest_group():
    groups = [replicates(RICH, n=3 + seed, seed=seed, extraction="single scan") for seed in range(5)]
    model = fit_noise_model(groups)
    assert model.slope == pytest.approx(0.69, abs=0.02)
    assert (model.n, model.extraction, model.origin, fit_notes(model)) == (3, "single scan", "fitted", ())
    mixed = fit_noise_model([*groups, replicates(RICH, seed=9)])
    assert [note.code for note in fit_notes(mixed)] == ["mixed-extraction"]
    [note] = [n for n in compare(groups[0], groups[1], noise_model=mixed).notes if "extraction" in n.code]
    assert "not all taken from their runs in the same way" in note.text


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ([replicates(FIRST, n=1)], "At least 2"),
        ([[scaled(one) for one in replicates(FIRST)]], "no counts"),
        ([replicates(FIRST), replicates(FIRST)], "is the same as"),
        (
            [acquired(replicates(FIRST, seed=seed), instrument=f"MSD {seed}") for seed in (1, 2)],
            "more than one",
        ),
        ([replicates({57: 9000, 71: 30})], "Too few"),
        ([acquired(replicates(FIRST), mode="sim")], "selected-ion"),
    ],
)
def test_unusable_groups_are_refused(groups, message):
    with pytest.raises(RefusedError, match=message):
        fit_noise_model(groups)


@pytest.mark.parametrize("n", [3, 10])
@pytest.mark.parametrize(("noise", "passed"), [(1, True), (4, False), (0.25, False)])
def test_a_control_measures_the_change_in_scatter_whatever_its_size(n, noise, passed):
    model = fit_noise_model([replicates(RICH, seed=seed) for seed in range(5)])
    strong = {mz: size for mz, size in RICH.items() if size > 3000}
    result = check_control(replicates(strong, n=n, seed=7, noise=noise), model)
    assert result.ratio == pytest.approx(noise, rel=0.12)
    assert result.passed is passed


def test_a_control_needs_replicates_and_ions():
    with pytest.raises(RefusedError, match="At least 3"):
        check_control(replicates(FIRST, n=2), ALKANES)
    with pytest.raises(RefusedError, match="stronger standard"):
        check_control(replicates({57: 9000, 71: 5000}), ALKANES)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_the_normality_statistics_are_scipys():
    counts = np.random.default_rng(3).gamma(9, 1000, 30)
    ion = check_ion(57, counts, 95)
    expected = [
        stats.shapiro(counts).statistic,
        stats.anderson(counts).statistic,
        stats.kstest(counts, stats.norm(counts.mean(), counts.std(ddof=1)).cdf).statistic,
        stats.jarque_bera(counts).statistic,
    ]
    assert [ion.checks[name].statistic for name in CHECKS] == pytest.approx(expected)
    for name, key in (("anderson-darling", "ad"), ("lilliefors", "ks")):
        simulated = stats.goodness_of_fit(stats.norm, counts, statistic=key, rng=np.random.default_rng(0))
        assert ion.checks[name].p == pytest.approx(simulated.pvalue, abs=0.02)


def test_each_normality_check_rejects_normal_data_about_as_often_as_its_level_says():
    ions = [check_ion(57, counts, 90) for counts in np.random.default_rng(5).normal(1e4, 100, (600, 8))]
    for name in CHECKS:
        assert np.mean([ion.checks[name].p < 0.1 for ion in ions]) == pytest.approx(0.1, abs=0.035)


def test_normality_finds_the_skewed_ion():
    normal = stats.norm.ppf((np.arange(30) + 0.5) / 30)
    injections = [spectrum({43: 5e4 + 900 * z, 57: 5e4 + 2e4 * np.exp(z), 71: 900}) for z in normal]
    result = check_normality(injections)
    assert [(ion.mz, ion.passed) for ion in result.ions] == [(43, True), (57, False)]
    assert all(check.p < 0.05 for check in result.ions[1].checks.values())
    assert result.ions[0].r_squared == pytest.approx(1)
    assert (result.passed, result.table().marked, codes(result)) == (False, {1}, set())
    assert codes(check_normality(injections[:5])) == {"few-replicates"}
    with pytest.raises(RefusedError, match="nothing to check at m/z 71"):
        check_normality(injections, NormalityParameters(mz="43,71"))


def test_how_many_real_controls_fail_as_the_manual_says(nist):
    model = fit_noise_model([nine[6:] for nine in nist.spectra.values()])
    passed = []
    for nine in nist.spectra.values():
        with suppress(RefusedError):
            passed.append(check_control(nine[:3], model).passed)
    assert (passed.count(False), len(passed)) == (18, 143)

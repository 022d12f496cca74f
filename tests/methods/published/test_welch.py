import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from scipy import stats

from spectraseal.errors import RefusedError
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.published.welch.statistics import round_df
from tests.methods.builders import ALKANES, codes, run


def with_sd(*ions):
    """Three replicates with each ion's mean and sd."""
    return [[mean + step * sd for mean, sd in ions] for step in (-1, 0, 1)]


@pytest.mark.parametrize(("rounding", "expected"), [("down", [0.0587, 0.0652]), ("up", [0.0291, 0.0464])])
def test_the_papers_decane_ions(rounding, expected):
    first, second = with_sd((97632, 0), (585, 23), (417, 62)), with_sd((96971, 0), (385, 83), (296, 37))
    outcome = run("welch", first, second, {"df_rounding": rounding})
    assert outcome.details["ions"]["p"][1:] == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(("rounding", "counts"), [("down", 16260), ("up", 1010)])
def test_the_detection_limit_under_the_alkane_model(rounding, counts):
    def against_nothing(size):
        return run("welch", [[97000, size]], [[97000, 0]], {"df_rounding": rounding}, noise_model=ALKANES)

    limits = against_nothing(0).details["detection_limit"]
    limit = limits["questioned"]["counts"]
    assert limit == pytest.approx(counts, abs=5)
    assert limits["reference"]["counts"] == pytest.approx(limit)
    assert against_nothing(limit * 0.9999).verdict == "indistinguishable"
    assert {against_nothing(size).verdict for size in np.geomspace(limit * 1.0001, 97000, 9)} == {
        "distinguishable"
    }


def test_the_detection_limits_against_a_library_spectrum():
    def against(questioned, reference):
        return run(
            "welch",
            [[97000, questioned]],
            [[100, reference]],
            noise_model=ALKANES,
            reference_has_counts=False,
        )

    limits = against(0, 0).details["detection_limit"]
    extra, missing = limits["questioned"]["counts"], limits["reference"]["percent"]
    assert limits["reference"]["counts"] is None
    assert [bool(against(extra * f, 0).discriminating_mz) for f in (0.999, 1.001)] == [False, True]
    assert [bool(against(0, missing * f).discriminating_mz) for f in (0.999, 1.001)] == [False, True]


def test_with_replicate_sd_the_limit_is_a_relative_sd():
    def against_nothing(sd):
        return run("welch", with_sd((97000, 900), (10000, sd)), with_sd((97000, 900), (0, 0)))

    rsd = against_nothing(1).details["detection_limit"]["questioned"]["largest_rsd_percent"]
    assert rsd == pytest.approx(5.48, abs=0.005)
    assert [bool(against_nothing(100 * rsd * f).discriminating_mz) for f in (0.999, 1.001)] == [True, False]
    assert against_nothing(900).details["detection_limit"]["questioned"]["counts"] == pytest.approx(10000)


def test_an_association_that_could_not_have_failed_is_flagged():
    loose = NoiseModel(slope=1.0, intercept=-0.3)
    outcome = run("welch", [[90000, 80000]], [[90000, 0]], noise_model=loose)
    assert outcome.verdict == "indistinguishable"
    assert codes(outcome) == {"low-power"}
    assert outcome.details["detection_limit"]["questioned"]["percent"] is None


sides = st.integers(2, 7).flatmap(
    lambda n: st.lists(st.lists(st.integers(1, 10**7), min_size=4, max_size=4), min_size=n, max_size=n)
)


@settings(max_examples=100, deadline=None, derandomize=True, database=None)
@given(sides, sides, st.sampled_from([80, 95, 99.9]))
@pytest.mark.filterwarnings("ignore:Precision loss")
def test_unrounded_it_is_scipys_welch_test(first, second, confidence):
    a, b = (np.array(side) / np.mean(side, axis=0).max() for side in (first, second))
    assume((np.ptp(a, axis=0) + np.ptp(b, axis=0) > 0).all())
    expected = stats.ttest_ind(a, b, equal_var=False)
    outcome = run("welch", first, second, {"df_rounding": "none", "confidence": confidence, "weak_limit": 0})
    ions = outcome.details["ions"]
    assert ions["t"] == pytest.approx(np.abs(expected.statistic), rel=1e-6, abs=1e-4)
    assert ions["df"] == pytest.approx(expected.df, rel=1e-6)
    assert ions["p"] == pytest.approx(expected.pvalue, rel=1e-5, abs=1e-4)
    assert list(outcome.discriminating_mz) == list(
        40 + np.flatnonzero(expected.pvalue < 1 - confidence / 100)
    )


def test_against_one_scaled_spectrum_it_is_scipys_one_sample_test():
    counts = np.array([[90000, 31000, 900], [93000, 30000, 1000], [88000, 29500, 950], [91000, 30400, 970]])
    outcome = run("welch", counts, [[999, 340, 30]], reference_has_counts=False)
    expected = stats.ttest_1samp(counts / counts.mean(axis=0).max(), np.array([999, 340, 30]) / 999)
    assert outcome.details["form"] == "one-sample"
    assert outcome.details["ions"]["df"] == [3, 3, 3]
    assert outcome.details["ions"]["p"] == pytest.approx(expected.pvalue)
    assert outcome.discriminating_mz == (42,)


def test_rounding_forgives_floating_point_error():
    df = np.array([4 - 1e-12, 2 + 1e-12, 2.5])
    assert round_df(df, "down").tolist() == [4, 2, 2]
    assert round_df(df, "up").tolist() == [4, 2, 3]


def test_with_no_variance_equal_means_pass_and_unequal_means_fail():
    side = np.array([[90000.1, 30000.7, 100.3]] * 3)
    assert run("welch", side, side * 3.3).verdict == "indistinguishable"
    outcome = run("welch", side, side + np.array([0, 0, 1]))
    assert outcome.discriminating_mz == (42,)
    assert outcome.statistic is None


def test_the_models_n_holds_however_many_were_injected():
    one, five = (run("welch", [[9e4, 3e4]] * n, [[9e4, 2e4]] * n, noise_model=ALKANES) for n in (1, 5))
    assert one.details["n"] == [3, 3]
    assert one.details["ions"]["t"] == pytest.approx(five.details["ions"]["t"])


def test_a_weak_spectrum_is_inconclusive_and_keeps_its_numbers():
    sides = with_sd((4999, 5), (2000, 5)), with_sd((90000, 50), (100, 5))
    weak = run("welch", *sides)
    assert (weak.verdict, weak.discriminating_mz) == ("inconclusive", (41,))
    assert {level["verdict"] for level in weak.details["levels"]} == {"inconclusive"}
    assert run("welch", *sides, {"weak_limit": 0}).verdict == "distinguishable"
    assert run("welch", *sides, {"weak_limit": 4999}).verdict == "distinguishable"


def test_the_levels_bracket_the_smallest_p_value():
    details = run("welch", with_sd((97632, 0), (585, 23)), with_sd((96971, 0), (385, 83))).details
    assert details["p_range"] == pytest.approx([0.0587, 1], abs=5e-5)
    assert (details["highest_discriminating"], details["lowest_associating"]) == (90, 95)
    assert [level["discriminating_ions"] for level in details["levels"]] == [1, 1, 0, 0, 0, 0]


def test_the_discriminating_ions_are_characterised():
    first, second = np.zeros((2, 3, 120))
    first[:, 0] = second[:, 0] = 1e5
    first[:, [1, 89, 90, 109]] = 5000, 5001, 20000, 100  # m/z 41, 129, 130, 149
    kinds = run("welch", first, second, molecular_ion=149).details["discriminating"]
    assert kinds == {
        "even_share": 0.25,
        "low_abundance_share": 0.5,
        "high_mass_share": 0.5,
        "molecular_ion": True,
    }
    assert run("welch", first, second, molecular_ion=150).details["discriminating"]["molecular_ion"] is False


def test_it_needs_a_standard_deviation():
    with pytest.raises(RefusedError, match="single injection gives none"):
        run("welch", with_sd((9e4, 9)), [[9e4]])
    with pytest.raises(RefusedError, match="no noise model"):
        run("welch", with_sd((9e4, 9)), with_sd((9e4, 9)), {"sd": "model"})

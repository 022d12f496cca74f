"""The min-max, score-threshold, PCA, ion-ratio and 10% tests, on cases worked by hand."""

import numpy as np
import pytest

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.settings import choose
from tests.methods.builders import codes, run


def at_angles(*degrees):
    """Two-ion spectra whose cosine is that of the angle between them."""
    return [[1e5 * np.cos(angle), 1e5 * np.sin(angle)] for angle in np.radians(degrees)]


def cos(degrees):
    return np.cos(np.radians(degrees))


def test_minmax_holds_the_worst_replicate_against_the_best_match():
    outcome = run("minmax", at_angles(10, 12, 15), at_angles(25, 26))
    assert outcome.verdict == "distinguishable"
    assert outcome.details["index"] == pytest.approx(1 - (cos(5) - cos(10)))
    assert (
        run("minmax", at_angles(10, 12, 15), at_angles(25, 26), {"threshold": 0.98}).verdict
        == "indistinguishable"
    )


def test_the_median_variant_withstands_one_poor_replicate():
    sides = at_angles(1, 30, 31, 32, 33), at_angles(45, 46)
    assert run("minmax", *sides).details["index"] == 1
    assert run("minmax", *sides, {"within": "median"}).verdict == "distinguishable"


def test_rounding_error_does_not_tell_copies_apart():
    for seed in range(20):
        side = np.random.default_rng(seed).uniform(1, 1e5, (1, 50)).repeat(3, axis=0)
        for test in ("minmax", "pca", "ion-ratio"):
            assert run(test, side, side * 1.7).verdict == "indistinguishable"
        assert run("score-threshold", side, side * 1.7, {"threshold": 1}).verdict == "indistinguishable"


@pytest.mark.parametrize(("test", "least"), [("minmax", 2), ("pca", 3)])
def test_too_few_replicates_are_refused(test, least):
    with pytest.raises(RefusedError, match=f"at least {least} injections"):
        run(test, at_angles(1, 2, 3), at_angles(1, 2, 3)[: least - 1])


def test_only_symmetric_scores_are_accepted():
    with pytest.raises(InputError, match="not a symmetric"):
        choose("minmax", {"score": "identity-reverse"})
    with pytest.raises(InputError, match="published"):
        choose("minmax", {"score": "aligned"})


@pytest.mark.parametrize(
    ("angle", "verdict"), [(10, "indistinguishable"), (11, "inconclusive"), (29, "distinguishable")]
)
def test_the_score_threshold_has_a_gray_area(angle, verdict):
    assert run("score-threshold", np.square(at_angles(5)), np.square(at_angles(5 + angle))).verdict == verdict


def test_the_cosines_thresholds_are_not_lent_to_other_scores():
    with pytest.raises(InputError, match="only root-cosine"):
        choose("score-threshold", {"score": "identity"})
    assert choose("score-threshold", {"score": "identity", "threshold": "0.9"}).parameters["gray_from"] == 0.9
    with pytest.raises(InputError, match="at most 1"):
        choose("score-threshold", {"threshold": 900})


def test_pca_on_two_ions_is_the_pooled_t_test_of_one_share():
    first, second = ([[share, 100 - share] for share in side] for side in ((59, 60, 61), (49, 50, 51)))
    outcome = run("pca", first, second)
    assert outcome.details["t"] == pytest.approx(10 * np.sqrt(1.5))
    assert (outcome.verdict, outcome.details["df"], codes(outcome)) == ("distinguishable", 4, set())
    assert codes(run("pca", np.array(first) * 2.1, second)) == {"unequal-amounts"}


def test_pca_tells_apart_sides_with_no_scatter():
    assert run("pca", [[6, 4]] * 3, [[5, 5]] * 3).verdict == "distinguishable"


@pytest.mark.parametrize(("size", "tolerance"), [(51, 10), (50, 15), (21, 15), (20, 20), (11, 20), (10, 50)])
@pytest.mark.parametrize("sign", [1, -1])
def test_each_ion_ratio_window_includes_its_edge(size, tolerance, sign):
    def verdict(shift):
        return run("ion-ratio", [[100, size * (1 + sign * shift / 100)]], [[100, size]], {"ions": 2}).verdict

    assert (verdict(tolerance), verdict(tolerance + 0.01)) == ("indistinguishable", "distinguishable")


def test_ion_ratio_checks_the_largest_or_the_named_ions():
    sides = [[100, 60, 40, 30, 20, 0]], [[100, 60, 40, 30, 5, 0]]
    assert run("ion-ratio", *sides).verdict == "indistinguishable"
    assert run("ion-ratio", *sides, {"mz": "44, 41"}).discriminating_mz == (44,)
    assert run("ion-ratio", *sides, {"mz": "45"}).verdict == "inconclusive"
    with pytest.raises(RefusedError, match="outside the compared"):
        run("ion-ratio", *sides, {"mz": "91"})


@pytest.mark.parametrize(
    ("questioned", "context", "verdict", "failing"),
    [
        ([1e5, 2e3, 0, 0], {}, "indistinguishable", ()),
        ([1e5, 900, 0, 0], {}, "distinguishable", (41,)),
        ([1e5, 5e4, 1e4, 0], {}, "indistinguishable", ()),
        ([1e5, 5e4, 1.1e4, 0], {}, "distinguishable", (42,)),
        ([1e5, 5e4, 0, 200], {"molecular_ion": 43}, "indistinguishable", ()),
        ([1e5, 5e4, 0, 0], {"molecular_ion": 43}, "distinguishable", (43,)),
        ([1e4, 5e3, 0, 0], {"molecular_ion": 43}, "inconclusive", ()),  # it would be 50 counts
        ([1e5, 5e4, 0, 0], {"in_blank": True}, "inconclusive", ()),
        ([1400, 700, 0, 0], {}, "inconclusive", ()),
    ],
)
def test_the_ten_percent_rule(questioned, context, verdict, failing):
    outcome = run("ten-percent", [questioned], [[1e5, 5e4, 0, 500]], **context)
    assert (outcome.verdict, outcome.discriminating_mz) == (verdict, failing)


def test_the_ten_percent_rule_says_what_it_could_not_check():
    side = [[1e5, 5e4]]
    assert codes(run("ten-percent", side, side)) == {"blank-unchecked", "molecular-ion-unchecked"}
    assert codes(run("ten-percent", side, side, molecular_ion=41, in_blank=False)) == set()

import numpy as np
import pytest
from scipy.stats import beta

from spectraseal.validation.bounds import compound_rate, pair_rate
from spectraseal.validation.draws import replicate_order, uniform


def every_pair(compounds, draws=100):
    return draws * (1 - np.eye(compounds, dtype=np.int64))


def test_no_errors_gives_the_exact_bound_on_compounds_however_many_draws():
    for draws in (1, 1000):
        rate = compound_rate(np.zeros(30, int), np.full(30, draws))
        assert (rate.bound, rate.units, rate.comparisons) == ("exact on compounds", 30, 30 * draws)
        assert rate.upper == pytest.approx(1 - 0.05 ** (1 / 30), abs=1e-6)


def test_no_false_association_is_bounded_on_pairs_that_share_no_compound():
    rate = pair_rate(np.zeros((21, 21), int), every_pair(21))
    assert rate.upper == pytest.approx(1 - 0.05 ** (1 / 10), abs=1e-6)


def test_compounds_that_always_fail_give_at_least_the_clopper_pearson_bound():
    events = np.array([100] * 3 + [0] * 47)
    assert compound_rate(events, np.full(50, 100)).upper >= beta.ppf(0.95, 4, 47) - 1e-9


def test_errors_that_gather_in_a_few_compounds_widen_the_bound():
    gathered, spread = np.zeros((60, 60), int), np.zeros((60, 60), int)
    gathered[:6, :6] = every_pair(6)
    spread[np.arange(0, 60, 2), np.arange(1, 60, 2)] = 100
    first, second = (pair_rate(events, every_pair(60)) for events in (gathered, spread))
    assert first.events == second.events
    assert first.bound == "resampled by compound"
    assert first.upper > 1.3 * second.upper > second.rate


@pytest.mark.parametrize("compounds", [4, 12, 100])
def test_a_first_error_never_tightens_a_bound(compounds):
    events, comparisons = np.zeros((compounds, compounds), int), every_pair(compounds)
    clean = pair_rate(events, comparisons).upper, compound_rate(events[0], comparisons.max(axis=0)).upper
    events[0, 1] = 1
    assert pair_rate(events, comparisons).upper >= clean[0]
    assert compound_rate(events[0], comparisons.max(axis=0)).upper >= clean[1]


def test_the_bound_on_pairs_covers_the_true_rate_of_a_simulated_population():
    """Compounds fall into 40 kinds, and two of one kind are always confused: the true rate is 1 in 40."""
    covered = 0
    for study in range(100):
        kind = (uniform((50,), study) * 40).astype(int)
        covered += pair_rate((kind[:, None] == kind) * every_pair(50, 1), every_pair(50, 1)).upper >= 1 / 40
    assert covered >= 95


def test_a_draw_uses_each_replicate_once_and_none_that_a_standard_lacks():
    order = replicate_order([10, 6], draw=0)
    assert sorted(order[0]) == list(range(10))
    assert sorted(order[1, :6]) == list(range(6))
    assert order.tolist() != replicate_order([10, 6], draw=1).tolist()

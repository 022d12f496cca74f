import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import beta

from spectraseal.validation import bounds
from spectraseal.validation.bounds import compound_rate, pair_rate
from spectraseal.validation.draws import replicate_order
from spectraseal.validation.studies import coverage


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


def test_compounds_that_always_fail_give_the_clopper_pearson_bound():
    events = np.array([100] * 3 + [0] * 47)
    assert compound_rate(events, np.full(50, 100)).upper == pytest.approx(beta.ppf(0.95, 4, 47), abs=1e-6)


def test_one_compound_run_very_often_does_not_stand_in_for_others():
    lopsided = compound_rate(np.zeros(30, int), np.array([10_000] + [2] * 29))
    assert lopsided.upper > 0.9


def test_197_false_associations_in_many_compounds_bound_no_tighter_than_3_in_few():
    few, many = np.zeros((2, 142, 142), int)
    few[0, 1] = 3
    many.flat[np.flatnonzero(every_pair(142))[::100][:197]] = 1
    none, three, more = (pair_rate(events, every_pair(142)) for events in (0 * few, few, many))
    assert (three.events, more.events) == (3, 197)
    assert none.upper < three.upper < more.upper


@settings(max_examples=25, deadline=None)
@given(st.integers(2, 40), st.integers(0, 2**32), st.floats(0.2, 1))
def test_no_added_error_ever_tightens_a_bound(compounds, seed, density):
    random = np.random.default_rng(seed)
    comparisons = every_pair(compounds, 1) * random.integers(1, 5, (compounds, compounds))
    comparisons *= random.random(comparisons.shape) < density
    events, bounds = np.zeros_like(comparisons), []
    errors = random.permutation(np.repeat(np.arange(comparisons.size), comparisons.ravel()))
    for batch in np.split(errors, [0, 1, 2, 3, 5, 8, 20, 50, 200]):
        np.add.at(events.reshape(-1), batch, 1)
        by_compound = compound_rate(events.sum(axis=1), comparisons.sum(axis=1))
        bounds.append((pair_rate(events, comparisons).upper, by_compound.upper))
    assert (np.diff(bounds, axis=0) >= 0).all()


def test_a_draw_uses_each_replicate_once_and_none_that_a_standard_lacks():
    order = replicate_order([10, 6], draw=0)
    assert sorted(order[0]) == list(range(10))
    assert sorted(order[1, :6]) == list(range(6))
    assert order.tolist() != replicate_order([10, 6], draw=1).tolist()


def test_the_simulation_of_coverage_passes_the_bound_and_fails_one_that_counts_comparisons(monkeypatch):
    def least():
        inputs = {"coverage": {"studies": 200, "compounds": [30], "rates": [0.05, 0.2]}}
        return min(coverage.run(inputs, None).observed.values())

    assert least() >= 0.93
    monkeypatch.setattr(bounds, "_effective", lambda shares: shares.sum())
    assert least() < 0.8

"""What holds for every registered test. A new test is covered as soon as it is registered."""

import json

import numpy as np
import pytest
import rfc8785

from spectraseal.methods.base import VERDICTS, ComparisonTest, Context, Outcome
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.engine import compare
from spectraseal.methods.registry import TESTS
from spectraseal.methods.settings import choose
from tests.methods.builders import ALKANES, FIRST, SECOND, method, replicates

VARIANTS = [(name, {}) for name in TESTS] + [
    ("welch", {"df_rounding": "up"}),
    ("welch", {"df_rounding": "none", "confidence": 95}),
    ("welch", {"sd": "replicates"}),
    ("minmax", {"within": "median", "score": "identity"}),
    ("ion-ratio", {"mz": "43,44,60"}),
]


def stacks(n1, n2):
    """Ten simulated compounds, from near twins to strangers, one of them weak and one with no scatter."""
    rng = np.random.default_rng(1)
    parent = np.exp(rng.uniform(3, 12, 40)) * (rng.random(40) > 0.2)
    exact = parent * np.exp(rng.normal(size=(10, 40)) * np.geomspace(0.005, 2, 10)[:, None])
    exact[3] *= 0.01
    sd = ALKANES.sd(exact) * (exact > 0)
    sd[5] = 0
    return [np.abs(rng.normal(exact[:, None], sd[:, None], (10, n, 40))) for n in (n1, n2)]


def assert_fast_form_agrees(name, parameters, first, second, context):
    test, parsed = choose(name, parameters).resolve()
    verdicts, statistics = test.all_pairs(first, second, parsed, context)
    plain_verdicts, plain_statistics = ComparisonTest.all_pairs(test, first, second, parsed, context)
    assert verdicts.tolist() == plain_verdicts.tolist()
    assert len(np.unique(verdicts)) > 1
    if name == "tolerance":  # whose fast form does not measure a pair that differs outright
        measured = np.isfinite(statistics)
        assert statistics[measured] == pytest.approx(plain_statistics[measured], abs=1e-6)
    elif name != "calibrated":  # whose fast form only bounds the statistic of distant pairs
        assert statistics == pytest.approx(plain_statistics, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(("name", "parameters"), VARIANTS)
def test_all_pairs_agrees_with_run(name, parameters):
    context = Context(np.arange(40, 80), noise_model=ALKANES, molecular_ion=70)
    assert_fast_form_agrees(name, parameters, *stacks(3, 4), context)


@pytest.mark.parametrize("sd", ["model", "replicates"])
def test_all_pairs_agrees_with_the_one_sample_test(sd):
    context = Context(np.arange(40, 80), noise_model=ALKANES, reference_has_counts=False)
    assert_fast_form_agrees("welch", {"sd": sd}, *stacks(3, 1), context)


@pytest.mark.parametrize("name", TESTS)
def test_all_pairs_agrees_with_run_on_real_isomers(nist, name):
    rows = [row for row, code in enumerate(nist.spectra) if code.startswith("Isomers")][:9]
    context = Context(np.arange(40, 551), noise_model=ALKANES)
    assert_fast_form_agrees(name, {}, nist.stack[rows, :3], nist.stack[rows, 3:6], context)


@pytest.mark.parametrize("name", TESTS)
@pytest.mark.parametrize(("other", "verdict"), [(FIRST, VERDICTS[0]), (SECOND, VERDICTS[1])])
def test_a_result_can_be_recorded_and_then_explained(name, other, verdict):
    settings = method(name)
    result = compare(
        replicates(FIRST, noise=0.2), replicates(other, seed=4, noise=0.2), settings, noise_model=ALKANES
    )
    assert result.verdict == verdict
    stored = Comparison.model_validate(json.loads(rfc8785.dumps(result.model_dump())))
    assert stored.to_json() == result.to_json()

    test, parameters = settings.deciding.resolve()
    explanation = test.explain(stored.deciding, parameters)
    assert explanation == test.explain(result.deciding, parameters)
    assert explanation.facts and explanation.plots and explanation.tables
    for series in explanation.plots[0].series:
        assert len(series.x) == len(series.y)
        assert np.isfinite([series.x, series.y]).all()
    for table in explanation.tables:
        assert {len(row) for row in table.rows} == {len(table.header)}


@pytest.mark.parametrize("name", TESTS)
def test_a_test_that_was_not_applied_can_be_explained(name):
    test, parameters = choose(name).resolve()
    assert not test.explain(
        Outcome(test=name, verdict="inconclusive", reason="Not applied."), parameters
    ).plots


@pytest.mark.parametrize("name", TESTS)
def test_written_out_parameters_mean_the_same(name):
    assert choose(name, choose(name).parameters) == choose(name)

import numpy as np
import pytest

from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE
from spectraseal.methods.published.welch.decision import Welch
from spectraseal.methods.registry import TESTS
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.validation.studies import error_rates, thresholds
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.suite.protocol import load_protocol
from spectraseal.validation.suite.shipped_rates import key_of, load_shipped, same_figures
from spectraseal.validation.tally import Dealt, DrawDesign, Tally
from tests.validation.standards import alkanes, standards_of


def test_each_verdict_is_counted_under_its_kind_of_pair():
    groups = alkanes((10, 11, 12))
    groups["C12"] = alkanes((12,), base_peak=3000)["C12"]
    standards = standards_of({**groups, "C10 again": groups["C10"]}, same={"C10 again": "C10"})
    verdicts = np.full((4, 4), DISTINGUISHABLE, dtype=np.int8)  # so C11 is excluded, and C10 across series
    verdicts[0, 0] = verdicts[3, 3] = verdicts[0, 1] = INDISTINGUISHABLE
    verdicts[2, :] = INCONCLUSIVE
    tally, stack = Tally(standards, (40, 550), 0.649), standards.stack((40, 550), 0.649)
    tally.add(verdicts, Dealt.of(stack), Dealt.of(stack))
    rates = tally.rates(basis_of(Settings()), DrawDesign(draws=1))

    def seen(rate):
        return rate.events, rate.comparisons

    assert rates.compounds == 3
    assert seen(rates.false_association) == (1, 10)
    assert seen(rates.false_exclusion) == seen(rates.inconclusive_same) == (1, 4)
    assert seen(rates.inconclusive_different) == (3, 10)
    assert seen(rates.cross_series_false_exclusion) == (2, 2)
    assert [(pair.first, pair.second, *seen(pair)) for pair in rates.confused] == [("C10", "C11", 1, 2)]
    assert [(band.low, *seen(band.false_association)) for band in rates.by_abundance] == [
        (0, 0, 6),
        (50_000, 1, 4),
    ]


@pytest.fixture(scope="module")
def small_study():
    """Two draws of simulated alkanes, watching which spectra are fitted and which are scored."""
    groups = alkanes(range(10, 19), injections=10)
    materials, fitted, scored = Materials(), {}, []
    materials.nist = standards_of(
        {**groups, "C10 again": alkanes((10,), 10, 300_000)["C10"]}, {"C10 again": "C10"}
    )
    fit, all_pairs = error_rates.fit_matrices, Welch.all_pairs

    def rows(*stacks):
        return {row.tobytes() for stack in stacks for side in stack for row in side}

    def watched_fit(stack, threshold):
        model = fit(stack, threshold)
        fitted[model.slope] = rows(stack)
        return model

    def watched_pairs(self, questioned, reference, parameters, context):
        scored.append((context.noise_model, rows(questioned), rows(reference)))
        return all_pairs(self, questioned, reference, parameters, context)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(error_rates, "fit_matrices", watched_fit)
        patch.setattr(error_rates, "_SAMPLED", 1)
        patch.setattr(thresholds, "thresholds_from", lambda *_: (0.984, 0.88))
        patch.setattr(Welch, "all_pairs", watched_pairs)
        findings = error_rates.run({**load_protocol("error-rates").inputs, "draws": 2}, materials)
    return findings, materials, fitted, scored


def test_no_spectrum_is_both_fitted_and_scored_or_on_both_sides(small_study):
    *_, fitted, scored = small_study
    assert any(model for model, _, _ in scored)
    for model, questioned, reference in scored:
        assert not questioned & reference
        assert model is None or not fitted[model.slope] & (questioned | reference)


def test_every_test_is_measured_in_each_design_that_it_allows(small_study):
    findings, materials, *_ = small_study
    designs = {(rates.basis.label, rates.design) for rates in materials.rates}
    assert {rates.basis.test for rates in materials.rates} == set(TESTS)
    assert ("welch, noise model", "1 against 1") in designs
    assert ("pca", "1 against 3") not in designs
    assert findings.observed["agreement"] == 0
    assert ("welch+minmax, noise model", "3 against 3") in designs
    assert {key_of(rates) for rates in materials.rates} <= set(findings.observed["shipped"])  # other data
    assert 2 * sum(bool(rates.retention) for rates in materials.rates) == len(materials.rates)


def test_a_changed_bound_differs_from_the_shipped_file_and_a_changed_name_does_not():
    rates = next(rates for rates in load_shipped().rates if rates.confused)
    tighter = rates.false_association.model_copy(update={"upper": rates.false_association.upper - 1e-6})
    renamed = (rates.confused[0].model_copy(update={"first": "CM1/01"}), *rates.confused[1:])
    assert not same_figures(rates, rates.model_copy(update={"false_association": tighter}))
    assert same_figures(rates, rates.model_copy(update={"confused": renamed}))


def test_the_shipped_rates_of_a_fast_test_are_what_the_real_spectra_give(nist, monkeypatch):
    fast = error_rates.Variant(Settings(deciding=choose("ion-ratio")), with_model=False)
    monkeypatch.setattr(error_rates, "_variants", lambda _: [fast])
    monkeypatch.setattr(error_rates, "_against_published", lambda *_: {})
    materials = Materials()
    materials.nist = nist
    error_rates.run({**load_protocol("error-rates").inputs, "designs": [[3, 3]]}, materials)
    assert [rates in load_shipped().rates for rates in materials.rates] == [True, True]

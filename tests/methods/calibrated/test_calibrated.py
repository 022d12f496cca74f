import json

import numpy as np
import pytest
import rfc8785

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.base import VERDICTS, Context, Outcome
from spectraseal.methods.calibrated.rule import CalibratedParameters
from spectraseal.methods.calibrated.scatter import measure, variance_at
from spectraseal.methods.settings import choose
from spectraseal.reports.wording import OVERSTATED
from tests.methods.calibrated.simulated import MZ, TEST, changed, codes, compound, inject, run

SHAPE = compound(1)
THREE = inject(SHAPE, 3, 1)


def ratio(outcome):
    return outcome.details["likelihood"]["log10_ratio"]


def test_the_noise_curve_is_recovered_and_injection_size_is_not_noise():
    sides = measure(
        np.array([inject(compound(seed, fall=1.8), 3, seed, threshold=0) for seed in range(60)]), 150
    )
    level = np.array([[2_000.0, 20_000.0]])
    true = 400 + 5 * level + (0.01 * level) ** 2
    assert np.median(variance_at(sides.curve, level) / true, axis=0) == pytest.approx(1, abs=0.4)


@pytest.mark.parametrize("design", [(1, 1), (1, 2), (3, 1), (2, 2), (3, 3), (4, 10)])
def test_any_number_of_injections_associates_a_compound_and_excludes_another(design):
    questioned = inject(SHAPE, design[0], 2)
    assert run(questioned, inject(SHAPE, design[1], 3)).verdict == "indistinguishable"
    assert run(questioned, inject(compound(2), design[1], 3)).verdict == "distinguishable"


def test_an_isomer_is_excluded_on_the_ions_that_differ():
    outcome = run(THREE, inject(changed(SHAPE, 1.6), 3, 2))
    assert outcome.verdict == "distinguishable"
    assert set(outcome.discriminating_mz) == set(MZ[np.argsort(-SHAPE)[[2, 4, 6]]])
    assert ratio(outcome) < 0 < ratio(run(THREE, inject(SHAPE, 3, 2)))


def test_the_statistic_is_the_mean_of_the_three_largest_recorded_differences():
    outcome = run(THREE, inject(changed(SHAPE, 1.2), 3, 2))
    assert outcome.statistic == pytest.approx(
        np.sort(np.abs(outcome.details["ions"]["z"]))[-3:].mean(), abs=1e-5
    )


def test_a_growing_difference_passes_through_the_inconclusive_zone():
    verdicts = [run(THREE, inject(changed(SHAPE, f), 3, 2)).verdict for f in np.arange(1, 1.3, 0.01)]
    assert list(dict.fromkeys(verdicts)) == ["indistinguishable", "inconclusive", "distinguishable"]


def test_higher_confidence_raises_the_exclusion_limit():
    limits = [run(THREE, THREE, {"confidence": c}).details["exclusion_limit"] for c in (95, 99, 99.7, 99.99)]
    assert limits == sorted(set(limits))
    assert "limit-extrapolated" in codes(run(THREE, THREE, {"confidence": 99.99}))


@pytest.mark.parametrize("parameters", [{"confidence": 0.997}, {"confidence": 99.999}, {"inconclusive": -1}])
def test_parameters_outside_the_calibration_are_refused(parameters):
    with pytest.raises(InputError):
        choose("calibrated", parameters)


@pytest.mark.parametrize("gain", [1e-3, 1e4])
def test_the_unit_of_abundance_does_not_matter_but_is_reported(gain):
    other = inject(changed(SHAPE, 1.15), 3, 2)
    scaled = run(THREE * gain, other * gain, threshold=150 * gain)
    assert scaled.statistic == pytest.approx(run(THREE, other).statistic, rel=1e-5)
    assert "counts-outside-calibration" in codes(scaled)


@pytest.mark.parametrize("noise", [0.1, 1, 5])
def test_the_replicates_set_the_noise(noise):
    found = [run(inject(SHAPE, 3, s, noise), inject(SHAPE, 3, s + 50, noise)).verdict for s in range(20)]
    assert found == ["indistinguishable"] * 20


def test_noise_that_could_hide_a_large_ion_is_inconclusive_and_gets_no_ratio():
    weak = compound(1, base=3_000)
    outcome = run(inject(weak, 3, 1, noise=6, threshold=1), inject(weak, 3, 2, noise=6, threshold=1))
    assert outcome.verdict == "inconclusive"
    assert "noisier-than-calibration" in codes(outcome)
    assert ratio(outcome) is None


def test_a_high_detection_limit_is_noted_with_replicates_and_inconclusive_without():
    def against_three(injections, base):
        weak = compound(1, base=base)
        return run(inject(weak, injections, 1, threshold=1), inject(weak, 3, 2, threshold=1))

    replicated, single = against_three(3, 1_200), against_three(1, 4_000)
    assert all(5 < outcome.details["detection_limit"] < 10 for outcome in (replicated, single))
    assert (replicated.verdict, ratio(replicated)) == ("indistinguishable", None)
    assert "high-detection-limit" in codes(replicated)
    assert single.verdict == "inconclusive"
    assert "the noise could hide an ion" in single.reason


def test_a_foreign_replicate_cannot_buy_an_association():
    mixed = np.vstack([THREE[:2], inject(changed(SHAPE, 12, ranks=(3,)), 1, 5)])
    outcome = run(mixed, inject(SHAPE, 3, 2))
    assert outcome.verdict == "inconclusive"
    assert "replicates disagree" in outcome.reason


def test_ions_lost_under_the_threshold_of_a_weak_side_do_not_exclude():
    outcome = run(inject(SHAPE / 25, 3, 2), inject(SHAPE * 4, 3, 3))
    assert outcome.verdict == "indistinguishable"
    assert "amounts-outside-calibration" in codes(outcome)


def test_the_threshold_does_not_excuse_ions_that_the_weak_side_has_in_excess():
    weak = SHAPE / 25
    weak[np.flatnonzero(SHAPE == 0)[5:8]] = 230
    outcome = run(inject(weak, 3, 2, noise=0.3, threshold=1), inject(SHAPE * 4, 3, 3))
    assert outcome.verdict != "indistinguishable"


def test_trace_impurities_alone_are_not_an_exclusion():
    pure = compound(1, base=3e6, fall=2.2)
    impure = pure.copy()
    impure[np.flatnonzero(pure == 0)[5:8]] = 0.003 * 3e6
    outcome = run(inject(impure, 3, 1), inject(pure, 3, 2))
    assert outcome.statistic > outcome.details["exclusion_limit"]
    assert outcome.verdict == "inconclusive"
    assert ratio(outcome) is None


def test_air_and_bleed_alone_are_not_an_exclusion():
    def verdict(ions):
        extra = 0.08 * SHAPE.max() * np.isin(MZ, ions)
        return run(inject(SHAPE + extra, 3, 2), THREE).verdict

    assert (verdict([40, 44, 207]), verdict([45, 74, 206])) == ("inconclusive", "distinguishable")


@pytest.mark.parametrize("swapped", [False, True])
def test_an_unstated_later_start_of_the_scan_is_not_an_exclusion(swapped):
    amine = SHAPE + 3 * SHAPE.max() * np.isin(MZ, [41, 42, 43])
    start = MZ[(MZ >= 50) & (SHAPE > 0)][0]

    def against(shape):
        return run(*[inject(amine, 3, 1), inject(shape * (MZ >= 50), 3, 2)][:: -1 if swapped else 1])

    same, isomer = against(amine), against(changed(SHAPE, 2))
    assert (same.verdict, same.details["excluding_from_mz"], ratio(same)) == ("inconclusive", start, None)
    assert f"no ion under m/z {start}" in same.reason
    assert isomer.verdict == "distinguishable"
    assert min(isomer.discriminating_mz) >= start


def test_a_peak_list_that_was_cut_short_is_not_an_exclusion():
    short = inject(SHAPE, 3, 2, threshold=0.07 * SHAPE.max()) + 2e4 * (MZ == 40)
    assert run(short, THREE + 2e4 * (MZ == 40)).verdict == "inconclusive"


def test_two_single_injections_get_no_more_room_to_associate():
    single, replicated = run(THREE[:1], THREE[1:2]).details, run(inject(SHAPE, 1, 2), THREE).details
    assert single["association_limit"] == replicated["association_limit"]
    assert single["exclusion_limit"] > replicated["exclusion_limit"]


def test_a_library_spectrum_needs_a_larger_difference_than_another_series():
    other = inject(changed(SHAPE, 4.5, ranks=(1, 2, 3)), 1, 2)
    assert run(THREE, other, same_series=False).verdict == "distinguishable"
    library = run(THREE, other / other.max() * 999, same_series=False, reference_has_counts=False)
    assert library.verdict == "inconclusive"
    assert "library-tolerance" in codes(library)


def test_a_tilt_is_taken_out_across_series():
    outcome = run(inject(SHAPE * (MZ / 120) ** 0.9, 3, 2), THREE, same_series=False)
    assert outcome.verdict == "indistinguishable"
    assert outcome.details["tilt"] == pytest.approx(0.9, abs=0.03)
    assert ratio(outcome) is None


def test_the_recorded_tilt_is_the_one_that_was_applied():
    outcome = run(inject(SHAPE * (MZ / 120) ** 4, 3, 2), THREE)
    assert 0 <= outcome.details["tilt"] <= 2  # from half to twice the scale


def test_the_series_tolerance_holds_back_an_exclusion_and_never_makes_an_association():
    isomer = inject(changed(SHAPE, 1.6), 3, 2)
    outcome = run(THREE, isomer, same_series=False)
    assert outcome.verdict == "inconclusive"
    assert "series-tolerance-default" in codes(outcome)
    assert run(THREE, inject(compound(2), 3, 2), same_series=False).verdict == "distinguishable"


def test_two_single_spectra_of_different_series_are_never_associated():
    assert run(THREE[:1], THREE[1:2], same_series=False).verdict == "inconclusive"


@pytest.mark.parametrize("top", [100, 999])
@pytest.mark.parametrize("injections", [1, 3])
def test_scaled_spectra_are_compared_without_counts(top, injections):
    def scaled(matrix):
        return (matrix / matrix.max(axis=1, keepdims=True) * 999).round() * top / 999

    for questioned, has_counts in ((THREE, True), (scaled(THREE), False)):
        context = {"questioned_has_counts": has_counts, "reference_has_counts": False}
        same = run(questioned, scaled(inject(SHAPE, injections, 2)), **context)
        assert same.verdict == "indistinguishable"
        assert ("noise-unknown" in codes(same)) == (injections == 1)
        assert (
            run(questioned, scaled(inject(compound(2), injections, 2)), **context).verdict
            == "distinguishable"
        )


def test_copies_of_an_injection_count_once():
    copied = run(THREE[[0, 0, 0]] * [[1], [2], [1]], inject(SHAPE, 3, 2))
    assert copied.details["injections"] == [1, 3]
    assert "copies-counted-once" in codes(copied)


@pytest.mark.parametrize("ions", [1, 3])
def test_too_few_ions_cannot_associate(ions):
    few = np.where(np.sort(SHAPE)[-ions] <= SHAPE, SHAPE, 0)
    assert run(inject(few, 3, 1), inject(few, 3, 2)).verdict == "inconclusive"


def test_an_empty_injection_is_refused():
    with pytest.raises(RefusedError, match="no ions"):
        run(THREE * [[1], [0], [1]], THREE)


@pytest.mark.filterwarnings("error")
def test_wild_spectra_give_a_finite_record():
    rng = np.random.default_rng(0)
    for _ in range(150):
        sides = []
        for count in rng.integers(1, 4, 2):
            side = rng.lognormal(0, rng.uniform(0, 8), (count, len(MZ))) * (
                rng.random(len(MZ)) < rng.random() ** 3
            )
            side[:, rng.integers(len(MZ))] += 1
            sides.append(side / side.max() * 10 ** rng.uniform(-20, 25))
        outcome = run(*sides, same_series=bool(rng.integers(2)), reference_has_counts=bool(rng.integers(2)))
        assert rfc8785.dumps(outcome.to_json()) and json.dumps(outcome.details, allow_nan=False)
        assert outcome.verdict != "indistinguishable"


@pytest.mark.parametrize("same_series", [True, False])
@pytest.mark.parametrize("design", [(3, 3), (1, 3), (2, 1), (1, 1)])
def test_all_pairs_gives_the_verdicts_of_run(design, same_series):
    shapes = [SHAPE, changed(SHAPE, 1.13), changed(SHAPE, 1.5), SHAPE / 40, changed(SHAPE, 9), compound(2)]
    shapes += [SHAPE * (MZ >= 70), SHAPE * (SHAPE > 9_000)]
    first, second = (
        np.array([inject(shape, count, 10 * side + i) for i, shape in enumerate(shapes)])
        for side, count in enumerate(design)
    )
    verdicts, statistics = TEST.all_pairs(
        first, second, CalibratedParameters(), Context(MZ, same_series=same_series)
    )
    assert len(np.unique(verdicts)) > 1
    for i, j in np.ndindex(verdicts.shape):
        outcome = run(first[i], second[j], same_series=same_series)
        assert VERDICTS[verdicts[i, j]] == outcome.verdict
        if outcome.verdict == "distinguishable":
            assert outcome.details["exclusion_limit"] < statistics[i, j] <= outcome.statistic + 1e-5
        else:
            assert statistics[i, j] == pytest.approx(outcome.statistic, abs=1e-5)


@pytest.mark.parametrize("factor", [1, 1.13, 3])
def test_a_stored_outcome_explains_itself(factor):
    outcome = Outcome.model_validate_json(run(THREE, inject(changed(SHAPE, factor), 3, 2)).model_dump_json())
    explanation = TEST.explain(outcome, CalibratedParameters())
    (table,), (plot,) = explanation.tables, explanation.plots
    assert {int(table.rows[row][0]) for row in table.marked} == set(outcome.discriminating_mz)
    assert sum(len(series.x) for series in plot.series) == len(outcome.details["ions"]["mz"])
    assert "times as probable" in dict(explanation.facts)["Likelihood ratio"]
    assert not OVERSTATED.search(f"{explanation} {outcome}")
    assert TEST.publication == "unpublished"

from dataclasses import replace

import pytest

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.engine import compare
from spectraseal.methods.noise.model import NoiseFit, NoiseModel
from spectraseal.methods.retention import RetentionRule, check_retention
from spectraseal.methods.settings import basis_of
from tests.methods.builders import (
    ALKANES,
    FIRST,
    SECOND,
    acquired,
    codes,
    method,
    replicates,
    scaled,
    spectrum,
)

TOGETHER = {"instrument": "MSD 1", "acquired": "2024-03-01T10:00:00"}
ITEM = acquired(replicates(FIRST, retention_time=5.0, extraction="single scan"), **TOGETHER)
STANDARD = acquired(replicates(FIRST, seed=1, retention_time=5.0, extraction="single scan"), **TOGETHER)
FIT = NoiseFit(slope_se=0, intercept_se=0, r_squared=1, ions=99, groups=5, abundance_range=(200, 2e5))
MODEL = ALKANES.model_copy(update={"origin": "fitted", "name": "", "fit": FIT, "extraction": "single scan"})


def changed(spectra, **fields):
    return [replace(one, **fields) for one in spectra]


def times(spectra, factor):
    return [replace(one, abundance=one.abundance * factor) for one in spectra]


def test_a_clean_comparison_has_no_notes():
    result = compare(ITEM, STANDARD, noise_model=MODEL)
    assert (result.verdict, result.notes, result.same_series) == ("indistinguishable", (), True)
    assert result.log10_rmp < result.rmp.log10_dependent < 0
    assert result.empirical.library == "shipped"
    assert (result.questioned.injections, result.questioned.base_mz) == (3, 57)


@pytest.mark.parametrize(
    ("reference", "message"),
    [
        (acquired(STANDARD, mode="sim"), "selected-ion"),
        (acquired(STANDARD, mode="profile"), "profile data"),
        (acquired(STANDARD, ionisation="CI"), "ionised by CI"),
        ([spectrum({})], "no ions within"),
        ([spectrum({18: 9000, 57: 0})], "no ions within"),
        (acquired(STANDARD, scan_range=(600, 900)), "nothing in common"),
        ([STANDARD[0], scaled(STANDARD[1])], "is scaled, but .* is in counts"),
        ([scaled(STANDARD[0], 100), scaled(STANDARD[1])], "scaled to 999, but .* to 100"),
        ([scaled(one) for one in STANDARD], "reference spectra are scaled .* no counts"),
        ([STANDARD[0], spectrum({91: 9e4, 57: 900})], "too unlike to be replicates"),
        (times(STANDARD, 1e200), "no detector gives"),
    ],
)
def test_unusable_spectra_are_refused(reference, message):
    with pytest.raises(RefusedError, match=message):
        compare(ITEM, reference, noise_model=MODEL)


def test_a_missing_side_is_refused():
    with pytest.raises(InputError, match="no reference spectrum"):
        compare(ITEM, [])


def test_scaled_questioned_spectra_take_no_noise_model_but_can_use_their_replicates():
    item = [scaled(one) for one in ITEM]
    with pytest.raises(RefusedError, match="questioned spectra are scaled"):
        compare(item, STANDARD, noise_model=MODEL)
    assert compare(item, STANDARD).verdict == "indistinguishable"


def test_one_scaled_reference_is_the_one_sample_test():
    result = compare(ITEM, [scaled(spectrum(FIRST))], noise_model=MODEL)
    assert (result.verdict, result.deciding.details["form"]) == ("indistinguishable", "one-sample")
    assert "library-reference" in codes(result)
    assert not result.same_series


@pytest.mark.parametrize(
    ("reference", "expected"),
    [
        (STANDARD[:1], {"single-injection", "fewer-injections-than-model"}),
        (times(STANDARD, 0.05), {"weak-spectrum"}),
        (times(STANDARD, 3), {"outside-model-range"}),
        (STANDARD[:2] + times(STANDARD[2:], 0.3), {"uneven-replicates"}),
        (acquired(STANDARD, **{**TOGETHER, "instrument": "MSD 2"}), {"other-instrument"}),
        (acquired(STANDARD, instrument=" msd  1", acquired="2024-03-01"), set()),
        (acquired(STANDARD, **{**TOGETHER, "acquired": "2024-03-02T10:00:00"}), {"other-day"}),
        (acquired(STANDARD), {"series-unknown"}),
        (acquired(STANDARD, **TOGETHER, electron_energy=20), {"not-70-ev"}),
        (acquired(STANDARD, **TOGETHER, electron_energy=69.92), set()),
        (
            changed(STANDARD, extraction="mean of scans"),
            {"extraction-differs", "extraction-differs-from-model"},
        ),
        (changed(STANDARD, warnings=("Saturated.",)), {"spectrum-warning"}),
        (STANDARD[:2] + ITEM[:1], {"same-spectrum-twice"}),
    ],
)
def test_each_limit_is_noted(reference, expected):
    result = compare(ITEM, reference, noise_model=MODEL)
    assert codes(result) - {"low-power"} == expected
    assert result.same_series == expected.isdisjoint({"other-day", "other-instrument"})


def test_what_the_caller_knows_is_noted():
    result = compare(
        ITEM, STANDARD, method(threshold=200), noise_model=ALKANES, same_series=False, in_blank=True
    )
    assert codes(result) == {"other-series", "peak-in-blank", "published-noise-model", "threshold-differs"}


def test_ions_that_one_side_did_not_scan_are_not_compared():
    late = replicates({mz: size for mz, size in FIRST.items() if mz > 50}, seed=1)
    unstated = compare(ITEM, late, noise_model=MODEL)
    assert unstated.verdict == "distinguishable"
    assert "scan-range-unknown" in codes(unstated)
    stated = compare(ITEM, acquired(late, scan_range=(49.5, 300.2)), noise_model=MODEL)
    assert (stated.verdict, stated.mz_range) == ("indistinguishable", (50, 300))
    assert "range-cut" in codes(stated)


def test_a_related_compound_among_the_replicates_is_noted():
    assert "unlike-replicates" in codes(compare(ITEM, STANDARD[:2] + replicates(SECOND, n=1)))


def test_a_narrow_range_is_noted():
    assert {"base-peak-outside-range", "few-ions"} <= codes(
        compare(ITEM, STANDARD, method(mz_range=(80, 200)))
    )


def test_a_supporting_test_that_cannot_be_applied_is_inconclusive():
    result = compare(ITEM[:2], STANDARD, method("welch", "pca"), noise_model=MODEL)
    assert (result.verdict, result.supporting[0].verdict, result.disagreeing) == (
        "indistinguishable",
        "inconclusive",
        (),
    )
    assert "at least 3 injections" in result.supporting[0].reason
    assert "test-not-applied" in codes(result)


def test_disagreement_is_listed_and_does_not_change_the_verdict():
    result = compare(ITEM, replicates({**FIRST, 71: 20000}), method("ten-percent", "minmax"))
    assert (result.verdict, result.disagreeing) == ("indistinguishable", ("minmax",))


def test_normality_is_checked_where_the_method_asks():
    outlier = replicates(FIRST, n=12, seed=2) + times(ITEM[:1], 1.9)
    result = compare(outlier, STANDARD[:2], method(normality=True), noise_model=MODEL)
    assert list(result.normality) == ["questioned"]
    assert {"not-normal", "normality-unchecked"} <= codes(result)


@pytest.mark.parametrize(
    ("rule", "reference", "inside", "outside"),
    [
        (RetentionRule(), 3.0, 3.06, 3.061),
        (RetentionRule(), 4.0, 3.96, 3.959),
        (RetentionRule(rule="percent", tolerance=5), 10.0, 10.5, 10.501),
        (RetentionRule(rule="minutes", tolerance=0.2), 17.142, 17.342, 17.343),
    ],
)
def test_each_retention_window_includes_its_edge(rule, reference, inside, outside):
    assert check_retention([inside], [reference], rule).passed is True
    assert check_retention([outside], [reference], rule).passed is False


def test_a_stray_injection_cannot_hide_in_the_mean_retention_time():
    assert check_retention([4.8, 5.0, 5.2], [5.0], RetentionRule()).passed is None
    assert check_retention([5.0], [4.8, 5.2], RetentionRule()).passed is None


@pytest.mark.parametrize(
    ("reference", "verdict", "code"),
    [
        (changed(STANDARD, retention_time=5.2), "distinguishable", "retention-differs"),
        (changed(STANDARD, retention_time=None), "inconclusive", "retention-unchecked"),
        (acquired(STANDARD, instrument="MSD 2"), "inconclusive", "retention-unchecked"),
    ],
)
def test_under_a_retention_rule_nothing_is_associated_unless_it_passes(reference, verdict, code):
    result = compare(ITEM, reference, method(retention=RetentionRule()), noise_model=MODEL)
    assert (result.deciding.verdict, result.verdict, result.rmp) == ("indistinguishable", verdict, None)
    assert result.reason.startswith(result.retention.text)
    assert result.notes[0].code == code


def test_matching_retention_times_never_rescue_different_spectra():
    result = compare(
        ITEM, replicates(SECOND, retention_time=5.0), method(retention=RetentionRule()), noise_model=MODEL
    )
    assert (result.retention.passed, result.verdict, result.log10_rmp) == (True, "distinguishable", None)


def test_look_alikes_are_counted_in_a_given_library():
    library = [spectrum(FIRST, name="Twin"), spectrum(SECOND, name="Stranger")]
    assert compare(ITEM, STANDARD, library=library).empirical.names == ("Twin",)
    assert compare(ITEM, replicates(SECOND), noise_model=MODEL, library=library).empirical is None


def test_the_basis_holds_what_decides_and_nothing_else():
    assert basis_of(method(), MODEL) == basis_of(method("welch", "pca", parameters={"sd": "model"}), MODEL)
    assert basis_of(method("minmax"), MODEL) == basis_of(method("minmax"))
    models = (None, MODEL, ALKANES, NoiseModel(slope=0.7, intercept=0.1))
    names = ["none", "fitted, n=3", "published: alkanes", "given: 0.7, 0.1, n=3"]
    assert [basis_of(method(), model).noise for model in models] == names
    assert basis_of(method(threshold=200), MODEL).threshold == 150

"""What stands between a test's outcome and the method's verdict, and what engine 1 did there."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from spectraseal import api
from spectraseal.casework.documents.quotes import public_rates
from spectraseal.methods.advice import welch_alone
from spectraseal.methods.base import VERDICTS
from spectraseal.methods.engine import compare
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.pairs import judge_sides
from spectraseal.methods.retention import InternalStandard, RetentionRule, compare_retention
from spectraseal.methods.settings import Settings, basis_of, published_pair
from spectraseal.spectra.spectrum import Fit, Landmark
from tests.methods.builders import ALKANES, FIRST, SECOND, acquired, codes, method, replicates, spectrum

BLUNT = NoiseModel(slope=0.94, intercept=-0.7)


def test_fentanyl_is_never_thc_and_the_published_outcome_stays_visible(nist):
    sides = nist.spectra["CM1/28"][:3], nist.spectra["CM3/17"][3:6]
    result = compare(*sides, noise_model=BLUNT)
    assert (result.verdict, result.deciding.verdict, result.rmp) == (
        "inconclusive",
        "indistinguishable",
        None,
    )
    assert 245 in result.gross.mz
    assert "gross-difference" in codes(result)


def test_two_amines_that_share_little_but_their_dominant_ion_are_not_associated(nist):
    mdma, dimethylmethcathinone = nist.spectra["CM2/37"], nist.spectra["CM2/09"]
    result = compare(dimethylmethcathinone[:3], mdma[3:6], noise_model=BLUNT)
    assert (result.verdict, result.deciding.verdict) == ("inconclusive", "indistinguishable")
    assert {135, 149} <= set(result.gross.mz)
    assert compare(mdma[:3], mdma[3:6], noise_model=BLUNT).verdict == "indistinguishable"


def test_tests_that_must_agree_end_inconclusive_where_they_do_not(nist):
    sides, model = (
        (nist.spectra["CM1/04"][:3], nist.spectra["CM1/14"][3:6]),
        NoiseModel(slope=0.76, intercept=-0.37),
    )
    assert compare(*sides, method("welch", "pca"), noise_model=model).verdict == "indistinguishable"
    result = compare(*sides, method("welch", "pca", agree=True), noise_model=model)
    assert (result.verdict, result.disagreeing, result.rmp) == ("inconclusive", ("pca",), None)
    assert "requires its tests to agree" in result.reason


def test_a_test_that_must_agree_and_cannot_be_applied_leaves_no_answer():
    result = compare(replicates(FIRST, 1), replicates(FIRST, seed=1), published_pair(), noise_model=ALKANES)
    assert (result.verdict, result.deciding.verdict) == ("inconclusive", "indistinguishable")


def test_agreement_needs_a_second_test():
    with pytest.raises(ValueError, match="only where there is a supporting test"):
        Settings(agree=True)


def test_the_basis_covers_agreeing_tests_and_the_model_s_numbers():
    fitted = ALKANES.model_copy(update={"origin": "fitted"})
    assert basis_of(Settings(), fitted) != basis_of(Settings(), fitted.model_copy(update={"slope": 0.9}))
    assert basis_of(published_pair()) != basis_of(method("welch", "minmax")) == basis_of(Settings())


@pytest.mark.parametrize(
    ("settings", "injections"),
    [(method(), 3), (published_pair(), 3), (method("tolerance", retention=RetentionRule()), 1)],
)
def test_many_pairs_at_once_end_as_each_does_alone(nist, settings, injections):
    names = ("CM1/28", "CM3/17", "CM1/04", "CM1/14", "CM1/22")
    first, second = ([nist.spectra[name][at : at + injections] for name in names] for at in (0, 3))
    found = judge_sides(first, second, settings, noise_model=BLUNT)
    alone = [compare(*pair, settings, noise_model=BLUNT).verdict for pair in product(first, second)]
    assert [VERDICTS[code] for code in found.ravel()] == alone
    assert len(set(alone)) > 1


def test_only_welch_alone_draws_the_warning_with_its_rates():
    rates = public_rates()
    assert "welch with a noise model, 0.40%" in welch_alone(method("welch", "minmax"), rates)
    assert "agreeing, 0.0" in welch_alone(Settings(), rates)
    assert welch_alone(published_pair(), rates) is welch_alone(method("tolerance"), rates) is None


@pytest.mark.parametrize(
    ("first", "second", "together"),
    [
        ("2022-02-23T23:50", "2022-02-24T00:10", True),
        ("2022-02-23T14:50+00:00", "2022-02-24T05:23", True),
        ("2022-02-23T09:00", "2022-02-24T09:00", False),
        ("2022-02-23", "2022-02-24T00:10", False),
    ],
)
def test_midnight_does_not_split_a_series(first, second, together):
    sides = [
        acquired(replicates(FIRST, seed=i), acquired=t, instrument="A") for i, t in enumerate((first, second))
    ]
    result = compare(*sides)
    assert (result.same_series, "other-day" not in codes(result)) == (together, together)


def test_the_calibrated_ratio_no_longer_favours_neighbouring_alkanes(data_dir):
    folder = data_dir / "sequences" / "propellant"
    c15, c16 = (api.load_spectra(f"{folder}/ELEY_[123]_SUBTRACT.JDX@{time}") for time in (18.955, 20.92))
    exported = [[replace(one, landmarks=()) for one in side] for side in (c15, c16)]

    def ratio(sides):
        return compare(*sides, method("calibrated")).deciding.details["likelihood"]["log10_ratio"]

    assert ratio((c15, c16)) is ratio(exported) is None


def test_tolerance_stands_in_only_where_no_test_was_named_and_welch_would_refuse():
    one, three = replicates(FIRST, 1, noise=0.2), replicates(FIRST, seed=1, noise=0.2)
    result = api.compare(one, three, Settings(threshold=100))
    assert (result.deciding.test, result.notes[0].code) == ("tolerance", "tolerance-by-default")
    assert "<svg" in api.plot_comparison(result)[0]
    assert api.compare(one, three, noise_model=ALKANES).deciding.test == "welch"
    assert api.compare(three, replicates(SECOND)).deciding.test == "welch"
    with pytest.raises(api.RefusedError, match="choose the tolerance test"):
        api.compare(one, three, method("welch"))


def peak(time, *, marker=None, area=None, tailing=1.0):
    """A larger peak with another base peak lies beside the internal standard."""
    landmarks = (Landmark(5.05, 91, 9e6), Landmark(marker, 140, 1e6)) if marker else ()
    empty = np.empty(0)
    fit = area and Fit(empty, empty, empty, 300, area, area, 0.04, time - 0.02, tailing, 100, 1)
    return [spectrum(FIRST, retention_time=time, landmarks=landmarks, fit=fit)]


def test_an_internal_standard_takes_out_a_run_s_drift_and_shows_up_a_false_agreement():
    rule = RetentionRule(
        rule="percent", tolerance=0.2, internal_standard=InternalStandard(time=5, base_mz=140)
    )
    drifted = compare_retention(peak(10.2, marker=5.1), peak(10.0, marker=5.0), rule)
    assert (drifted.passed, drifted.questioned, drifted.drift) == (True, 10.2, pytest.approx(0.2))
    assert compare_retention(peak(10.0, marker=5.1), peak(10.0, marker=5.0), rule).passed is False
    for lacking, cause in ((peak(10.0, marker=6.0), "has no such peak"), (peak(10.0), "whole run")):
        check = compare_retention(lacking, peak(10.0, marker=5.0), rule)
        assert check.passed is None
        assert cause in check.text


@pytest.mark.parametrize(
    ("time", "area", "tailing", "passed"),
    [
        (10.06, 10, 0.4, True),
        (9.94, 10, 0.4, False),
        (9.94, 10, 2.0, True),
        (10.06, 1, 0.4, False),
        (10.06, 10, 1.0, False),
        (10.09, 1000, 0.4, False),
    ],
)
def test_the_allowance_for_amount_follows_the_larger_peak_s_size_and_shape(time, area, tailing, passed):
    rule = RetentionRule(rule="minutes", tolerance=0.02)
    sides = peak(time, area=area, tailing=tailing), peak(10.0, area=1)
    assert compare_retention(*sides, rule).passed is passed
    assert compare_retention(*sides[::-1], rule).passed is passed


def test_ions_that_may_not_have_been_scanned_exclude_nothing():
    mz = np.array([43, 57, 71, 85, 113, 127, 141, 155, 170])
    counts = np.array([8e5, 9e5, 5e5, 3e5, 4e4, 3e4, 2e4, 1e4, 5e4])

    def against_the_whole(ions, abundance):
        sides = [api.make_spectrum(ions, abundance)], [api.make_spectrum(mz, counts)]
        return compare(*sides, Settings(deciding=api.choose("tolerance")))

    late = against_the_whole(mz[4:], counts[4:])
    assert (late.verdict, "starts at m/z 113" in late.reason) == ("inconclusive", True)
    assert against_the_whole(mz[4:] + 2, counts[4:]).verdict == "distinguishable"
    assert "may have monitored only those" in against_the_whole([43, 69, 91], [1e3, 1e5, 5e4]).reason

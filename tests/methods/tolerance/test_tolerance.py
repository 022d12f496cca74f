"""The tolerance test on simulated spectra: one cause of a difference at a time."""

from dataclasses import replace

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.methods.engine import compare
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import choose
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.spectrum import Doubt, Fit
from tests.methods.builders import codes, method, scaled, spectrum

SHARES = {
    41: 20,
    42: 0.1,
    43: 35,
    55: 25,
    65: 12,
    91: 60,
    104: 30,
    105: 8,
    146: 45,
    189: 30,
    245: 100,
    246: 18,
    336: 25,
}
ALKANE = {41: 40, 43: 75, 55: 20, 57: 100, 71: 65, 85: 45, 99: 12, 113: 7, 127: 4}


def injection(shares, base=500_000, *, doubts=None, noise=0.002, floor=None, **fields):
    """Exported, or fitted if it has a floor or doubts."""
    one = spectrum({mz: share * base / 100 for mz, share in shares.items() if share}, **fields)
    if floor is None and doubts is None:
        return one
    marks = np.array([int((doubts or {}).get(mz, 0)) for mz in one.mz])
    error = np.full(len(marks), noise * base)
    return replace(one, fit=Fit(one.mz, error, marks, floor or 300.0, base, base, 0.02, 5.0, 1.0, 100.0, 1.0))


def advice(result):
    test, parameters = choose("tolerance").resolve()
    return dict(test.explain(result.deciding, parameters).facts)["What to try"]


def judge(questioned, reference=None, parameters=None, **given):
    settings = method("tolerance", parameters=parameters)
    return compare([questioned], [reference or injection(SHARES)], settings, **given)


def ending(result):
    return result.verdict, result.deciding.details["cause"]


def test_one_injection_a_side_is_enough_at_any_amount():
    result = judge(injection(SHARES, 40_000))
    assert result.verdict == "indistinguishable"
    assert result.deciding.statistic < 0.01
    assert result.log10_rmp < 0


def test_an_exclusion_names_the_ions_of_both_sides():
    result = judge(injection(SHARES | {146: 0, 160: 45}))
    assert (result.verdict, result.discriminating_mz) == ("distinguishable", (146, 160))


def test_a_tilt_is_taken_out_and_a_strong_one_is_noted():
    result = judge(injection({mz: share * (mz / 150) ** 0.9 for mz, share in SHARES.items()}))
    assert result.verdict == "indistinguishable"
    assert result.deciding.details["tilt"] == pytest.approx(0.9, abs=0.02)
    assert "strong-tilt" in codes(result)


@pytest.mark.parametrize("size", [15, 60, 150])
def test_a_compound_that_elutes_with_it_never_excludes(size):
    mixed = injection(SHARES | {58: size, 72: size / 2, 91: 60 + size / 2, 180: size / 3})
    for result in (judge(mixed), judge(injection(SHARES), mixed)):
        assert ending(result) == ("inconclusive", "one-sided")
        assert "improve the separation" in advice(result)


def test_ions_that_a_fit_marks_as_shared_are_excused_and_listed():
    result = judge(injection(SHARES | {58: 30}, doubts={58: Doubt.SHARED}))
    assert result.verdict == "indistinguishable"
    assert result.deciding.details["in_doubt"] == [58]
    assert "ions-in-doubt" in codes(result)


def test_a_spectrum_that_is_mostly_in_doubt_is_not_associated():
    foreign = {58: 90, 72: 60}
    result = judge(injection(SHARES | foreign, doubts=dict.fromkeys(foreign, Doubt.SHARED)))
    assert ending(result) == ("inconclusive", "in-doubt")


def test_a_shared_mark_does_not_excuse_an_ion_that_is_too_low():
    assert judge(injection(SHARES | {146: 10}, doubts={146: Doubt.SHARED})).verdict == "inconclusive"


def test_an_ion_may_vanish_beside_a_larger_one_but_not_alone():
    assert judge(injection(SHARES | {105: 0})).verdict == "indistinguishable"
    assert judge(injection(SHARES | {65: 0})).verdict == "inconclusive"


def test_an_ion_near_a_half_mass_may_change_its_bin():
    moved = SHARES | {65: 0, 66: 12}
    assert judge(injection(moved, doubts={66: Doubt.EDGE})).verdict == "indistinguishable"
    assert judge(injection(moved, doubts={})).verdict == "distinguishable"


def test_bleed_is_allowed_for_only_where_many_of_its_ions_differ():
    few = {137: 9, 215: 7, 233: 9}
    many = few | dict.fromkeys((59, 77, 81, 155, 159, 211, 219, 237), 4)
    assert judge(injection(SHARES | many)).verdict == "indistinguishable"
    assert judge(injection(SHARES | few)).verdict == "inconclusive"


@pytest.mark.parametrize("noise", [0.001, 0.01, 0.05, 0.3])
def test_noise_leaves_the_statistic_alone_and_only_holds_back_an_exclusion(noise):
    result = judge(injection(SHARES | {146: 5, 160: 12}, floor=300, noise=noise))
    assert result.deciding.statistic == judge(injection(SHARES | {146: 5, 160: 12})).deciding.statistic
    assert result.verdict == ("distinguishable" if noise <= 0.01 else "inconclusive")


def test_a_weak_spectrum_is_inconclusive_with_a_remedy():
    result = judge(injection(SHARES, 1500))
    assert ending(result) == ("inconclusive", "weak")
    assert "questioned spectrum is too weak" in result.reason
    assert "Inject more" in advice(result) and "Inject" not in result.reason


def test_a_list_of_the_largest_peaks_is_not_associated():
    few = scaled(injection({mz: share for mz, share in SHARES.items() if share > 15}))
    assert ending(judge(few, few)) == ("inconclusive", "weak")


def alkane(molecular_ion):
    return injection(ALKANE | ({molecular_ion: 1.5} if molecular_ion else {}), floor=300, noise=0.0005)


@pytest.mark.parametrize(
    ("questioned", "reference", "words"),
    [(296, 310, "lacks the reference's heaviest"), (324, 310, "heaviest ion"), (None, None, "steps of 14")],
)
def test_a_possible_homologue_draws_a_warning_unless_retention_is_checked(questioned, reference, words):
    sides = [[replace(alkane(ion), retention_time=9.0)] for ion in (questioned, reference)]
    alone = compare(*sides, method("tolerance"))
    (warning,) = (note for note in alone.notes if note.code == "homologue-possible")
    assert (alone.verdict, words in warning.text) == ("indistinguishable", True)
    timed = compare(*sides, method("tolerance", retention=RetentionRule()))
    assert (timed.verdict, "homologue-possible" in codes(timed)) == ("indistinguishable", False)


def test_a_chain_that_shows_the_references_molecular_ion_draws_no_warning():
    assert "homologue-possible" not in codes(judge(alkane(310), alkane(310)))


def test_the_detection_limit_is_where_one_extra_ion_ends_the_association():
    limit = judge(injection(SHARES)).deciding.details["detection_limit"]
    assert judge(injection(SHARES | {170: 0.95 * limit})).verdict == "indistinguishable"
    assert judge(injection(SHARES | {170: 1.05 * limit})).verdict == "inconclusive"


def test_doubt_about_the_series_or_a_higher_confidence_holds_back_an_exclusion():
    other = injection(SHARES | {170: 4.5}), injection(SHARES | {200: 4.5})
    assert judge(*other).verdict == "distinguishable"
    assert ending(judge(*other, same_series=False)) == ("inconclusive", "other-series")
    assert judge(*other, parameters={"confidence": 99.999}).verdict == "inconclusive"


def test_an_exclusion_against_a_library_spectrum_says_that_the_confidence_does_not_hold():
    result = judge(injection(ALKANE), scaled(injection(SHARES)))
    assert result.verdict == "distinguishable"
    assert "library-tolerance" in codes(result)


def test_it_is_marked_unpublished_and_gives_no_likelihood_ratio():
    test, parameters = choose("tolerance").resolve()
    facts = dict(test.explain(judge(injection(SHARES), molecular_ion=336).deciding, parameters).facts)
    assert test.publication == "unpublished"
    assert facts["Likelihood ratio"].startswith("not given")
    assert facts["Molecular ion"].startswith("m/z 336 is 25.00%")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ({58: 100}, {58: 100}, "inconclusive"),
        ({58: 100}, {91: 100}, "distinguishable"),
        ({550: 100}, SHARES, "distinguishable"),
    ],
)
def test_spectra_of_one_ion_or_with_none_in_common(first, second, verdict):
    scanned = {"acquisition": Acquisition(scan_range=(40, 550))}
    assert judge(injection(first, floor=300, **scanned), injection(second, **scanned)).verdict == verdict


def test_the_more_of_a_spectrum_is_shared_the_more_an_exclusion_needs():
    def figure(shared):
        other = injection(SHARES | {146: 8, 104: 75}, doubts=dict.fromkeys(shared, Doubt.SHARED))
        return judge(other).deciding.details["exclusion_statistic"]

    assert figure((245, 91, 43)) < figure((41,)) < figure(())


def test_limits_in_the_wrong_order_are_refused():
    with pytest.raises(InputError, match="exclusion limit cannot be under"):
        choose("tolerance", {"association": 1.5, "exclusion": 1.2})


def test_small_ions_may_vary_more_in_a_compound_that_breaks_into_very_many():
    fragments = dict.fromkeys(range(400, 540, 2), 20)
    varying = {65: 19, 105: 14.5, 246: 26}
    assert judge(injection(SHARES | varying)).verdict == "inconclusive"
    rich = judge(injection(SHARES | fragments | varying), injection(SHARES | fragments))
    assert rich.verdict == "indistinguishable"


def test_ions_that_only_one_side_has_do_not_widen_the_tolerance():
    noise = dict.fromkeys(range(340, 550), 2)
    clean, noisy = (judge(injection(SHARES | extra)).deciding.details["ions"] for extra in ({}, noise))
    assert noisy["tolerance"][noisy["mz"].index(91)] == pytest.approx(
        clean["tolerance"][clean["mz"].index(91)], rel=0.02
    )

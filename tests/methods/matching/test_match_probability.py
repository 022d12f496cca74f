from itertools import product

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.methods.matching import empirical
from spectraseal.methods.matching.dependence import Dependence, fit_dependence
from spectraseal.methods.matching.empirical import empirical_match
from spectraseal.spectra.spectrum import Spectrum
from tests.methods.calibrated.simulated import MZ, changed, compound, spectra

EVERY_PATTERN = np.array(list(product([False, True], repeat=6)))


def chain(count, seed=0):
    """Each ion copies the one before it nine times in ten."""
    flips = np.random.default_rng(seed).random((count, 6)) < [0.5, *[0.1] * 5]
    return np.logical_xor.accumulate(flips, axis=1)


def test_a_tree_finds_the_chain_and_its_probabilities():
    model = fit_dependence(chain(20_000), 50, most_trees=1)
    assert model.trees[0].parent == (0, 0, 1, 2, 3, 4)
    assert 10 ** model.log10_probability(range(50, 56), ()) == pytest.approx(0.5 * 0.9**5, rel=0.03)


@pytest.mark.parametrize("count", [2, 40, 3_000])
def test_probabilities_sum_to_one_and_left_out_ions_are_summed_out(count):
    model = fit_dependence(chain(count), 50)
    every = 10 ** model.log10_probabilities(EVERY_PATTERN, ~EVERY_PATTERN)
    assert every.sum() == pytest.approx(1) and every.min() > 0
    chosen = EVERY_PATTERN[:, 1] & ~EVERY_PATTERN[:, 4]
    assert 10 ** model.log10_probability([51, 999], [54, 7]) == pytest.approx(every[chosen].sum())


def test_a_pattern_too_rare_for_a_float_still_has_a_logarithm():
    model = fit_dependence(np.zeros((400, 600), dtype=bool), 1)
    assert -5_000 < model.log10_probability(range(2, 601), [1]) < -400


@pytest.mark.parametrize(
    "tree",
    [
        {"parent": [0, 2, 1]},
        {"parent": [0, 0, 3]},
        {"parent": [0, 1, 0]},
        {"both": [2, 3, 1]},
        {"counts": [2, 2]},
        {"counts": [9, 2, 2]},
    ],
)
def test_a_damaged_tree_is_refused(tree):
    sound = {"total": 4, "parent": [0, 0, 1], "counts": [2, 2, 2], "both": [2, 1, 1]}
    Dependence.parse({"first_mz": 1, "trees": [sound]}, "The table")
    with pytest.raises(InputError):
        Dependence.parse({"first_mz": 1, "trees": [sound | tree]}, "The table")


def record(shape, name, **fields):
    return spectra([shape], name=name, fields=fields)[0]


SHAPE = compound(1)
LIBRARY = [
    record(changed(SHAPE, 2), "Far isomer"),
    record(SHAPE, "Drug", inchikey="A" * 14 + "-X-N", cas="50-36-2"),
    record(compound(7), "Drug, poor record", inchikey="A" * 14 + "-Y-N"),
    record(changed(SHAPE, 1.1), "Near isomer"),
    record(changed(SHAPE, 1.2), "near  ISOMER"),
    *(record(compound(seed), f"Other {seed}") for seed in range(10, 27)),
    Spectrum(np.array([900.0]), np.array([1.0]), name="Outside the range"),
]


@pytest.mark.parametrize(
    ("name", "fields"), [("DRUG", {}), ("x", {"inchikey": "A" * 14 + "-Z-N"}), ("x", {"cas": "000050362"})]
)
def test_other_compounds_are_counted_once_without_the_reference_s_own(name, fields):
    match = empirical_match(SHAPE, MZ, library=LIBRARY, reference=[record(SHAPE, name, **fields)])
    assert (match.names, match.own) == (("Near isomer", "Far isomer"), ("Drug",))
    assert (match.count, match.compounds) == (2, 19)
    assert match.upper == pytest.approx(0.2958, abs=1e-4)  # P(at most 2 of 19) is 5% there


def test_an_unrecognised_reference_stays_in_the_count_and_that_is_said():
    match = empirical_match(SHAPE, MZ, library=LIBRARY, reference=[record(SHAPE, "Vial 3")])
    assert (match.count, match.compounds, match.names[0]) == (3, 20, "Drug")
    assert "may be among them" in match.text


def test_no_match_is_a_bound_and_not_a_zero():
    match = empirical_match(compound(99), MZ, library=LIBRARY)
    assert match.count == 0
    assert match.upper == pytest.approx(1 - 0.05 ** (1 / 20), rel=1e-5)


def test_a_library_with_nothing_to_compare_is_refused():
    with pytest.raises(InputError, match="no full-scan EI spectrum"):
        empirical_match(SHAPE, MZ, library=LIBRARY[-1:])


def test_the_leading_ion_criterion():
    wanted = empirical.matching_digests(SHAPE, MZ)

    def matches(rank, factor):
        return empirical.leading_digest(changed(SHAPE, factor, [rank]), MZ) in wanted

    assert matches(0, 1) and matches(1, 3) and matches(11, 5)
    assert not matches(2, 5)  # the base peak is this spectrum's third ion
    assert not matches(12, 5)  # a leading ion is its thirteenth


def test_with_no_library_an_alkane_finds_alkanes():
    mz = np.arange(40, 551)
    alkane = np.zeros(len(mz))
    alkane[np.array([57, 43, 71, 41, 85, 55, 56, 70, 42, 84]) - 40] = np.geomspace(100, 7, 10)
    match = empirical_match(alkane, mz, reference=[Spectrum(mz * 1.0, alkane, name="Dodecane")])
    assert match.library == "shipped"
    assert [name.upper() for name in match.own] == ["DODECANE"]
    assert {"TRIDECANE", "UNDECANE"} <= {name.upper() for name in match.names}
    assert "outside the compared range" in empirical_match(alkane[10:], mz[10:]).text

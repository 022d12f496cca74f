"""Each measure against arithmetic done apart from the code, on spectra small enough to follow."""

from math import atanh, log2, sqrt

import numpy as np
import pytest

from spectraseal.spectra.similarity.aligned import disagreements
from spectraseal.spectra.similarity.base import UNWEIGHTED, Parameters
from spectraseal.spectra.similarity.pbm import counted_uniqueness
from spectraseal.spectra.similarity.registry import MEASURES
from spectraseal.spectra.similarity.table import Weights

MZ = np.arange(41, 81)


def row(peaks):
    return np.array([peaks.get(mz, 0.0) for mz in MZ])


X = row({41: 100, 43: 50, 57: 20, 71: 5})
Y = row({41: 80, 43: 100, 57: 10, 62: 4})
COSINE = (100 * 80 + 50 * 100 + 20 * 10) / sqrt(12925 * 16516)


def composite(second):
    """The query has 4 ions, and shares 3."""
    return (4 * COSINE + 3 * second) / 7


def wavelet_cosine():
    """Equation 11 as a convolution with Daubechies' eight taps, keeping every second point."""
    low_pass = [0.2303778133, 0.7148465706, 0.6308807679, -0.0279837694]
    low_pass += [-0.1870348117, 0.0308413818, 0.0328830117, -0.0105974018]
    high_pass = np.array(low_pass) * (-1) ** np.arange(8)
    x, y = (np.convolve(side, high_pass)[1::2] for side in (X, Y))
    return x @ y / sqrt(x @ x * (y @ y))


def identity(query_square):
    """Scaled to 999, X is 999, 500, 200, 50 and Y is 799, 999, 100, 40. Three ions make two pairs."""
    shared = 41 * sqrt(999 * 799) + 43 * sqrt(500 * 999) + 57 * sqrt(200 * 100)
    term1 = shared**2 / (query_square * (41 * 799 + 43 * 999 + 57 * 100 + 62 * 40))
    term2 = (43 * sqrt(500 / 999 * 799 / 999) + 57 * sqrt(100 / 999 * 500 / 200)) / (43 + 57)
    return (3 * term1 + 2 * term2) / 5


WORKED = {
    "cosine": COSINE,
    "root-cosine": COSINE,
    "weighted-cosine": COSINE,
    # The ratios from 41 to 43 and from 43 to 57 differ by factors of 2.5 and 4.
    "stein-scott": composite((1 / 2.5 + 1 / 4) / 3),
    # Under m/z 500, the real parts of the transforms are at the same angle as the spectra.
    "fourier": composite(COSINE),
    "wavelet": composite(wavelet_cosine()),
    # With no other entry, nothing is held constant.
    "semi-partial": 0.9 * COSINE + 0.1 * np.corrcoef(X, Y)[0, 1],
    "identity": identity(41 * 999 + 43 * 500 + 57 * 200 + 71 * 50),
    "identity-reverse": identity(41 * 999 + 43 * 500 + 57 * 200),
    "pearson": (13200 - 175 * 194 / 40) / sqrt((12925 - 175**2 / 40) * (16516 - 194**2 / 40)),
    "euclidean": 1 - sqrt(1 - COSINE),
    "absolute": 80 / 194 + 50 / 175 + 10 / 194,
    # Ratios 0.8, 0.5 and 0.5 weigh 12 each, and two ions with no partner 4 each. 5 of 175 is unmatched.
    "hertz": 12 * (0.8 + 0.5 + 0.5) / 44 / (1 + 5 / 175),
    "knock-1": 3 / 4,
    "knock-2": (3 + 3 + 4) / 4**2,
    # m/z 40-59 holds the three shared ions, and m/z 60-79 one of each side's own.
    "knock-3": (3 / 3 + 0) / 2,
    "knock-4": ((2 + 2 + 3) / 3**2 + 0) / 2,
    # U is 7, and A is 0, 0, 2 and 3. The query has m/z 43 at half, so D is 0, and only 43 itself is as expected.
    "pbm": (7 + 3) / (10 + 10 + 8 + 7),
    "wan": 1 - sqrt(((20 / 180) ** 2 + (50 / 150) ** 2 + (10 / 30) ** 2 + 1 + 1) / 5),
    "olson": atanh(COSINE),
}


def test_every_published_measure_has_an_example():
    assert set(WORKED) == {name for name, measure in MEASURES.items() if measure.published}


@pytest.mark.parametrize("name", WORKED)
def test_worked_example(name):
    assert MEASURES[name].pair(X, Y, MZ, Parameters(UNWEIGHTED)) == pytest.approx(WORKED[name], abs=1e-9)


def test_weights_are_powers_of_abundance_and_mass():
    x, y = row({41: 4, 60: 9}), row({41: 16, 60: 1})
    expected = (82 * 164 + 180 * 60) / sqrt((82**2 + 180**2) * (164**2 + 60**2))
    assert MEASURES["weighted-cosine"].pair(x, y, MZ, Parameters(Weights(0.5, 1))) == pytest.approx(expected)


def test_root_cosine_takes_square_roots_of_its_own_accord():
    expected = (sqrt(8000) + sqrt(5000) + sqrt(200)) / sqrt(175 * 194)
    assert MEASURES["root-cosine"].pair(X, Y, MZ) == pytest.approx(expected)


def test_fourier_folds_the_upper_half_of_the_range_onto_the_lower():
    """m/z 400 and 600 have the same real part, so the second term is 1 where the cosine is 0.5."""
    mz, x, y = np.array([100, 400, 600]), np.array([1.0, 1, 0]), np.array([1.0, 0, 1])
    assert MEASURES["fourier"].pair(x, y, mz, Parameters()) == pytest.approx((2 * 0.5 + 1) / 3)


def test_semi_partial_holds_the_other_entry_constant():
    other = row({41: 100, 43: 20, 71: 30})
    (_, xy, xz), (_, _, yz), _ = np.corrcoef([X, Y, other])
    expected = 0.9 * COSINE + 0.1 * (xy - xz * yz) / sqrt(1 - yz**2)
    parameters = Parameters(context=(np.array([other, Y]), 1))
    assert MEASURES["semi-partial"].pair(X, Y, MZ, parameters) == pytest.approx(expected)


def test_probability_based_matching_finds_a_compound_in_a_mixture():
    """At a tenth, D is 2 and every ion is as expected."""
    mixture = Y / 10 + row({77: 100})
    assert MEASURES["pbm"].pair(mixture, Y, MZ) == pytest.approx((35 - 4 * 2) / 35)
    assert counted_uniqueness(np.array([0, 15]), 127).tolist() == [7, log2(128 / 16)]


def test_hertz_keeps_two_ions_in_each_fourteen():
    assert MEASURES["hertz"].pair(X + row({45: 30}), X, MZ) == 1


def test_aligned_score_of_two_ions():
    """Neighbouring masses leave no tilt to speak of, and equal products no contrast: each ion is off by ln 2."""
    mz, x, y = np.array([4000, 4001]), np.array([1, 0.5]), np.array([0.5, 1])
    pattern, off = 1 - 2 * 0.5**0.4 / (1 + 0.5**0.8), np.log(2) ** 2 / (np.log(2) ** 2 + 0.4**2)
    assert disagreements(x, y, mz) == pytest.approx((pattern, off, 0), abs=1e-5)
    found = (pattern + 0.01) ** 0.37 * (off + 0.03) ** 0.63
    least, most = 0.01**0.37 * 0.03**0.63, 1.01**0.37 * 1.03**0.63 * np.exp(0.32)
    assert MEASURES["aligned"].pair(x, y, mz) == pytest.approx((most - found) / (most - least), abs=1e-4)


def test_aligned_score_sets_aside_the_scan_start_and_the_cutoff_but_not_a_heavier_ion():
    score = MEASURES["aligned"].pair
    assert score(X, row({43: 50, 57: 20, 71: 5}), MZ) == pytest.approx(1)
    assert score(X, X + row({79: 1}), MZ) == pytest.approx(1)
    assert disagreements(X / 100, (X + row({79: 10})) / 100, MZ).last_ion == 1
    assert score(X, row({50: 1}), MZ) == 0

import numpy as np
import pytest

from spectraseal.spectra.nominal import nominal_matrix, nominal_mz
from spectraseal.spectra.spectrum import Spectrum


def test_the_default_boundary_belongs_to_the_lower_bin():
    masses = np.arange(1, 1000)
    typed = np.array([float(f"{mass}.649") for mass in masses])
    assert (nominal_mz(typed) == masses).all()
    assert (nominal_mz(typed + 0.001) == masses + 1).all()


def test_at_one_half_halves_go_up():
    assert nominal_mz(np.array([57.49, 57.5, 58.5]), 0.5).tolist() == [57, 58, 59]


def test_bins_are_summed_and_cut_to_the_range():
    spectrum = Spectrum(np.array([39.0, 39.9, 40.1, 42.0, 43.0]), np.array([1.0, 2.0, 4.0, 8.0, 16.0]))
    assert nominal_matrix([spectrum], (40, 42)).tolist() == [[6, 0, 8]]


@pytest.mark.parametrize(
    ("base", "counts"), [(1, False), (100, False), (999, False), (99.99, False), (9000, True)]
)
def test_scaled_spectra_have_no_counts(base, counts):
    assert Spectrum(np.array([58.0]), np.array([float(base)])).has_counts is counts

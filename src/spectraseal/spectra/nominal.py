"""Nominal-mass binning: `ceil(mz - boundary)`, each bin summed.

The default boundary is that of AMDIS (Khrisanfov & Samokhin 2022).
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from spectraseal.spectra.spectrum import Fit, Floats, Ints, Spectrum

# A measured mass (m/z) is rounded up only if its fraction is above this: 91.6 becomes 91, and 91.7 becomes 92.
# The value is that of NIST's AMDIS program (Khrisanfov & Samokhin 2022).
DEFAULT_BOUNDARY = 0.649
DEFAULT_RANGE = (40, 550)  # the masses compared by default, which are those scanned in Bodnar Willard 2014
_FITS_KEPT = 1024  # since each run of a standard is compared many times in a sequence


def nominal_mz(mz: Floats, boundary: float = DEFAULT_BOUNDARY) -> Ints:
    """The bin of each m/z. A boundary of exactly 0.5 means the papers' rounding, halves going up."""
    if boundary == 0.5:
        return np.floor(mz + 0.5).astype(np.int64)
    # The allowance keeps a value typed exactly on the boundary from crossing it by rounding error.
    shifted = np.asarray(mz - boundary)
    shifted -= 1e-9
    return np.ceil(shifted, out=shifted).astype(np.int64)


def among(mz: Ints, ions: Ints | Sequence[int]) -> NDArray[np.bool_]:
    """Whether each nominal m/z is one of `ions`. It does what `np.isin` does, several times faster."""
    listed = np.asarray(ions, dtype=np.int64)
    table = np.zeros(listed.max(initial=0) + 2, dtype=np.bool_)
    table[listed] = True
    return table.take(mz, mode="clip")


def nominal_matrix(
    spectra: Sequence[Spectrum], mz_range: tuple[int, int] = DEFAULT_RANGE, boundary: float = DEFAULT_BOUNDARY
) -> Floats:
    """One row a spectrum and one column for each m/z of the range, ends included. An absent ion is 0."""
    low, high = mz_range
    matrix = np.zeros((len(spectra), high - low + 1))
    for row, spectrum in zip(matrix, spectra, strict=True):
        row[:] = (_binned if spectrum.fit is None else _binned_once)(spectrum, low, high, boundary)
    return matrix


def _binned(spectrum: Spectrum, low: int, high: int, boundary: float) -> Floats:
    sums = np.bincount(_bins(spectrum.mz, high, boundary), spectrum.abundance, high + 1)
    return np.asarray(sums[low : high + 1], dtype=np.float64)


_binned_once = lru_cache(maxsize=_FITS_KEPT)(_binned)


def nominal_errors(
    spectrum: Spectrum, mz_range: tuple[int, int] = DEFAULT_RANGE, boundary: float = DEFAULT_BOUNDARY
) -> tuple[Floats, Ints]:
    """A fitted spectrum's standard errors and doubts, in the columns of `nominal_matrix`, or else zeros.

    The arrays are shared between callers, and must not be changed.
    """
    low, high = mz_range
    if (fit := spectrum.fit) is None:
        return np.zeros(high - low + 1), np.zeros(high - low + 1, dtype=np.int64)
    return _binned_errors(fit, low, high, boundary)


@lru_cache(maxsize=_FITS_KEPT)
def _binned_errors(fit: Fit, low: int, high: int, boundary: float) -> tuple[Floats, Ints]:
    bins = _bins(fit.mz, high, boundary)
    variance = np.bincount(bins, fit.error**2, high + 1)
    doubt = np.zeros(len(variance), dtype=np.int64)
    np.bitwise_or.at(doubt, bins, fit.doubt)
    return np.sqrt(variance[low : high + 1]), doubt[low : high + 1]


def _bins(mz: Floats, highest: int, boundary: float) -> Ints:
    """Every m/z above the range goes into the bin just above it, so that a wild value needs no memory."""
    return np.minimum(np.maximum(nominal_mz(mz, boundary), 0), highest + 1)

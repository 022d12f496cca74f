"""The Stein-Scott, Fourier and wavelet composites: Koo, Kim & Zhang 2013, equations 4-14.

Each blends the weighted cosine with a second term, which as in the paper uses unweighted abundances.
"""

from functools import cache
from itertools import pairwise

import numpy as np

from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.cosine import cosine, weighted_cosine, weighted_cosine_fast
from spectraseal.spectra.similarity.table import PeakTable, ratio
from spectraseal.spectra.spectrum import Floats, Ints

# The highest m/z of the signal that is transformed. It is from Koo, Kim & Zhang 2013.
_SIGNAL_LENGTH = 1000
# A filter of 8 taps, of which every second output is kept, spreads a peak over this many outputs.
_DETAILS_REACHED = 4


def _blend(x: Floats, y: Floats, mz: Ints, parameters: Parameters, second: float) -> float:
    in_query, in_both = int(np.count_nonzero(x)), int(np.count_nonzero((x > 0) & (y > 0)))
    return (in_query * weighted_cosine(x, y, mz, parameters) + in_both * second) / (in_query + in_both)


def _blend_fast(x: Floats, table: PeakTable, parameters: Parameters, second: Floats) -> Floats:
    in_query, in_both = np.count_nonzero(x), table.sum((x > 0)[table.column])
    return (in_query * weighted_cosine_fast(x, table, parameters) + in_both * second) / (in_query + in_both)


def stein_scott(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    """N shared ions give N - 1 ratios, and equation 4 divides by N: so no score quite reaches 1."""
    shared = np.flatnonzero((x > 0) & (y > 0))
    changes = [y[i] / y[before] * x[before] / x[i] for before, i in pairwise(shared)]
    folded = sum(float(min(change, 1 / change)) for change in changes)
    return _blend(x, y, mz, parameters, folded / max(len(shared), 1))


def stein_scott_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    facing = x[table.column]
    shared = np.flatnonzero(facing > 0)
    row, quotient = table.row[shared], table.abundance[shared] / facing[shared]
    folded = np.minimum(quotient[1:], quotient[:-1]) / np.maximum(quotient[1:], quotient[:-1])
    second = ratio(table.sum_at(row[1:], folded * (row[1:] == row[:-1])), table.sum_at(row))
    return _blend_fast(x, table, parameters, second)


def _signal(x: Floats, mz: Ints) -> Floats:
    """The paper's signal, which runs from m/z 1 to 1000. A higher range makes it longer."""
    signal = np.zeros(max(_SIGNAL_LENGTH, int(mz[-1])))
    signal[mz - 1] = x
    return signal


def fourier(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    # Equation 9 counts from 1 and numpy from 0, so the last point goes first.
    x_real, y_real = (np.fft.fft(np.roll(_signal(side, mz), 1)).real for side in (x, y))
    return _blend(x, y, mz, parameters, cosine(x_real, y_real))


def fourier_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    """No transform is needed: by Parseval, the real parts' product is n/2 × Σ (x[m] + x[n - m]) y[m]."""
    signal = _signal(x, table.axis)
    n = signal.size
    mirrored = x + signal[n - table.axis - 1]

    def squares() -> Floats:
        high = np.flatnonzero(2 * table.mz >= n)
        own = table.sum(table.abundance**2)
        if not high.size:
            return own
        keys = table.row * (n + 1) + table.mz
        mz = table.mz[high]
        wanted = table.row[high] * (n + 1) + np.where(mz == n, n, n - mz)
        partner = np.searchsorted(keys, wanted)
        crossed = table.abundance[high] * table.abundance[partner] * (keys[partner] == wanted)
        return own + table.sum_at(table.row[high], crossed * np.where(partner == high, 1, 2))

    lengths = np.sqrt((x * mirrored).sum() * table.derived("fourier", squares))
    return _blend_fast(x, table, parameters, table.sum(mirrored[table.column] * table.abundance) / lengths)


def _details(signal: Floats) -> Floats:
    """Equation 11: one level of the 8-tap Daubechies 4 wavelet, with zeros beyond the ends."""
    import pywt

    return np.asarray(pywt.dwt(signal, "db4", mode="zero")[1])


def wavelet(x: Floats, y: Floats, mz: Ints, parameters: Parameters) -> float:
    return _blend(x, y, mz, parameters, cosine(_details(_signal(x, mz)), _details(_signal(y, mz))))


@cache
def _taps() -> Floats:
    import pywt

    return np.array(pywt.Wavelet("db4").dec_hi)


def wavelet_fast(x: Floats, table: PeakTable, parameters: Parameters) -> Floats:
    """The query's details are carried back to the m/z axis, so an entry needs only its own details' length."""
    import pywt

    details = _details(_signal(x, table.axis))
    carried_back = pywt.idwt(None, details, "db4", mode="zero")[table.axis - 1]

    def squares() -> Floats:
        # Each entry gets a stretch of one long signal. A peak adds to the four details that it reaches.
        point = table.mz - 1
        stretches = np.concatenate(([0], np.cumsum(point[table.offsets[1:] - 1] // 2 + _DETAILS_REACHED)))
        first, odd = stretches[table.row] + (point >> 1), point & 1
        total = np.zeros(stretches[-1])
        for step in range(_DETAILS_REACHED):
            taps = _taps()[[2 * step + 1, 2 * step]]
            total += np.bincount(first + step, table.abundance * taps[odd], minlength=total.size)
        return np.asarray(np.add.reduceat(total * total, stretches[:-1]))

    lengths = np.sqrt((details * details).sum() * table.derived("wavelet", squares))
    second = ratio(table.sum(carried_back[table.column] * table.abundance), lengths)
    return _blend_fast(x, table, parameters, second)

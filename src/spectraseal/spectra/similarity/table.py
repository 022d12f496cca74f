"""Many spectra in flat arrays, and the arithmetic that the fast forms of the measures share.

The spectra are "nominal": their m/z have been rounded to whole numbers. No result here depends on the number of
threads, or on which other spectra are computed at the same time.
"""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from spectraseal.spectra.spectrum import Floats, Ints

Flags = NDArray[np.bool_]
T = TypeVar("T")


class Weights(NamedTuple):
    """An ion counts as `abundance ** intensity * (m/z) ** mz`."""

    intensity: float
    mz: float


class PeakTable:
    """Spectrum `i` has the peaks `offsets[i]:offsets[i + 1]`, at least one, in ascending m/z.

    A peak's m/z is `axis[column]`. Its abundance is above 0, and 1 for the base peak.
    """

    def __init__(self, axis: Ints, offsets: Ints, column: Ints, abundance: Floats) -> None:
        self.axis, self.offsets, self.column, self.abundance = axis, offsets, column, abundance
        self._derived: dict[Hashable, Any] = {}

    @classmethod
    def from_matrix(cls, matrix: Floats, axis: Ints) -> "PeakTable":
        """From rows that are already scaled to their base peaks."""
        row, column = np.nonzero(matrix)
        return cls(axis, offsets_of(np.bincount(row, minlength=len(matrix))), column, matrix[row, column])

    def __len__(self) -> int:
        return len(self.offsets) - 1

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.offsets)

    @cached_property
    def row(self) -> Ints:
        return np.repeat(np.arange(len(self)), self.counts)

    @cached_property
    def mz(self) -> Ints:
        return self.axis[self.column]

    def sum(self, values: Floats | Flags) -> Floats:
        """Add up a value for each peak into a value for each spectrum."""
        return np.add.reduceat(values, self.offsets[:-1], dtype=np.float64)

    def sum_at(self, rows: Ints, values: NDArray[Any] | None = None) -> Floats:
        """As `sum`, for only some peaks, whose spectra `rows` gives. With no values, it counts the peaks."""
        return np.bincount(rows, values, minlength=len(self)).astype(np.float64, copy=False)

    def derived(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Something that depends on the table alone, computed once for all queries."""
        if key not in self._derived:
            self._derived[key] = compute()
        return cast(T, self._derived[key])

    def unit(self, weights: Weights) -> Floats:
        """Each peak's weighted abundance, every spectrum scaled to length 1."""

        def compute() -> Floats:
            values = self.abundance**weights.intensity * (self.axis**weights.mz)[self.column]
            return np.asarray(values / np.repeat(np.sqrt(self.sum(values * values)), self.counts))

        return self.derived(weights, compute)

    def keep(self, peaks: Flags) -> "PeakTable":
        """Only these peaks, which must include one of every spectrum."""
        offsets = offsets_of(self.sum(peaks).astype(np.int64))
        return PeakTable(self.axis, offsets, self.column[peaks], self.abundance[peaks])

    def take(self, rows: Ints) -> "PeakTable":
        offsets, peaks = spans(self.offsets[rows], self.offsets[rows + 1])
        return PeakTable(self.axis, offsets, self.column[peaks], self.abundance[peaks])

    def spectrum(self, row: int) -> Floats:
        """One spectrum's abundance at every m/z of the axis."""
        peaks, abundance = slice(self.offsets[row], self.offsets[row + 1]), np.zeros(self.axis.size)
        abundance[self.column[peaks]] = self.abundance[peaks]
        return abundance

    def dense(self, values: Floats, width: int | None = None) -> Floats:
        matrix = np.zeros((len(self), width or self.axis.size))
        matrix[self.row, self.column] = values
        return matrix


def offsets_of(counts: Ints) -> Ints:
    offsets = np.zeros(len(counts) + 1, np.int64)
    np.cumsum(counts, out=offsets[1:])
    return offsets


def spans(starts: Ints, stops: Ints) -> tuple[Ints, Ints]:
    """The ranges `starts[i]:stops[i]` joined end to end: where each one begins, and all their members."""
    counts = stops - starts
    offsets = offsets_of(counts)
    members = np.repeat(starts - offsets[:-1], counts)
    members += np.arange(offsets[-1])
    return offsets, members


def places(groups: Ints, values: Floats) -> Ints:
    """Each value's place in its group, 0 for the highest. Equal values keep their order. Groups ascend."""
    order = np.lexsort((-values, groups))
    place = np.empty(len(values), np.int64)
    place[order] = np.arange(len(values)) - np.searchsorted(groups, groups)
    return place


def ratio(above: Floats, below: Floats) -> Floats:
    """The quotient, and 0 where there is nothing to divide by."""
    return np.asarray(above / np.where(below > 0, below, np.inf))


def to_base_peak(spectra: Floats) -> Floats:
    return ratio(spectra, spectra.max(axis=-1, keepdims=True))


def weighted(spectra: Floats, mz: Ints, weights: Weights) -> Floats:
    return cast(Floats, spectra**weights.intensity * mz**weights.mz)


def unit_length(spectra: Floats) -> Floats:
    return ratio(spectra, np.sqrt((spectra * spectra).sum(axis=-1, keepdims=True)))


def products(a: Floats, b: Floats) -> Floats:
    """`a @ b.T` for rows of length at most 1, to about 1e-14, with the same bits however BLAS splits the work.

    Each number is cut into two whole-number parts, so small that every partial sum is exact in
    float64 for up to 16,384 columns. The order of the additions then cannot matter.
    """
    (a_high, a_low), (b_high, b_low) = _parts(a), _parts(b)
    return (a_high @ b_high.T + (a_high @ b_low.T + a_low @ b_high.T) * 2.0**-21) * 2.0**-50


def _parts(rows: Floats) -> tuple[Floats, Floats]:
    low = rows * 2.0**25
    high = np.rint(low)
    low -= high
    low *= 2.0**21
    return high, np.rint(low, out=low)

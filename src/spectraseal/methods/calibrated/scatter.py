"""The noise of one side of a comparison, measured from its own injections.

Injections are scaled to a common total, so that injection size is not counted as noise. Then
`variance = a + b·I + c·I²` is fitted across the side's ions. The fit takes no unit from outside:
multiplying every abundance by a constant changes only the units of its result.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from spectraseal.spectra.spectrum import Floats, Ints

# The constants below are the project's own choices. docs/tuning.md says which data were in view.
# A side's smallest peak counts as at most this share of its largest ion, unless the threshold is higher.
_HIGHEST_SMALLEST_PEAK = 0.01
_CUTOFF_RANGE = (3, 15)  # the threshold is believed only between these multiples of the smallest ions' noise
_FIT_STEPS = 8  # how often the fit of the noise curve is improved
# The fit starts with b at the median ion's variance per count, in units where the largest ion is 1. The term a starts
# at the smaller of these multiples of b² and of b, and c starts at a scatter of 1% of the ion.
_START_A_OF_SQUARE, _START_A_OF_B, _START_C = 10, 0.01, 1e-4
_LEAST_SLOPE = 1e-12  # keeps b above zero where the replicates are identical
_TAIL_DF = 4.0  # an ion's scatter is taken as heavy-tailed, so that one wild ion cannot lift the curve
_START_WEIGHT = 0.5  # in ions; keeps a term that the data say nothing about from falling to zero
_SMALLEST_PEAK_SD = 0.3  # a peak that is cut off or rounded away is uncertain by this share of itself
# A side's noise is quoted for an ion of the base peak divided by this. The project's own choice.
_NOISE_ION_DIVISOR = 10


@dataclass(frozen=True)
class MeasuredSides:
    """Many sides with equally many injections. The first axis of every array is the side."""

    injections: int
    mean: Floats  # (side, m/z)
    variance: Floats  # (side, m/z), between injections; zero for a single one
    curve: Floats  # (side, 3): a, b and c. A single injection has only the part owed to its cut-off.
    cutoff: Floats  # (side, 1): the abundance under which this side may have lost an ion
    smallest: Floats  # (side, 1): its smallest peak, which may show a higher cut-off than was stated
    total: Floats  # (side, 1)
    base: Floats  # (side, 1)

    def take(self, rows: Ints, columns: Ints) -> "MeasuredSides":
        """The given sides at the given ions: one list of ions for all, or one list a side."""
        at = rows[:, None], columns
        return MeasuredSides(
            self.injections,
            self.mean[at],
            self.variance[at],
            self.curve[rows],
            self.cutoff[rows],
            self.smallest[rows],
            self.total[rows],
            self.base[rows],
        )

    def only(self, kept: NDArray[np.bool_]) -> "MeasuredSides":
        """These sides as if only the ions `kept` had been scanned. Each side must have at least one of them."""
        mean = self.mean * kept
        total, base = mean.sum(axis=1, keepdims=True), mean.max(axis=1, keepdims=True)
        return replace(self, mean=mean, variance=self.variance * kept, total=total, base=base)

    @property
    def scatter(self) -> Floats:
        """The largest standard deviation of any ion, as a share of the base peak."""
        return np.asarray(np.sqrt(self.variance.max(axis=1)) / self.base[:, 0])

    @property
    def noise(self) -> Floats:
        """The relative standard deviation of an ion at a tenth of the base peak, in one injection."""
        tenth = self.base / _NOISE_ION_DIVISOR
        return np.asarray((np.sqrt(variance_at(self.curve, tenth)) / tenth)[:, 0])


def variance_at(curve: Floats, abundance: Floats) -> Floats:
    return curve[:, :1] + abundance * (curve[:, 1:2] + curve[:, 2:] * abundance)


def measure(stack: Floats, threshold: float) -> MeasuredSides:
    """Summarise a stack shaped (side, injection, m/z), in which no injection is empty.

    `threshold` is the instrument's, or 0 for spectra that are not in counts.
    """
    injections = stack.shape[1]
    totals = stack.sum(axis=2, keepdims=True)
    scaled = stack * (totals.mean(axis=1, keepdims=True) / totals)
    mean = scaled.mean(axis=1)
    base = mean.max(axis=1, keepdims=True)
    smallest = np.where(stack > 0, stack, np.inf).min(axis=(1, 2))[:, None]
    least = np.minimum(smallest, np.maximum(threshold, _HIGHEST_SMALLEST_PEAK * base))
    if injections > 1:
        variance = scaled.var(axis=1, ddof=1)
        curve = _fit_curve(mean / base, variance / base**2, injections - 1) * base ** np.array([2, 1, 0])
        # The stated threshold is kept within the range that the noise of the smallest ions makes plausible.
        floor = np.sqrt(curve[:, :1])
        cutoff = np.clip(threshold, _CUTOFF_RANGE[0] * floor, _CUTOFF_RANGE[1] * floor)
    else:
        variance, curve = np.zeros_like(mean), np.zeros((len(mean), 3))
        cutoff = np.full_like(base, threshold)
    curve[:, :1] += (_SMALLEST_PEAK_SD * least) ** 2
    total = mean.sum(axis=1, keepdims=True)
    return MeasuredSides(injections, mean, variance, curve, np.maximum(cutoff, least), smallest, total, base)


def _fit_curve(mean: Floats, variance: Floats, df: int) -> Floats:
    """Robust maximum likelihood by multiplicative steps, which keep all three terms positive."""
    used = mean.any(axis=0)
    mean, variance = mean[:, used], variance[:, used]
    present = mean > 0
    ratios = np.sort(np.where(present, variance / np.where(present, mean, 1.0), np.inf), axis=1)
    slope = np.maximum(ratios[np.arange(len(mean)), present.sum(axis=1) // 2], _LEAST_SLOPE)
    constant = np.minimum(_START_A_OF_SQUARE * slope**2, _START_A_OF_B * slope)
    start = np.stack([constant, slope, np.full_like(slope, _START_C)], axis=1)
    curve = start
    for _ in range(_FIT_STEPS):
        fitted = variance_at(curve, mean)
        expected = present / fitted
        observed = expected * variance * (_TAIL_DF + df) / (_TAIL_DF * fitted + df * variance)
        seen, due = _moments(observed, mean) * curve, _moments(expected, mean) * curve
        curve = (seen * curve + _START_WEIGHT * start) / (due + _START_WEIGHT)
    return curve


def _moments(weight: Floats, mean: Floats) -> Floats:
    first = weight * mean
    return np.stack([weight.sum(axis=1), first.sum(axis=1), np.einsum("ij,ij->i", first, mean)], axis=1)

"""How much a reading varies by chance, measured on the run itself.

A detector counts ions, so the variance of a reading grows in proportion to the reading. Most instruments store
nothing below a threshold. Some also average each mass over a few scans, so that neighbouring scans err together
and the noise itself looks like small peaks.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spectraseal.spectra.spectrum import Floats

# Where a comment gives no source, the figure is the project's own choice.
_PROPORTIONAL = 0.01  # of the signal. The etizolam peaks scatter by about this much beyond counting noise
_MEDIAN_SQUARE = 0.455  # the median of the square of a standard normal deviate
_SAMPLE = 100_000  # no more than about this many readings are used for a median
_FEWEST = 20  # and no median is taken of fewer than this many
_THRESHOLD_SD = 0.5  # of the threshold. A reading is at least this uncertain, since smaller readings are lost
_LEAST_GAINS = 2  # a reading is reliable if it exceeds the threshold by this many times the gain
_DYNAMIC_RANGE = 1e6  # about the most that a detector spans, which bounds the threshold of noise-free data
# Gain is measured on readings this many thresholds high, so that the threshold cuts off none of their scatter.
_CLEAR_OF_THRESHOLD = 4.0
_NEXT_CLEAR_OF_THRESHOLD = 2.0  # the same ion's reading in the next scan must be this many thresholds high
# Above this many thresholds a reading counts for no more, since tall peaks scatter for other reasons too.
# With this limit the solvent runs give the gain that other instruments of their model do.
_FULL_WEIGHT = 20.0
_LONGEST_MEMORY = 5  # scans. Readings that far apart were independent in the one averaged run that we have
# Scans were averaged if neighbouring readings correlate by more than this. That run has 0.9, and drift alone gave
# up to 0.3.
_AVERAGED = 0.5
_BACKGROUND_RANGE = 4.0  # a trace that changes by more than this factor within a few scans is in a peak
_FEWEST_STEADY = 1000  # readings of background, for a correlation that is good to about 0.05
# Where a run has too few readings to measure the gain, the threshold is taken to be this many times the gain. It is
# so on the Agilent instruments that we have runs of.
_THRESHOLD_IN_GAINS = 10
# The averaging between scans is measured on a sample this many times smaller than the gain's. The project's own
# choice, for speed.
_MEMORY_THINNING = 20


@dataclass(frozen=True, slots=True)
class Noise:
    threshold: float  # the smallest reading that is stored, or the usual size of a stray one
    gain: float  # the variance that one count adds
    memory: float = 1.0  # the number of scans that together are worth one independent reading

    @property
    def least(self) -> float:
        """The smallest abundance that a scan shows with any reliability."""
        return self.threshold + _LEAST_GAINS * self.gain

    def variance(self, level: Floats) -> Floats:
        """Of a reading at `level`. It is raised where scans err together, so that their sum has its true error."""
        floor = self.memory * ((_THRESHOLD_SD * self.threshold) ** 2 + self.gain**2)
        return floor + level * (self.memory * self.gain + _PROPORTIONAL**2 * level)

    def sd(self, level: Floats) -> Floats:
        return np.sqrt(self.variance(level))


def measure_noise(
    flat: Floats, cells: NDArray[np.int32], scans: NDArray[np.int32], abundance: Floats
) -> Noise:
    """`flat` holds the traces end to end. The run's point `i` is `flat[cells[i]]`, and was read in scan `scans[i]`."""
    some = cells[:: 1 + len(cells) // _SAMPLE]
    values = flat[some]
    alone = values[(flat[some - 1] == 0) & (flat[some + 1] == 0) & (values > 0)]
    least = float(np.median(alone)) if len(alone) >= _FEWEST else float(abundance[abundance > 0].min())
    threshold = max(least, float(abundance.max()) / _DYNAMIC_RANGE)
    strong = np.flatnonzero(abundance >= _CLEAR_OF_THRESHOLD * threshold)
    strong = strong[scans[strong] % (1 + len(strong) // _SAMPLE) == 0]
    gain = _gain(flat[cells[strong]], flat[cells[strong] + 1], scans[strong], threshold)
    # Averaging over n scans shrinks the variance of a step from one scan to the next n times, and the gain with it.
    memory = _memory(flat, some[:: 1 + _MEMORY_THINNING * len(some) // _SAMPLE])
    return Noise(threshold, gain * memory, memory)


def _gain(now: Floats, following: Floats, scans: NDArray[np.int32], threshold: float) -> float:
    """From one scan to the next, two ions of one compound change by the same factor. What differs is noise."""
    kept = following >= _NEXT_CLEAR_OF_THRESHOLD * threshold
    now, following, scans = now[kept], following[kept], scans[kept]
    pairs = scans[1:] == scans[:-1]
    if np.count_nonzero(pairs) < _FEWEST:
        return threshold / _THRESHOLD_IN_GAINS
    upper, lower = (now[1:] * following[:-1])[pairs], (now[:-1] * following[1:])[pairs]
    inverse = 1 / now + 1 / following
    spread = (inverse[1:] + inverse[:-1])[pairs]  # the variance of the log of upper / lower, for a gain of 1
    # A spread is a sum over four readings, so this adds the spread of four readings at the limit of full weight.
    weights = 1 / np.sqrt(spread + 4 / (_FULL_WEIGHT * threshold))
    return weighted_quantile((2 * (upper - lower) / (upper + lower)) ** 2 / spread, weights) / _MEDIAN_SQUARE


def _memory(flat: Floats, cells: NDArray[np.int32]) -> float:
    """How many times the variance of a sum across a peak exceeds that of independent readings.

    It follows from the correlations between background readings a few scans apart, and each of those from how
    much less a trace changes over so few scans than over many.
    """
    far = _LONGEST_MEMORY
    cells = cells[(flat[cells - far] > 0) & (flat[cells + far] > 0)]
    if len(cells) < _FEWEST_STEADY:
        return 1.0
    around = flat[cells + np.arange(-far, far + 1)[:, None]]
    roots = np.sqrt(around[:, around.max(axis=0) < _BACKGROUND_RANGE * around.min(axis=0)])
    if roots.shape[1] < _FEWEST_STEADY:
        return 1.0
    # A steady slope cancels in this second difference, which has three times the variance of a first one.
    independent = float(np.median((roots[0] - 2 * roots[far] + roots[-1]) ** 2)) / 3
    changes = np.median((roots[far + 1 : -1] - roots[far]) ** 2, axis=1)
    if changes[0] >= (1 - _AVERAGED) * independent:
        return 1.0
    # A peak is about `far` scans wide, so it holds fewer pairs of readings that are far apart.
    pairs = 1 - np.arange(1, far) / far
    return 1 + 2 * float(pairs @ np.maximum(1 - changes / independent, 0))


def weighted_quantile(values: Floats, weights: Floats, share: float = 0.5) -> float:
    order = np.argsort(values)
    total = np.cumsum(weights[order])
    return float(values[order[np.searchsorted(total, total[-1] * share)]])

"""What the tolerance test knows of each side: its mean spectrum, its noise, and the ions that are in doubt."""

from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import RefusedError
from spectraseal.methods.base import Fits
from spectraseal.spectra.spectrum import Floats, Ints

# With no fit to measure it, an ion at the instrument's threshold is taken to vary by half of itself.
_COUNTING = 0.25
_HIGHEST_CUTOFF = 0.1  # of the base peak: a smallest peak above this is no sign of a threshold


@dataclass(frozen=True)
class Sides:
    """Arrays are shaped (side, m/z), and abundances are shares of the side's base peak."""

    mean: Floats
    variance: Floats  # of the mean
    doubt: Ints  # sums of `Doubt`, over the injections
    floor: Floats  # (side, 1): a smaller ion may not have been seen

    def take(self, rows: Ints, columns: Ints) -> "Sides":
        mean, variance, doubt, floor = (getattr(self, field.name)[rows] for field in fields(self))
        return Sides(mean[:, columns], variance[:, columns], doubt[:, columns], floor)

    def marked(self, reasons: int) -> NDArray[np.bool_]:
        return np.asarray(self.doubt & int(reasons) > 0)


def summarise(stack: Floats, fits: Fits | None, threshold: float) -> Sides:
    """Of a stack shaped (side, injection, m/z). `threshold` is 0 for scaled spectra."""
    if not stack.any(axis=2).all():
        raise RefusedError("An injection has no ions in the compared range. Check the files and the range.")
    tops = stack.max(axis=2)
    smallest = np.where(stack > 0, stack, np.inf).min(axis=2)
    highest = _HIGHEST_CUTOFF * tops
    if threshold:
        floor = np.maximum(np.where(smallest <= highest, smallest, 0.0), threshold)
    else:  # libraries and papers often list the largest peaks alone
        floor = np.minimum(smallest, highest)
    variance = _COUNTING * threshold * stack
    doubt = np.zeros(stack.shape, dtype=np.int64)
    if fits is not None:
        floors = fits.floor.reshape(floor.shape)
        fitted = ~np.isnan(floors)
        floor, doubt = np.where(fitted, floors, floor), fits.doubt.reshape(stack.shape)
        variance = np.where(fitted[..., None], fits.error.reshape(stack.shape) ** 2, variance)
    mean, injections = stack.mean(axis=1), stack.shape[1]
    base = mean.max(axis=1, keepdims=True)
    variance = variance.mean(axis=1) / base**2
    if injections > 1:
        shapes = stack * (mean.sum(axis=1)[:, None] / stack.sum(axis=2))[..., None]
        variance = np.maximum(variance, shapes.var(axis=1, ddof=1) / base**2)
    return Sides(
        mean / base,
        variance / injections,
        np.bitwise_or.reduce(doubt, axis=1),
        floor.mean(axis=1, keepdims=True) / base,
    )

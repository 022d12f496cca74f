"""What an instrument does to single ions, and so what a difference there does not show.

Arrays are shaped (pair, m/z), and hold shares of the pair's base peak.
"""

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.tolerance.sides import Sides
from spectraseal.spectra.spectrum import Doubt, Floats, Ints

Mask = NDArray[np.bool_]

ERRORS = 3.0  # the standard errors that noise is allowed
SPILL = 0.01  # of an ion: what it can take from the next mass, or give to it
SWAMPING = 2.0  # how many times larger a neighbour must be to hide an ion altogether


def above_floors(first: Floats, second: Floats, floors: tuple[Floats, Floats]) -> Floats:
    """The differences, given that an ion under one side's floor may be there unseen.

    It is credited with half the floor. All of it would let a weak look-alike pass more readily than a strong one.
    """
    raised = np.maximum(first, np.minimum(second, floors[0] / 2))
    return np.asarray(raised - np.maximum(second, np.minimum(first, floors[1] / 2)))


def beside(level: Floats, mz: Ints) -> Floats:
    """The larger of each ion's two neighbours in mass."""
    adjacent, found = np.diff(mz) == 1, np.zeros(level.shape)
    found[:, 1:] = adjacent * level[:, :-1]
    found[:, :-1] = np.maximum(found[:, :-1], adjacent * level[:, 1:])
    return found


def swamped(side: Floats, other: Floats, mz: Ints) -> Mask:
    """A data system can miss a peak altogether on the flank of a much larger one."""
    return np.asarray((side == 0) & (beside(side, mz) > SWAMPING * other))


def across_edges(difference: Floats, edge: Mask, mz: Ints) -> Floats:
    """An ion near a half mass can fall in either bin, so a surplus there cancels a shortfall next to it."""
    joined = (np.diff(mz) == 1) & (edge[:, :-1] | edge[:, 1:])
    if not joined.any():
        return difference
    difference = difference.copy()
    low, high = difference[:, :-1], difference[:, 1:]
    for parity in (0, 1):
        moving = joined & (mz[:-1] % 2 == parity) & (low * high < 0)
        moved = moving * np.sign(low) * np.minimum(np.abs(low), np.abs(high))
        low -= moved
        high += moved
    return difference


def after_doubts(difference: Floats, q: Sides, r: Sides, errors: tuple[Floats, Floats]) -> Floats:
    """What is left of each difference where a fit found the ion shared, clipped or dropping out.

    A shared ion may be any amount too high, and a dropped one any amount too low.
    """
    if not (q.doubt.any() or r.doubt.any()):
        return difference
    allowed = np.zeros(difference.shape)
    for side, error, higher in ((q, errors[0], difference > 0), (r, errors[1], difference < 0)):
        allowed += ERRORS * error * side.marked(Doubt.SHARED | Doubt.CLIPPED | Doubt.DROPPED)
        allowed[np.where(higher, side.marked(Doubt.SHARED), side.marked(Doubt.DROPPED))] = np.inf
    return np.asarray(np.sign(difference) * np.maximum(np.abs(difference) - allowed, 0))

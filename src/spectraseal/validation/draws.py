"""Seeded random numbers that are the same on every platform and in every NumPy release.

NumPy promises a fixed stream only for its bit generators, so everything here is made from raw PCG64 words.
"""

from collections.abc import Sequence

import numpy as np

from spectraseal.spectra.spectrum import Floats, Ints

SEED = 2418  # the number of NIST's data record, chosen before any study was run
REPLICATES = 3  # the injections on each side of a comparison of replicates, as in Bodnar Willard 2014


def uniform(shape: tuple[int, ...], *seed: int) -> Floats:
    """Numbers strictly between 0 and 1."""
    words = np.random.PCG64(list(seed)).random_raw(shape)
    return np.asarray(((words >> np.uint64(12)).astype(np.float64) + 0.5) / 2.0**52)


def normal(shape: tuple[int, ...], *seed: int) -> Floats:
    from scipy.special import ndtri

    return np.asarray(ndtri(uniform(shape, *seed)), dtype=np.float64)


def shuffled(count: int, *seed: int) -> Ints:
    return np.argsort(uniform((count,), *seed), kind="stable").astype(np.int64)


def replicate_order(sizes: Sequence[int], draw: int, seed: int = SEED) -> Ints:
    """One draw: row `i` starts with the replicates of standard `i` in a random order.

    A study takes the questioned side from the start of a row, then the reference side, and then the replicates to
    which it fits a noise model. So no spectrum is used twice in one draw.
    """
    keys = uniform((len(sizes), max(sizes)), seed, draw)
    keys[np.arange(max(sizes)) >= np.asarray(sizes)[:, None]] = 2.0
    return np.argsort(keys, axis=1, kind="stable").astype(np.int64)


def deal(stack: Floats, order: Ints, start: int, count: int) -> Floats:
    """From a (standard, replicate, m/z) stack, `count` replicates of each standard from place `start` on."""
    return stack[np.arange(len(stack))[:, None], order[:, start : start + count]]

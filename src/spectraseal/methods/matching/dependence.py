"""A model of ion patterns in which ions depend on each other: a mixture of Chow-Liu trees.

In a tree, each ion's chance of being present depends on one other ion, chosen for the most mutual
information. The library is first split by the number of ions in a pattern, and each part gets its own tree.
Only counts are stored. Applying this to the random-match probability is this project's own, and unpublished.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, model_validator

from spectraseal.model import Model
from spectraseal.spectra.nominal import among
from spectraseal.spectra.spectrum import Floats, Ints

# The library is split into groups, each with its own tree. Both limits are the project's own choices.
MOST_TREES = 4
_LEAST_SPECTRA = 500  # the library gets one tree for each this many spectra

_ROWS = 20_000  # spectra counted at a time, to limit memory


class IonTree(Model):
    """Ion `i` is in `counts[i]` of `total` spectra, and in `both[i]` together with ion `parent[i]`."""

    total: int = Field(ge=1, le=10**12)
    parent: tuple[int, ...] = Field(min_length=1)  # ion 0 is the root, and its own parent
    counts: tuple[int, ...]
    both: tuple[int, ...]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        size = len(self.parent)
        if {len(self.counts), len(self.both)} != {size} or not all(
            0 <= parent < size for parent in self.parent
        ):
            raise ValueError("each ion needs two counts and a parent among the ions")
        if self.parent[0] != 0 or len(self._root_first()) != size:
            raise ValueError("the parents do not form one tree")
        for parent, count, both in zip(self.parent, self.counts, self.both, strict=True):
            if (
                not max(0, count + self.counts[parent] - self.total)
                <= both
                <= min(count, self.counts[parent])
            ):
                raise ValueError("no library can have these counts")
        return self

    def _root_first(self) -> list[int]:
        """The ions, each followed at once by all that depend on it."""
        children: list[list[int]] = [[] for _ in self.parent]
        for ion, parent in enumerate(self.parent[1:], 1):
            children[parent].append(ion)
        order, waiting = [], [0]
        while waiting:
            order.append(ion := waiting.pop())
            waiting += children[ion]
        return order

    @cached_property
    def _chance(self) -> Floats:
        """The probability that each ion is present if its parent ion is absent, and if its parent is present."""
        counts, both = np.array(self.counts, dtype=float), np.array(self.both, dtype=float)
        above = counts[list(self.parent)]
        # One spectrum's worth of the ion's overall frequency keeps every chance off 0 and 1.
        overall = (counts + 0.5) / (self.total + 1)
        chance = np.stack(
            [(counts - both + overall) / (self.total - above + 1), (both + overall) / (above + 1)]
        )
        chance[:, 0] = overall[0]
        return chance

    @cached_property
    def _leaves_first(self) -> tuple[Ints, Ints, Floats, Floats]:
        """The ions other than the root, with their parents and their two chances."""
        ions = np.array(self._root_first()[:0:-1], dtype=np.int64)
        return ions, np.array(self.parent)[ions], self._chance[0, ions], self._chance[1, ions]

    @cached_property
    def _branch_starts(self) -> Ints:
        """For each ion of `_leaves_first`, the place there at which the ions that depend on it begin."""
        ions, sizes = self._leaves_first[0].tolist(), [1] * len(self.parent)
        for ion in ions:
            sizes[self.parent[ion]] += sizes[ion]
        return np.array([place + 1 - sizes[ion] for place, ion in enumerate(ions)], dtype=np.int64)

    def log_probability(self, present: NDArray[np.bool_], absent: NDArray[np.bool_]) -> float:
        """`log_probabilities` for one pattern, and far faster.

        An ion that was seen, and whose parent was seen, gives a plain factor. A branch in which nothing was seen
        gives a factor of 1. Only the few other ions need summing out.
        """
        ions, parents, *chances = self._leaves_first
        seen = present | absent
        plain, seen_before = seen[ions] & seen[parents], np.concatenate([[0], seen[ions].cumsum()])
        summed = (~plain & (seen_before[1:] > seen_before[self._branch_starts])).nonzero()[0]
        chance = np.where(present[parents], chances[1], chances[0])
        logs = float(np.log(np.where(present[ions], chance, 1 - chance)[plain]).sum())
        off, on = (~present).astype(float).tolist(), (~absent).astype(float).tolist()
        others = (column[summed].tolist() for column in self._leaves_first)
        for ion, parent, without, with_it in zip(*others, strict=True):
            lacking, having = off[ion], on[ion]
            lacks = off[parent] * (lacking + without * (having - lacking))
            has = on[parent] * (lacking + with_it * (having - lacking))
            scale = lacks if lacks > has else has
            off[parent], on[parent] = lacks / scale, has / scale
            logs += math.log(scale)
        return logs + math.log(off[0] + self._chance[0, 0] * (on[0] - off[0]))

    def log_probabilities(self, present: NDArray[np.bool_], absent: NDArray[np.bool_]) -> Floats:
        """Natural logs, one for each row. An ion that is neither present nor absent is summed out."""
        chance = self._chance
        # below[ion, state, row]: how probable what was seen at and under the ion is, given its state.
        below = np.stack([~present.T, ~absent.T], axis=1).astype(float)
        logs = np.zeros(len(present))
        for ion in reversed(self._root_first()):
            message = np.outer(1 - chance[:, ion], below[ion, 0]) + np.outer(chance[:, ion], below[ion, 1])
            passed = below[self.parent[ion]] * message if ion else message
            scale = passed.max(axis=0)
            below[self.parent[ion]] = passed / scale
            logs += np.log(scale)
        return logs


class Dependence(Model):
    """Ion 0 of every tree is `first_mz`. A tree's weight is its share of the spectra."""

    first_mz: int = Field(ge=1)
    trees: tuple[IonTree, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len({len(tree.parent) for tree in self.trees}) > 1:
            raise ValueError("the trees must cover the same ions")
        return self

    def log10_probabilities(self, present: NDArray[np.bool_], absent: NDArray[np.bool_]) -> Floats:
        """For patterns given as rows, with a column for each of the model's ions."""
        return self._mixed([tree.log_probabilities(present, absent) for tree in self.trees])

    def log10_probability(self, present_mz: Ints | Sequence[int], absent_mz: Ints | Sequence[int]) -> float:
        """Log10 of the probability that a library spectrum has the present ions and lacks the absent ions.

        Ions at any other m/z are ignored.
        """
        mz = self.first_mz + np.arange(len(self.trees[0].parent))
        present, absent = (among(mz, ions) for ions in (present_mz, absent_mz))
        if (present & absent).any():
            raise ValueError("an ion cannot be both present and absent")
        return float(self._mixed([tree.log_probability(present, absent) for tree in self.trees]))

    def _mixed(self, logs: Sequence[float | Floats]) -> Floats:
        total = sum(tree.total for tree in self.trees)
        parts = [math.log(tree.total / total) + log for tree, log in zip(self.trees, logs, strict=True)]
        return np.asarray(np.minimum(np.logaddexp.reduce(np.array(parts)) / math.log(10), 0.0))


def fit_dependence(present: NDArray[np.bool_], first_mz: int, most_trees: int = MOST_TREES) -> Dependence:
    """From a library's ion patterns: one row a spectrum, and one column for each m/z from `first_mz` on."""
    sizes = present.sum(axis=1)
    parts = min(most_trees, max(1, len(present) // _LEAST_SPECTRA))
    part = np.searchsorted(np.sort(sizes)[np.arange(1, parts) * len(sizes) // parts], sizes)
    trees = (_fit_tree(present, np.flatnonzero(part == number)) for number in np.unique(part))
    return Dependence(first_mz=first_mz, trees=tuple(trees))


def _fit_tree(present: NDArray[np.bool_], rows: Ints) -> IonTree:
    total, size = len(rows), present.shape[1]
    joint = np.zeros((size, size))
    for start in range(0, total, _ROWS):
        block = present[rows[start : start + _ROWS]].astype(np.float32)  # exact, at this many rows
        joint += block.T @ block
    counts = joint.diagonal()

    def x_log_x(values: Floats) -> Floats:
        return np.asarray(values * np.log(np.maximum(values, 1)))

    one_way = x_log_x(counts[:, None] - joint)
    alone = x_log_x(counts) + x_log_x(total - counts)
    information = x_log_x(joint) + x_log_x(total - counts[:, None] - counts + joint) + (one_way + one_way.T)
    # Rounded, so that ties fall the same way on every platform.
    information = (information - (alone[:, None] + alone) + total * math.log(total)).round(5)

    parent = np.zeros(size, dtype=np.int64)
    best, waiting = information[0].copy(), np.arange(size) > 0
    while waiting.any():  # Prim's algorithm
        ion = np.where(waiting, best, -np.inf).argmax()
        waiting[ion] = False
        closer = waiting & (information[ion] > best)
        best[closer], parent[closer] = information[ion, closer], ion
    both = joint[np.arange(size), parent]
    return IonTree(
        total=total,
        parent=tuple(parent.tolist()),
        counts=counts.astype(int).tolist(),
        both=both.astype(int).tolist(),
    )

"""The Merkle tree of RFC 6962, section 2.1. The leaves are the records' envelopes.

A proof is described here as spans of leaves, so that a store can fetch all the nodes it needs at once.
"""

from collections.abc import Iterable, Sequence
from hashlib import sha256

EMPTY_ROOT = sha256().digest()
HASH_SIZE = 32

Span = tuple[int, int]  # the leaves from start up to, but not including, end
Subtree = tuple[int, int]  # a full subtree: its last leaf, and its height


def leaf_hash(data: bytes) -> bytes:
    return sha256(b"\x00" + data).digest()


def node_hash(left: bytes, right: bytes) -> bytes:
    return sha256(b"\x01" + left + right).digest()


def subtrees(start: int, end: int) -> list[Subtree]:
    """The full subtrees that make up a span of the tree, from the left."""
    found = []
    while start < end:
        height = (end - start).bit_length() - 1
        start += 1 << height
        found.append((start - 1, height))
    return found


def fold(peaks: Sequence[bytes]) -> bytes:
    """The hash of a span, from the hashes of its full subtrees."""
    if not peaks:
        return EMPTY_ROOT
    result = peaks[-1]
    for left in reversed(peaks[:-1]):
        result = node_hash(left, result)
    return result


class Frontier:
    """A growing tree, of which only the right edge is kept: one hash for each height."""

    def __init__(self, size: int = 0, peaks: Sequence[bytes] = ()) -> None:
        """Start empty, or from the hashes of `subtrees(0, size)`."""
        self.size = size
        self._peaks = [b""] * 65
        for (_, height), peak in zip(subtrees(0, size), peaks, strict=True):
            self._peaks[height] = peak

    def add(self, leaf: bytes) -> bytes:
        """Add a leaf hash. Returns it, joined to the hash of each subtree that it completes, lowest first."""
        completed = node = leaf
        height = 0
        while self.size >> height & 1:
            node = node_hash(self._peaks[height], node)
            completed += node
            height += 1
        self._peaks[height] = node
        self.size += 1
        return completed

    def root(self) -> bytes:
        return fold([self._peaks[height] for _, height in subtrees(0, self.size)])


class RecallingFrontier(Frontier):
    """One that also knows the roots of its last few sizes, which are those that new checkpoints cite."""

    _RECALL = 1024

    def __init__(self) -> None:
        super().__init__()
        self._past: dict[int, list[bytes]] = {}

    def add(self, leaf: bytes) -> bytes:
        completed = super().add(leaf)
        self._past[self.size] = self._peaks[: self.size.bit_length()]
        self._past.pop(self.size - self._RECALL, None)
        return completed

    def root_at(self, size: int) -> bytes | None:
        peaks = self._past.get(size)
        return None if peaks is None else fold([peaks[height] for _, height in subtrees(0, size)])


def root_of(leaves: Iterable[bytes]) -> bytes:
    """The root over these leaves (their data, not their hashes), in O(log n) memory."""
    tree = Frontier()
    for data in leaves:
        tree.add(leaf_hash(data))
    return tree.root()


def _middle(start: int, end: int) -> int:
    return start + (1 << (end - start - 1).bit_length() - 1)


def inclusion_spans(index: int, size: int) -> list[Span]:
    """The spans whose hashes prove leaf `index`, nearest to the leaf first."""
    spans, start, end = [], 0, size
    while end - start > 1:
        middle = _middle(start, end)
        if index < middle:
            spans.append((middle, end))
            end = middle
        else:
            spans.append((start, middle))
            start = middle
    return spans[::-1]


def consistency_spans(old: int, new: int) -> list[Span]:
    """The spans whose hashes prove that the tree of `new` leaves extends that of `old`, for old > 0."""
    spans, start, end = [], 0, new
    while end != old:
        middle = _middle(start, end)
        if old <= middle:
            spans.append((middle, end))
            end = middle
        else:
            spans.append((start, middle))
            start = middle
    if start:  # otherwise this is the old root, which the verifier has
        spans.append((start, end))
    return spans[::-1]


def verify_inclusion(leaf: bytes, index: int, size: int, proof: Sequence[bytes], root: bytes) -> bool:
    """Whether the leaf hash `leaf` is at `index` in the tree of `size` leaves with this root."""
    if not 0 <= index < size < 2**64:
        return False
    spans = inclusion_spans(index, size)
    if len(spans) != len(proof) or any(len(node) != HASH_SIZE for node in (leaf, *proof)):
        return False
    for (start, _), node in zip(spans, proof, strict=True):
        leaf = node_hash(leaf, node) if start > index else node_hash(node, leaf)
    return leaf == root


def verify_consistency(old: int, new: int, proof: Sequence[bytes], old_root: bytes, new_root: bytes) -> bool:
    """Whether the tree of `new` leaves begins with the tree of `old`. An empty tree proves nothing."""
    if not 0 < old <= new < 2**64:
        return False
    spans = consistency_spans(old, new)
    if len(spans) != len(proof) or any(len(node) != HASH_SIZE for node in proof):
        return False
    before = after = old_root
    for (start, end), node in zip(spans, proof, strict=True):
        if end == old:
            before = after = node
        elif start >= old:
            after = node_hash(after, node)
        else:
            before, after = node_hash(node, before), node_hash(node, after)
    return (before, after) == (old_root, new_root)

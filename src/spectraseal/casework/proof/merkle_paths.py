"""Merkle proofs as they travel in JSON: lists of hashes in base64."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field, StringConstraints

from spectraseal.ledger import merkle
from spectraseal.ledger.checkpoint import Checkpoint
from spectraseal.ledger.record import Record
from spectraseal.ledger.signatures import from_base64, to_base64

_Node = Annotated[str, StringConstraints(pattern=r"^[A-Za-z0-9+/]{42}[AEIMQUYcgkosw048]=$")]
Proof = Annotated[tuple[_Node, ...], Field(max_length=65)]


def encode_proof(nodes: Iterable[bytes]) -> Proof:
    return tuple(map(to_base64, nodes))


def is_included(record: Record, proof: Proof, log: Checkpoint) -> bool:
    leaf, nodes = merkle.leaf_hash(record.envelope), [from_base64(node) for node in proof]
    return merkle.verify_inclusion(leaf, record.seq, log.size, nodes, log.root)


def is_consistent(earlier: Checkpoint, proof: Proof, log: Checkpoint) -> bool:
    nodes = [from_base64(node) for node in proof]
    return merkle.verify_consistency(earlier.size, log.size, nodes, earlier.root, log.root)

import base64
import json
from hashlib import sha256

import pytest

from spectraseal.ledger import checkpoint as notes
from spectraseal.ledger import merkle
from spectraseal.ledger.checkpoint import Checkpoint, CheckpointError
from spectraseal.ledger.signatures import SigningKey
from tests.ledger.logs import KEY, fill

raw = base64.b64decode


def vectors(data_dir, name):
    return json.loads((data_dir / "vectors" / f"{name}.json").read_text(encoding="utf-8"))


def test_published_inclusion_cases(data_dir):
    cases = vectors(data_dir, "rfc6962-inclusion")
    assert len(cases) == 98
    for name, case in cases.items():
        proof = [raw(node) for node in case["proof"] or []]
        leaf, root = raw(case["leafHash"]), raw(case["root"])
        assert (
            merkle.verify_inclusion(leaf, case["leafIdx"], case["treeSize"], proof, root) != case["wantErr"]
        ), name


def test_published_consistency_cases(data_dir):
    cases = vectors(data_dir, "rfc6962-consistency")
    assert len(cases) == 98
    for name, case in cases.items():
        proof = [raw(node) for node in case["proof"] or []]
        roots = raw(case["root1"]), raw(case["root2"])
        assert merkle.verify_consistency(case["size1"], case["size2"], proof, *roots) != case["wantErr"], name


def test_published_checkpoints(data_dir):
    cases = vectors(data_dir, "checkpoints")
    assert len(cases) == 10
    for case in cases:
        if case["valid"]:
            assert notes.verify_checkpoint(case["note"], case["vkey"]).size == 736
        else:
            with pytest.raises(CheckpointError):
                notes.verify_checkpoint(case["note"], case["vkey"])
    name, _, key = cases[0]["vkey"].split("+", 2)
    assert notes.verifier_key(name, base64.b64encode(raw(key)[1:]).decode()) == cases[0]["vkey"]


def tree_hash(leaves):
    """The definition in RFC 6962, section 2.1."""
    if len(leaves) < 2:
        return sha256(b"".join(b"\0" + leaf for leaf in leaves)).digest()
    split = max(2**power for power in range(20) if 2**power < len(leaves))
    return sha256(b"\1" + tree_hash(leaves[:split]) + tree_hash(leaves[split:])).digest()


def test_the_stores_roots_and_proofs_hold_at_every_size(store):
    leaves = [record.envelope for record in fill(store, 18)]
    roots = [tree_hash(leaves[:size]) for size in range(19)]
    with store.read() as view:
        for size, root in enumerate(roots):
            assert view.root(size) == merkle.root_of(iter(leaves[:size])) == root
            for seq in range(size):
                leaf, proof = merkle.leaf_hash(leaves[seq]), view.inclusion(seq, size)
                assert merkle.verify_inclusion(leaf, seq, size, proof, root)
                assert not merkle.verify_inclusion(leaf, seq + 1, size, proof, root)
                proof = view.consistency(seq + 1, size)
                assert merkle.verify_consistency(seq + 1, size, proof, roots[seq + 1], root)
                assert not merkle.verify_consistency(seq + 1, size, proof, roots[seq], root)


def test_a_signed_checkpoint_cannot_be_changed_anywhere():
    checkpoint = Checkpoint("spectraseal/lab-1", 12, sha256(b"root").digest())
    note, vkey = (
        notes.sign_checkpoint(checkpoint, "manager", KEY),
        notes.verifier_key("manager", KEY.public_key),
    )
    assert notes.verify_checkpoint(note, vkey) == notes.parse_checkpoint(note) == checkpoint
    changed = [note[:at] + chr(ord(char) ^ 1) + note[at + 1 :] for at, char in enumerate(note)]
    for other in (
        *changed,
        note[:-1],
        note + "\n",
        note.replace("\n", "\r\n"),
        note.replace("\n12", "\n012"),
        "",
    ):
        with pytest.raises(CheckpointError):
            notes.verify_checkpoint(other, vkey)
    for wrong in (notes.verifier_key("manager", SigningKey.generate().public_key), "manager", "x" + vkey):
        with pytest.raises(CheckpointError):
            notes.verify_checkpoint(note, wrong)
    with pytest.raises(CheckpointError, match="no space"):
        notes.sign_checkpoint(checkpoint, "two words", KEY)

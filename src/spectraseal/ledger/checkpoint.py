"""Checkpoints: the log's size and root, in the C2SP signed-note format (tlog-checkpoint, signed-note)."""

import re
from dataclasses import dataclass
from functools import lru_cache
from hashlib import sha256

from spectraseal.errors import InputError
from spectraseal.ledger.merkle import HASH_SIZE
from spectraseal.ledger.signatures import SigningKey, from_base64, to_base64, verify_signature

_ED25519 = b"\x01"
_NAME = r"[^\s+\x00-\x1f\ud800-\udfff]+"
_MAX_SIGNATURES = 100


class CheckpointError(InputError):
    """A checkpoint is malformed, or does not bear the signature that it should."""


@dataclass(frozen=True, slots=True)
class Checkpoint:
    origin: str
    size: int
    root: bytes


@dataclass(frozen=True, slots=True)
class NoteSignature:
    key_name: str
    key_hash: bytes
    signature: bytes


@lru_cache(maxsize=1024)
def verifier_key(key_name: str, public_key: str) -> str:
    """A public key in the form that signed-note tools take."""
    typed = _ED25519 + from_base64(public_key)
    return f"{key_name}+{_key_hash(key_name, typed).hex()}+{to_base64(typed)}"


def sign_checkpoint(checkpoint: Checkpoint, key_name: str, key: SigningKey) -> str:
    text = f"{checkpoint.origin}\n{checkpoint.size}\n{to_base64(checkpoint.root)}\n"
    signature = _key_hash(key_name, _ED25519 + from_base64(key.public_key)) + key.sign(text.encode())
    note = f"{text}\n— {key_name} {to_base64(signature)}\n"
    if parse_checkpoint(note) != checkpoint:
        raise CheckpointError("A checkpoint's origin must be one line.")
    return note


def parse_checkpoint(note: str) -> Checkpoint:
    """What a note claims. No signature is checked."""
    return _split(note)[0]


def verify_checkpoint(note: str, vkey: str) -> Checkpoint:
    """The checkpoint, if the key signed it. Signatures by other keys, such as witnesses', are passed over."""
    name, key_hash, public_key = _parse_verifier_key(vkey)
    checkpoint, text, signatures = _split(note)
    own = [line.signature for line in signatures if (line.key_name, line.key_hash) == (name, key_hash)]
    if not own:
        raise CheckpointError(f"The checkpoint bears no signature by this key of {name}.")
    if not all(verify_signature(public_key, signature, text.encode()) for signature in own):
        raise CheckpointError(f"The signature of {name} does not hold: the checkpoint was altered.")
    return checkpoint


def _key_hash(key_name: str, typed_key: bytes) -> bytes:
    if not re.fullmatch(_NAME, key_name):
        raise CheckpointError(f"{key_name!r} cannot name a key: it must have no space and no plus sign.")
    return sha256(key_name.encode() + b"\n" + typed_key).digest()[:4]


@lru_cache(maxsize=1024)
def _parse_verifier_key(vkey: str) -> tuple[str, bytes, str]:
    try:
        name, key_hash, encoded = vkey.split("+", 2)
        typed = from_base64(encoded)
        if len(typed) != 33 or typed[:1] != _ED25519 or _key_hash(name, typed).hex() != key_hash:
            raise ValueError
    except ValueError:
        raise CheckpointError("That is not an Ed25519 verifier key of the form NAME+HASH+KEY.") from None
    return name, bytes.fromhex(key_hash), to_base64(typed[1:])


@lru_cache(maxsize=4)
def _split(note: str) -> tuple[Checkpoint, str, tuple[NoteSignature, ...]]:
    if re.search(r"[\x00-\x09\x0b-\x1f\ud800-\udfff]", note):
        raise _malformed("it contains a control character, perhaps from an editor that changed its line ends")
    text, _, block = note.rpartition("\n\n")
    lines = text.split("\n")
    if len(lines) < 3 or not all(lines):
        raise _malformed("it must open with an origin, a size and a root, a line each, then an empty line")
    if not re.fullmatch("0|[1-9][0-9]{0,19}", lines[1]) or int(lines[1]) >= 2**64:
        raise _malformed("its second line is not a size")
    root = _decode(lines[2])
    if len(root) != HASH_SIZE:
        raise _malformed("its third line is not a SHA-256 hash in base64")
    if not block.endswith("\n") or block.count("\n") > _MAX_SIGNATURES:
        raise _malformed(f"it must end with 1 to {_MAX_SIGNATURES} whole signature lines")
    signatures = []
    for line in block[:-1].split("\n"):
        match = re.fullmatch(f"— ({_NAME}) (.+)", line)
        if match is None or len(data := _decode(match[2])) < 5:
            raise _malformed("a signature line is malformed")
        signatures.append(NoteSignature(match[1], data[:4], data[4:]))
    return Checkpoint(lines[0], int(lines[1]), root), text + "\n", tuple(signatures)


def _decode(text: str) -> bytes:
    try:
        return from_base64(text)
    except ValueError:
        return b""


def _malformed(why: str) -> CheckpointError:
    return CheckpointError(f"This is not a checkpoint: {why}.")

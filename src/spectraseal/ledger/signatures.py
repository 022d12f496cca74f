"""Ed25519 keys and signatures, in base64 as records hold them. Pure."""

import base64
from functools import lru_cache
from hashlib import sha256
from typing import Self

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey, Ed25519PublicKey
from nacl.bindings import crypto_sign_open
from nacl.exceptions import BadSignatureError

from spectraseal.errors import InputError

_PRIME = 2**255 - 19
_ORDER_8 = 0x05FC536D880238B13933C6D305ACDFD5F098EFF289F4C345B027B2C28F95E826  # the y of such a point


def to_base64(data: bytes) -> str:
    return base64.b64encode(data).decode("ascii")


def from_base64(text: str) -> bytes:
    """Decode, or raise ValueError unless `text` is the one standard spelling of its bytes."""
    data = base64.b64decode(text, validate=True)
    if to_base64(data) != text:
        raise ValueError("not standard base64")
    return data


@lru_cache(maxsize=4096)
def _public(public_key: str) -> Ed25519PublicKey:
    try:
        return Ed25519PublicKey.from_public_bytes(from_base64(public_key))
    except ValueError:
        raise InputError("That is not a public key: it must be 32 bytes in base64.") from None


@lru_cache(maxsize=4096)
def key_id(public_key: str) -> str:
    """The SHA-256 of the raw public key, in hex."""
    return sha256(_public(public_key).public_bytes_raw()).hexdigest()


def is_usable_key(public_key: str) -> bool:
    """Whether this is a usable public key. A point of small order is not, since anyone can sign for it."""
    try:
        raw = _public(public_key).public_bytes_raw()
    except InputError:
        return False
    y = int.from_bytes(raw, "little") % 2**255
    return y < _PRIME and y not in (0, 1, _PRIME - 1, _ORDER_8, _PRIME - _ORDER_8)


def verify_signature(public_key: str, signature: bytes, message: bytes) -> bool:
    """Whether OpenSSL accepts a signature. libsodium is quicker and accepts nothing more, so it is asked first."""
    try:
        key = _public(public_key)
        if not _sodium_accepts(key.public_bytes_raw(), signature, message):
            key.verify(signature, message)
    except (InvalidSignature, InputError):
        return False
    return True


def _sodium_accepts(key: bytes, signature: bytes, message: bytes) -> bool:
    if len(signature) != 64:  # libsodium joins signature and message, and splits them at 64 bytes
        return False
    try:
        crypto_sign_open(signature + message, key)
    except BadSignatureError:
        return False
    return True


class SigningKey:
    """An Ed25519 private key."""

    def __init__(self, private: Ed25519PrivateKey) -> None:
        self._private = private
        self.public_key = to_base64(private.public_key().public_bytes_raw())
        self.key_id = key_id(self.public_key)

    @classmethod
    def generate(cls) -> Self:
        return cls(Ed25519PrivateKey.generate())

    @classmethod
    def from_seed(cls, seed: bytes) -> Self:
        """The key that is derived from 32 secret bytes."""
        return cls(Ed25519PrivateKey.from_private_bytes(seed))

    def sign(self, message: bytes) -> bytes:
        return self._private.sign(message)

    def __repr__(self) -> str:
        return f"SigningKey(key_id={self.key_id!r})"

"""People's keys, and the files that keep them under a passphrase, outside the store."""

import base64
import json
import os
import re
import secrets
import sys
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from hashlib import sha256
from pathlib import Path
from typing import Any, Self

import rfc8785
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.scrypt import Scrypt

from spectraseal.errors import InputError, RefusedError, WrongPassphraseError
from spectraseal.files import read_bytes, write_bytes
from spectraseal.ledger.signatures import (
    SigningKey,
    from_base64,
    to_base64,
)

SCRYPT_LOG_N = 17  # 128 MiB for each guess at a passphrase
MIN_PASSPHRASE = 8
_MAX_LOG_N = 20  # so that a key file cannot ask for more than 1 GiB
_FORMAT = "spectraseal-key"


@dataclass(frozen=True)
class Identity:
    """One person's secrets: a key for records, and one for PDFs, whose readers do not accept Ed25519."""

    key: SigningKey
    pdf_key: ec.EllipticCurvePrivateKey = field(repr=False)
    certificate: str = field(repr=False)  # self-signed X.509 for pdf_key, as base64 DER

    @classmethod
    def generate(cls, name: str, organisation: str) -> Self:
        pdf_key = ec.generate_private_key(ec.SECP256R1())
        key = SigningKey.generate()
        certificate = _certify(
            pdf_key, _fit(name) or f"spectraseal key {key.key_id[:16]}", _fit(organisation)
        )
        return cls(key, pdf_key, to_base64(certificate))


def _certify(key: ec.EllipticCurvePrivateKey, name: str, organisation: str) -> bytes:
    from cryptography import x509
    from cryptography.hazmat.primitives.serialization import Encoding

    parts = [(x509.NameOID.ORGANIZATION_NAME, organisation), (x509.NameOID.COMMON_NAME, name)]
    subject = x509.Name([x509.NameAttribute(oid, text) for oid, text in parts if text])
    usage = x509.KeyUsage(
        digital_signature=True,
        content_commitment=True,
        key_encipherment=False,
        data_encipherment=False,
        key_agreement=False,
        key_cert_sign=False,
        crl_sign=False,
        encipher_only=False,
        decipher_only=False,
    )
    return (
        x509.CertificateBuilder()
        .subject_name(subject)
        .issuer_name(subject)
        .public_key(key.public_key())
        .serial_number(x509.random_serial_number())
        .not_valid_before(datetime.now(UTC) - timedelta(days=1))
        # RFC 5280's date for "no expiry": the log, not the certificate, says when a key stops counting.
        .not_valid_after(datetime(9999, 12, 31, 23, 59, 59, tzinfo=UTC))
        .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
        .add_extension(usage, critical=True)
        .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
        .sign(key, hashes.SHA256())
        .public_bytes(Encoding.DER)
    )


def _fit(name: str) -> str:
    """A name as X.509 takes it, in at most 64 bytes, or "" if it cannot be used there.

    PDF libraries fail on a name that RFC 4518 cannot compare, such as one that mixes writing
    directions or has a character newer than Unicode 3.2. The log holds the full name in any case.
    """
    from asn1crypto.x509 import Name

    whole = " ".join(unicodedata.normalize("NFC", name).split())
    data = whole.encode(errors="replace")
    cut = data[:61].decode(errors="ignore").strip()
    for text in (data.decode(),) if len(data) <= 64 else (cut + "…", cut):
        with suppress(ValueError):
            if Name.build({"common_name": text}).hashable:
                return text
    return ""


def require_passphrase(passphrase: str) -> None:
    """Refuse a passphrase that is too short for a new key file."""
    if len(unicodedata.normalize("NFKC", passphrase)) < MIN_PASSPHRASE:
        raise RefusedError(f"A passphrase needs at least {MIN_PASSPHRASE} characters. Choose a longer one.")


def lock(identity: Identity, passphrase: str) -> bytes:
    """The contents of a key file. Its readable header is authenticated along with the secrets."""
    require_passphrase(passphrase)
    salt, nonce = secrets.token_bytes(16), secrets.token_bytes(12)
    header: dict[str, Any] = {
        "format": _FORMAT,
        "version": 1,
        "public_key": identity.key.public_key,
        "certificate": identity.certificate,
        "scrypt": {"log_n": SCRYPT_LOG_N, "r": 8, "p": 1, "salt": to_base64(salt)},
        "nonce": to_base64(nonce),
    }
    secret = identity.key._private.private_bytes_raw()
    secret += identity.pdf_key.private_numbers().private_value.to_bytes(32)
    sealed = _cipher(passphrase, header["scrypt"]).encrypt(nonce, secret, rfc8785.dumps(header))
    return json.dumps({**header, "ciphertext": to_base64(sealed)}, indent=1).encode() + b"\n"


def unlock(data: bytes, passphrase: str) -> Identity:
    try:
        header = json.loads(data)
        if header["format"] != _FORMAT:
            raise ValueError
        if header["version"] != 1:
            raise InputError("The key file was written by a newer spectraseal. Upgrade to use it.")
        sealed, nonce = from_base64(header.pop("ciphertext")), from_base64(header["nonce"])
        secret = _cipher(passphrase, header["scrypt"]).decrypt(nonce, sealed, rfc8785.dumps(header))
        pdf_key = ec.derive_private_key(int.from_bytes(secret[32:]), ec.SECP256R1())
        return Identity(SigningKey.from_seed(secret[:32]), pdf_key, header["certificate"])
    except InvalidTag:
        raise WrongPassphraseError(
            "The passphrase is wrong, or the key file was altered. Run the command again."
        ) from None
    except (ValueError, TypeError, KeyError, RecursionError):
        raise InputError("The key file is damaged, or is not a key file. Put back a copy of it.") from None


def _cipher(passphrase: str, scrypt: dict[str, Any]) -> AESGCM:
    log_n, r, p = scrypt["log_n"], scrypt["r"], scrypt["p"]
    if not (1 <= log_n <= _MAX_LOG_N and r == 8 and 1 <= p <= 4):
        raise ValueError("scrypt parameters out of bounds")
    text = unicodedata.normalize("NFKC", passphrase).encode(errors="surrogatepass")
    return AESGCM(Scrypt(from_base64(scrypt["salt"]), 32, 1 << log_n, r, p).derive(text))


class KeyFolder:
    """Key files, each named for its key id."""

    def __init__(self, path: Path | str | None = None) -> None:
        self.path = Path(path or os.environ.get("SPECTRASEAL_KEYS") or _user_folder())

    def path_of(self, key_id: str) -> Path:
        if not re.fullmatch("[0-9a-f]{64}", key_id):
            raise InputError(f"{key_id!r} is not a key id, which has 64 hexadecimal digits.")
        return self.path / f"{key_id}.key"

    def save(self, identity: Identity, passphrase: str) -> Path:
        """Write the key's file, or replace it in one step, which is how a passphrase changes."""
        data, path = lock(identity, passphrase), self.path_of(identity.key.key_id)
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{self.path}: the key folder cannot be made ({error.strerror}).") from None
        write_bytes(path, data, overwrite=True, private=True)
        return path

    def load(self, key_id: str, passphrase: str) -> Identity:
        path = self.path_of(key_id)
        if not os.path.exists(path):  # noqa: PTH110 (Path.exists raises in a folder that is closed to us)
            raise RefusedError(
                f"There is no key file {path}. Copy it from the computer where the key was made, "
                "or set SPECTRASEAL_KEYS to the folder that contains it."
            )
        data = read_bytes(path)
        try:
            identity = unlock(data, passphrase)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if identity.key.key_id != key_id:
            raise InputError(f"{path} contains another key than its name says. Put back the right file.")
        return identity


def _user_folder() -> Path:
    if sys.platform == "win32":
        base = Path(os.environ.get("APPDATA") or Path.home() / "AppData" / "Roaming")
    elif sys.platform == "darwin":
        base = Path.home() / "Library" / "Application Support"
    else:
        base = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return base / "spectraseal" / "keys"


def new_recovery_code() -> str:
    """160 random bits, to be printed and locked away."""
    letters = base64.b32encode(secrets.token_bytes(20)).decode()
    return "-".join(letters[start : start + 4] for start in range(0, 32, 4))


def recovery_key(code: str) -> SigningKey:
    """The key that a recovery code stands for. Case, spacing and 0, 1, 8 for O, I, B do not matter."""
    letters = re.sub(r"[\s\-\u2010-\u2015]", "", code).upper().translate(str.maketrans("018", "OIB"))
    if not re.fullmatch("[A-Z2-7]{32}", letters):
        raise InputError("That is not a recovery code, which has 8 groups of 4 letters and digits.")
    return SigningKey.from_seed(sha256(b"spectraseal recovery key v1\n" + base64.b32decode(letters)).digest())

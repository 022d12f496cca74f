"""RFC 3161 time-stamps, by which an outside authority confirms that some bytes existed at a time.

Only `fetch_reply` uses a network. Revocation of an authority's certificate is not checked.
"""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from asn1crypto import cms, tsp
from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, padding, rsa
from cryptography.x509.oid import ExtendedKeyUsageOID

from spectraseal.errors import InputError
from spectraseal.ledger.chains import why_untrusted

_HASHES = {"sha256": hashes.SHA256(), "sha384": hashes.SHA384(), "sha512": hashes.SHA512()}
_MAX_REPLY = 1 << 20
_TIMEOUT = 30.0
# The many ways in which the parsers reject bytes that are not what they expect.
_MALFORMED = (
    *(ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError),
    *(UnsupportedAlgorithm, x509.InvalidVersion, x509.DuplicateExtension, x509.UnsupportedGeneralNameType),
)


class TimestampError(InputError):
    """A time-stamp could not be obtained, or is not valid."""


@dataclass(frozen=True, slots=True)
class Stamp:
    time: str  # UTC, in the form of a record's time
    authority: str  # the subject of the signing certificate
    trusted: bool  # False: no roots were given, so anyone could have made that certificate


def make_request(data: bytes) -> bytes:
    """A request (.tsq) for a stamp on `data`. It discloses only the SHA-256."""
    imprint = {"hash_algorithm": {"algorithm": "sha256"}, "hashed_message": hashlib.sha256(data).digest()}
    fields = {"version": "v1", "message_imprint": imprint, "nonce": secrets.randbits(63), "cert_req": True}
    return bytes(tsp.TimeStampReq(fields).dump())


def check_reply(
    reply: bytes, data: bytes, *, request: bytes | None = None, trusted_roots_pem: bytes | str | None = None
) -> Stamp:
    """Check a reply (.tsr) for `data`. Given roots, a signer that does not chain to one is an error."""
    roots = None if trusted_roots_pem is None else load_roots(trusted_roots_pem)
    try:
        signed = _token(reply)
        content = signed["encap_content_info"]["content"]
        stamped = bytes(content)
        info = tsp.TSTInfo.load(stamped, strict=True)
        _check_subject(info, data, request)
        certificate, others = _check_signature(signed, stamped)
        time = info["gen_time"].native
        if not isinstance(time, datetime) or time.tzinfo is None:
            raise ValueError("no time zone")
        _check_certificate(certificate, time)
        # The chain is checked as of the stamped time, so that a stamp stays valid after its certificates expire.
        if roots is not None and (why := why_untrusted(certificate, others, roots, time)):
            raise TimestampError(
                f"The time-stamp's authority, {certificate.subject.rfc4514_string()!r}, {why}."
            )
        text = time.astimezone(UTC).replace(tzinfo=None).isoformat(timespec="microseconds") + "Z"
        return Stamp(text, certificate.subject.rfc4514_string(), roots is not None)
    except _MALFORMED:
        raise TimestampError("This is not an RFC 3161 time-stamp reply, or it is damaged.") from None


def load_roots(pem: bytes | str) -> list[x509.Certificate]:
    try:
        return x509.load_pem_x509_certificates(pem.encode() if isinstance(pem, str) else pem)
    except _MALFORMED:
        raise TimestampError("The trusted roots cannot be read. Give certificates in PEM form.") from None


def _token(reply: bytes) -> Any:
    if len(reply) > _MAX_REPLY:
        raise ValueError("too long")
    # A refusal has no token, which asn1crypto's own type for the reply does not allow for.
    status = tsp.PKIStatusInfo.load(tsp.TimeStampResp.load(reply, strict=True).contents)
    if status["status"].native not in ("granted", "granted_with_mods"):
        why = " ".join(status["status_string"].native or []) or status["status"].native
        raise TimestampError(f"The authority gave no time-stamp: {why!r}.")
    token = tsp.TimeStampResp.load(reply)["time_stamp_token"]
    signed = token["content"]
    kinds = token["content_type"].native, signed["encap_content_info"]["content_type"].native
    if kinds != ("signed_data", "tst_info"):
        raise ValueError("not a time-stamp token")
    return signed


def _digest(algorithm: Any, data: bytes) -> bytes:
    name = algorithm["algorithm"].native
    if name not in _HASHES:
        raise TimestampError(
            f"The time-stamp uses the hash {name}. Only SHA-256, -384 and -512 are accepted."
        )
    return hashlib.new(name, data).digest()


def _check_subject(info: Any, data: bytes, request: bytes | None) -> None:
    imprint = info["message_imprint"]
    if imprint["hashed_message"].native != _digest(imprint["hash_algorithm"], data):
        raise TimestampError("The time-stamp is for other data. Use the reply that belongs to it.")
    if request is None:
        return
    try:
        asked = tsp.TimeStampReq.load(request, strict=True).native
    except _MALFORMED:
        raise TimestampError("The request is not an RFC 3161 time-stamp request.") from None
    same_data = asked["message_imprint"]["hashed_message"] == imprint["hashed_message"].native
    if not same_data or asked["nonce"] != info["nonce"].native:
        raise TimestampError("The time-stamp answers another request. Use the reply to this one.")


def _check_signature(signed: Any, stamped: bytes) -> tuple[x509.Certificate, list[x509.Certificate]]:
    """The certificate that signed, and all those that came with it."""
    (signer,) = signed["signer_infos"]
    attributes = {item["type"].native: item["values"][0] for item in signer["signed_attrs"]}
    altered = TimestampError("The time-stamp's signature does not hold: the reply was altered.")
    if attributes["content_type"].native != "tst_info":
        raise altered
    if attributes["message_digest"].native != _digest(signer["digest_algorithm"], stamped):
        raise altered

    # The signed attributes name the certificate by its hash, so it cannot be swapped for another.
    if "signing_certificate_v2" in attributes:
        named = attributes["signing_certificate_v2"]["certs"][0]
        algorithm = named["hash_algorithm"]["algorithm"].native
    else:
        named, algorithm = attributes["signing_certificate"]["certs"][0], "sha1"
    enclosed = [item.chosen.dump() for item in signed["certificates"] or () if item.name == "certificate"]
    own = [der for der in enclosed if hashlib.new(algorithm, der).digest() == named["cert_hash"].native]
    if not own:
        raise TimestampError(
            "The time-stamp lacks its authority's certificate. Ask for one that includes it."
        )
    certificate = x509.load_der_x509_certificate(own[0])

    # What is signed is the attributes as a SET, not with the tag that they have in place.
    message = cms.CMSAttributes(contents=signer["signed_attrs"].contents).dump()
    try:
        _verify(certificate, signer, message)
    except InvalidSignature:
        raise altered from None
    return certificate, [x509.load_der_x509_certificate(der) for der in enclosed]


def _verify(certificate: x509.Certificate, signer: Any, message: bytes) -> None:
    key, signature = certificate.public_key(), signer["signature"].native
    digest = _HASHES[signer["digest_algorithm"]["algorithm"].native]
    scheme = signer["signature_algorithm"].signature_algo
    if isinstance(key, rsa.RSAPublicKey) and scheme == "rsassa_pkcs1v15":
        key.verify(signature, message, padding.PKCS1v15(), digest)
    elif isinstance(key, rsa.RSAPublicKey) and scheme == "rsassa_pss":
        key.verify(signature, message, padding.PSS(padding.MGF1(digest), padding.PSS.AUTO), digest)
    elif isinstance(key, ec.EllipticCurvePublicKey) and scheme == "ecdsa":
        key.verify(signature, message, ec.ECDSA(digest))
    else:
        raise TimestampError(f"The time-stamp is signed with {scheme}. Only RSA and ECDSA are accepted.")


def _check_certificate(certificate: x509.Certificate, time: datetime) -> None:
    uses = [item for item in certificate.extensions if isinstance(item.value, x509.ExtendedKeyUsage)]
    if not uses or not uses[0].critical or list(uses[0].value) != [ExtendedKeyUsageOID.TIME_STAMPING]:
        raise TimestampError("The certificate that signed the time-stamp is not one for time-stamping.")
    if not certificate.not_valid_before_utc <= time <= certificate.not_valid_after_utc:
        raise TimestampError("The authority's certificate was not valid at the time that it stamped.")


def fetch_reply(url: str, request: bytes) -> bytes:
    """Send a request to an authority. The reply is not checked here: pass it to `check_reply`."""
    import http.client
    import urllib.request

    if not url.lower().startswith(("http://", "https://")) or "@" in url:
        raise TimestampError(
            "An authority's address must start with http:// or https:// and contain no password."
        )

    class NoRedirects(urllib.request.HTTPRedirectHandler):
        def redirect_request(self, *_: Any, **__: Any) -> None:
            return None

    try:
        post = urllib.request.Request(url, request, {"Content-Type": "application/timestamp-query"})
        with urllib.request.build_opener(NoRedirects).open(post, timeout=_TIMEOUT) as response:
            return bytes(response.read(_MAX_REPLY + 1))
    except (OSError, ValueError, http.client.HTTPException) as error:
        raise TimestampError(
            f"The authority at {url} gave no reply ({getattr(error, 'reason', error)}). Check the address, "
            "or carry a request file to it from another computer."
        ) from None

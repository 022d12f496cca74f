"""Sign a PDF so that PDF readers can check it (PAdES B-B), and check such a signature.

The check says whether the file is as its signer left it. Only the lab's log says whose certificate signed it.
"""

import io
import logging
import warnings
import zlib
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from typing import Any

from cryptography import x509
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat, pkcs12

from spectraseal.errors import InputError, RefusedError

MAX_ATTACHMENT = 256 * 2**20
# Web servers, IPsec, time-stamps, OCSP answers, and Microsoft's file encryption.
_NOT_FOR_DOCUMENTS = (*(f"1.3.6.1.5.5.7.3.{use}" for use in (1, 5, 6, 7, 8, 9, 17)), "1.3.6.1.4.1.311.10.3.4")


@dataclass(frozen=True)
class PdfSigner:
    key: ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey = field(repr=False)
    certificate: bytes  # DER
    chain: tuple[bytes, ...] = ()


@dataclass(frozen=True)
class SignedPdf:
    """What a PDF contains. Nothing in it can be relied on unless `problems` is empty."""

    problems: tuple[str, ...]
    certificate: bytes | None = None  # DER
    signer: str = ""  # the certificate's subject, which anyone can choose
    attachments: dict[str, bytes] = field(default_factory=dict)
    unsigned: bytes = b""  # the file as it was before it was signed
    pages: int = 0
    endorsement: str = ""  # the issuer's endorsement of a certificate that is not their own


def needs_passphrase(data: bytes) -> bool:
    try:
        pkcs12.load_key_and_certificates(data, None)
    except ValueError:
        return True
    return False


def load_pkcs12(data: bytes, passphrase: str, name: str = "The PKCS#12 file") -> PdfSigner:
    """An agency's key and certificate."""
    try:
        key, certificate, others = pkcs12.load_key_and_certificates(data, passphrase.encode() or None)
    except ValueError:
        raise InputError(f"{name}: the passphrase is wrong, or this is not a PKCS#12 file.") from None
    if key is None or certificate is None:
        raise InputError(f"{name} must contain a private key and its certificate. Export it again with both.")
    if not isinstance(key, ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey):
        raise InputError(f"{name} contains a kind of key that PDF readers do not accept. Use ECDSA or RSA.")
    if fault := _unfit_to_sign(certificate, key):
        raise RefusedError(f"{name}: its certificate {fault} Nothing was signed.")
    chain = tuple(other.public_bytes(Encoding.DER) for other in others)
    return PdfSigner(key, certificate.public_bytes(Encoding.DER), chain)


def _unfit_to_sign(certificate: x509.Certificate, key: ec.EllipticCurvePrivateKey | rsa.RSAPrivateKey) -> str:
    """Why validators would reject a PDF signed under this certificate (RFC 5280, 4.2.1.3 and 4.2.1.12)."""
    start, end = certificate.not_valid_before_utc, certificate.not_valid_after_utc
    if not start <= datetime.now(UTC) <= end:
        return f"is valid only from {start:%Y-%m-%d} to {end:%Y-%m-%d}. Use a current one."
    if certificate.public_key() != key.public_key():
        return "is not that of its private key. Export the two together again."
    if isinstance(key, rsa.RSAPrivateKey) and key.key_size < 2048:
        return f"has an RSA key of {key.key_size} bits, which validators reject as weak. Use 2048 or more."
    advice = (
        "PDF validators would reject the signature. Ask its issuer for a certificate for signing documents."
    )
    try:
        extensions = [extension.value for extension in certificate.extensions]
    except (ValueError, x509.DuplicateExtension) as error:
        return f"has an extension that cannot be read ({error}). {advice}"
    for extension in extensions:
        if isinstance(extension, x509.KeyUsage) and not (
            extension.digital_signature or extension.content_commitment
        ):
            return f"has a key usage that allows neither digitalSignature nor nonRepudiation. {advice}"
        if isinstance(extension, x509.ExtendedKeyUsage) and all(
            use.dotted_string in _NOT_FOR_DOCUMENTS for use in extension
        ):
            return f"has an extended key usage for other things only, such as a web server. {advice}"
    return ""


def sign_pdf(
    pdf: bytes, signer: PdfSigner, *, name: str, reason: str, endorsement: str | None = None
) -> bytes:
    """The PDF with a signature appended. The bytes given stay as they are, at its start."""
    _load_pyhanko()
    from asn1crypto import keys
    from asn1crypto.x509 import Certificate
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign import fields, signers
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    class Writer(IncrementalPdfFileWriter):
        """For an ECDSA key pyHanko would declare the file PDF 2.0, and PDF/A-3 is PDF 1.7."""

        def ensure_output_version(self, version: tuple[int, int]) -> None:
            super().ensure_output_version(min(version, (1, 7)))  # type: ignore[no-untyped-call]

        def register_extension(self, ext: Any) -> None:
            if ext.base_version != "/2.0":
                super().register_extension(ext)

    secret = signer.key.private_bytes(Encoding.DER, PrivateFormat.PKCS8, NoEncryption())
    chain = [Certificate.load(der) for der in signer.chain]
    simple = signers.SimpleSigner(
        signing_cert=Certificate.load(signer.certificate),
        signing_key=keys.PrivateKeyInfo.load(secret),
        cert_registry=SimpleCertificateStore.from_certs(chain),  # type: ignore[no-untyped-call]
    )
    about = signers.PdfSignatureMetadata(
        field_name="Signature",
        name=name,
        reason=reason,
        contact_info=endorsement,
        md_algorithm="sha256",
        subfilter=fields.SigSeedSubFilter.PADES,
    )
    # If the room for the signature is stated, in hex digits, pyHanko does not make a trial signature to measure it.
    room = 2 * (2 * len(signer.certificate) + sum(map(len, signer.chain)) + 4096)
    signed: io.BytesIO = signers.sign_pdf(Writer(io.BytesIO(pdf)), about, signer=simple, bytes_reserved=room)
    return signed.getvalue()


def check_pdf(pdf: bytes) -> SignedPdf:
    """Check that a PDF has one signature, which is valid and covers the whole file."""
    _load_pyhanko()
    try:
        return _check(pdf)
    except Exception as error:  # a damaged file can fail anywhere in the PDF and ASN.1 parsers
        return SignedPdf((f"The PDF or its signature is damaged and cannot be read ({error}).",))


@cache
def _load_pyhanko() -> None:
    """Import it quietly: it warns of algorithms not used here, and logs what `problems` already says."""
    logging.getLogger("pyhanko").addHandler(logging.NullHandler())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import pyhanko.sign.validation  # noqa: F401


def _check(pdf: bytes) -> SignedPdf:
    from pyhanko.pdf_utils.reader import PdfFileReader
    from pyhanko.sign.validation.generic_cms import validate_sig_integrity

    reader = PdfFileReader(io.BytesIO(pdf))
    signatures = reader.embedded_signatures
    if len(signatures) != 1:
        found = f"{len(signatures)} signatures" if signatures else "no signature (a draft has none)"
        return SignedPdf((f"The PDF has {found}. An issued one has exactly one.",))
    signature = signatures[0]
    intact, valid = validate_sig_integrity(
        signature.signer_info, signature.signer_cert, "data", signature.compute_digest()
    )
    problems = []
    if not intact:
        problems.append("The PDF was changed after it was signed: its digest is not the one signed.")
    if not valid:
        problems.append("The PDF's signature was not made by the key of its certificate.")
    if not _covers_all(pdf, [int(number) for number in signature.byte_range], signature.pkcs7_content):
        problems.append(
            "The PDF's signature does not cover the whole file: something was added after signing."
        )
    certificate = signature.signer_cert.dump()
    subject = x509.load_der_x509_certificate(certificate).subject.rfc4514_string()
    if problems:
        return SignedPdf(tuple(problems), certificate, subject)
    end = pdf.index(b"%%EOF", reader.xrefs.get_xref_container_info(0).end_location)
    unsigned, pages = pdf[: end + len(b"%%EOF\n")], int(reader.root["/Pages"]["/Count"])
    endorsement = str(signature.sig_object.get("/ContactInfo", ""))
    return SignedPdf((), certificate, subject, _attachments(reader.root), unsigned, pages, endorsement)


def _covers_all(pdf: bytes, byte_range: list[int], content: bytes) -> bool:
    """The only bytes left unsigned are the signature itself, padded with zeros."""
    from asn1crypto import parser

    if len(byte_range) != 4:
        return False
    start, gap, resume, length = byte_range
    padded = content[: parser.peek(bytes(content))].hex().encode().ljust(resume - gap - 2, b"0")
    return start == 0 and resume + length == len(pdf) and pdf[gap:resume].lower() == b"<" + padded + b">"


def _attachments(root: Any) -> dict[str, bytes]:
    if "/Names" not in root or "/EmbeddedFiles" not in root["/Names"]:
        return {}
    found = {}
    for entry in list(root["/Names"]["/EmbeddedFiles"]["/Names"])[1::2]:
        specification = entry.get_object()
        stream = specification["/EF"]["/F"]
        data = stream.encoded_data
        if "/Filter" in stream:
            inflater = zlib.decompressobj()
            data = inflater.decompress(data, MAX_ATTACHMENT)
            if not inflater.eof:
                raise ValueError(f"an attachment is cut short or larger than {MAX_ATTACHMENT // 2**20} MB")
        found[str(specification["/UF"])] = bytes(data)
    return found

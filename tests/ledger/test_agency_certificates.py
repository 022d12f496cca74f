"""A PKCS#12 certificate is checked before anything is signed under it."""

from datetime import UTC, datetime, timedelta

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import NoEncryption, pkcs12
from cryptography.x509.oid import ExtendedKeyUsageOID as Use

from spectraseal.errors import RefusedError
from spectraseal.ledger.pades import load_pkcs12


def usage(position: int) -> x509.KeyUsage:
    return x509.KeyUsage(*(at == position for at in range(9)))


def agency_file(extension: x509.ExtensionType) -> bytes:
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=Agency")
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    certificate = builder.add_extension(extension, True).sign(key, hashes.SHA256())
    return pkcs12.serialize_key_and_certificates(b"agency", key, certificate, None, NoEncryption())


@pytest.mark.parametrize(
    "extension", [usage(2), usage(4), usage(5), x509.ExtendedKeyUsage([Use.SERVER_AUTH])]
)
def test_a_certificate_that_may_not_sign_is_refused(extension):
    with pytest.raises(RefusedError, match=r"key usage.*Nothing was signed"):
        load_pkcs12(agency_file(extension), "")


@pytest.mark.parametrize("extension", [usage(0), usage(1), x509.ExtendedKeyUsage([Use.EMAIL_PROTECTION])])
def test_a_certificate_for_signing_is_accepted(extension):
    signer = load_pkcs12(agency_file(extension), "")
    assert x509.load_der_x509_certificate(signer.certificate).subject.rfc4514_string() == "CN=Agency"

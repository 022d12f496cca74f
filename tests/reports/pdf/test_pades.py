import json
from datetime import datetime

import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ed25519, rsa
from cryptography.hazmat.primitives.serialization import BestAvailableEncryption, Encoding, pkcs12

from spectraseal.casework.documents.attachment import is_endorsed
from spectraseal.errors import InputError, RefusedError
from spectraseal.ledger.keys import Identity
from spectraseal.ledger.pades import PdfSigner, check_pdf, load_pkcs12, sign_pdf
from spectraseal.ledger.signatures import from_base64
from spectraseal.reports.pdf.sealing import file_suite_report
from spectraseal.reports.pdf.typesetting import EmbeddedFile
from tests.reports.pages import issued_report, small_document, tool


@pytest.fixture(scope="module")
def unsigned():
    return small_document("<p>A page</p>", attachments=[EmbeddedFile("a.json", b'{"a": 1}')]).data


@pytest.fixture(scope="module")
def signer():
    identity = Identity.generate("示范 Demo", "Demo Laboratory")
    return PdfSigner(identity.pdf_key, from_base64(identity.certificate))


@pytest.fixture(scope="module")
def signed(unsigned, signer):
    return sign_pdf(unsigned, signer, name="Demo", reason="a test")


def agency_file(key, until=2999):
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "Demo Agency")])
    builder = x509.CertificateBuilder(
        name, name, key.public_key(), 1, datetime(2001, 1, 1), datetime(until, 1, 1)
    )
    certificate = builder.sign(key, hashes.SHA256() if isinstance(key, rsa.RSAPrivateKey) else None)
    data = pkcs12.serialize_key_and_certificates(
        None, key, certificate, None, BestAvailableEncryption(b"secret")
    )
    return data, certificate.public_bytes(Encoding.DER)


def test_a_signed_pdf_gives_back_its_certificate_attachments_and_original(signed, unsigned, signer, tmp_path):
    found = check_pdf(signed)
    assert (found.problems, found.certificate, found.unsigned) == ((), signer.certificate, unsigned)
    assert found.attachments == {"a.json": b'{"a": 1}'}
    (tmp_path / "a.pdf").write_bytes(signed)
    said = tool("pdfsig", tmp_path / "a.pdf")
    assert all(
        line in said for line in ("ETSI.CAdES.detached", "Total document signed", "Signature is Valid.")
    )


def test_a_change_anywhere_is_a_problem(signed, signer):
    gap = signed.index(b"/Contents <", len(check_pdf(signed).unsigned))
    padding = signed.index(b">", gap) - 1
    for place in [*range(0, gap, 211), padding, len(signed) - 3]:
        changed = signed[:place] + bytes([signed[place] ^ 1]) + signed[place + 1 :]
        assert check_pdf(changed).problems, place
        assert not check_pdf(changed).attachments
    for changed in (signed + b"\n", signed[:-200], b"", b"not a PDF"):
        assert check_pdf(changed).problems


def test_a_signature_by_another_key_than_the_certificates_is_a_problem(unsigned, signer):
    other = PdfSigner(Identity.generate("Other", "").pdf_key, signer.certificate)
    assert "not made by the key" in check_pdf(sign_pdf(unsigned, other, name="a", reason="b")).problems[0]


def test_an_agency_certificate_signs_the_report(bench, cli, tmp_path, monkeypatch, one_line_reports):
    key = rsa.generate_private_key(65537, 2048)
    data, certificate = agency_file(key)
    with pytest.raises(InputError, match="passphrase is wrong"):
        load_pkcs12(data, "other")
    with pytest.raises(RefusedError, match="valid only from 2001-01-01 to 2002-01-01"):
        load_pkcs12(agency_file(key, until=2002)[0], "secret")
    with pytest.raises(InputError, match="PDF readers do not accept"):
        load_pkcs12(agency_file(ed25519.Ed25519PrivateKey.generate())[0], "secret")

    bench.case()
    (tmp_path / "agency.p12").write_bytes(data)
    monkeypatch.setenv("SPECTRASEAL_PKCS12_PASSPHRASE", "secret")
    cli("report", "C-1", "--as", "expert", "--pkcs12", tmp_path / "agency.p12", "--out", tmp_path / "r.pdf")
    found = check_pdf((tmp_path / "r.pdf").read_bytes())
    assert is_endorsed(
        found.endorsement, bench["expert"].identity.key.public_key, certificate, found.unsigned
    )
    assert from_base64(issued_report(bench.state()).body.certificate) == certificate
    assert all(line in tool("pdfsig", tmp_path / "r.pdf") for line in ("Demo Agency", "Signature is Valid."))


def test_the_suites_report_is_signed_and_filed(bench, unsigned):
    result = json.dumps({"ok": False}).encode()
    signed = file_suite_report(bench["qm"], result, unsigned)
    with bench.lab.store.read() as view:
        body = view.head().body
    assert (body["ok"], check_pdf(signed).problems) == (False, ())
    assert [bench.lab.file(body[key]["sha256"]) for key in ("result", "pdf")] == [result, signed]

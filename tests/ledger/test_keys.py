import base64
import io
import json
import os

import pytest
from cryptography import x509

from spectraseal.errors import InputError, RefusedError
from spectraseal.ledger import keys
from spectraseal.ledger.keys import Identity, KeyFolder, lock, unlock
from spectraseal.ledger.signatures import SigningKey, key_id, verify_signature

PERSON = Identity.generate("Demo Analyst", "Demo Lab")


def test_signatures():
    signature = PERSON.key.sign(b"message")
    assert verify_signature(PERSON.key.public_key, signature, b"message")
    assert not verify_signature(PERSON.key.public_key, signature, b"other")
    assert not verify_signature(PERSON.key.public_key, signature[:-1], b"message")
    assert not verify_signature("é", signature, b"message")
    with pytest.raises(InputError, match="not a public key"):
        key_id("AAAA")


def test_a_key_file_opens_with_its_passphrase_however_the_accent_is_typed():
    data = lock(PERSON, "caf\u00e9 au lait")
    again = unlock(data, "cafe\u0301 au lait")
    assert again.key.sign(b"x") == PERSON.key.sign(b"x")
    assert again.pdf_key.private_numbers() == PERSON.pdf_key.private_numbers()
    assert again.certificate == PERSON.certificate
    for wrong in ("cafe au lait", "", "\udcff"):
        with pytest.raises(RefusedError, match="passphrase is wrong"):
            unlock(data, wrong)
    with pytest.raises(RefusedError, match="at least 8"):
        lock(PERSON, "seven77")


def test_the_cost_is_recorded_so_that_it_can_change(monkeypatch):
    data = lock(PERSON, "passphrase")
    monkeypatch.setattr(keys, "SCRYPT_LOG_N", 6)
    assert json.loads(lock(PERSON, "passphrase"))["scrypt"]["log_n"] == 6
    assert unlock(data, "passphrase").key.key_id == PERSON.key.key_id


def test_damaged_key_files_are_named_as_such():
    fields = json.loads(lock(PERSON, "passphrase"))
    costly = {"scrypt": {**fields["scrypt"], "log_n": 40}}
    for change, error, message in [
        (costly, InputError, "damaged"),
        ({"scrypt": None}, InputError, "damaged"),
        ({"nonce": 5}, InputError, "damaged"),
        ({"version": 2}, InputError, "newer"),
        ({"certificate": Identity.generate("Other", "").certificate}, RefusedError, "altered"),
    ]:
        with pytest.raises(error, match=message):
            unlock(json.dumps(fields | change).encode(), "passphrase")
    for junk in (b"", b"[]", b"\xff\xfe\x00", b'"text"', b"{}"):
        with pytest.raises(InputError, match="damaged"):
            unlock(junk, "passphrase")


def test_the_key_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SPECTRASEAL_KEYS", str(tmp_path / "keys"))
    folder, key_id = KeyFolder(), PERSON.key.key_id
    with pytest.raises(RefusedError, match="no key file"):
        folder.load(key_id, "passphrase")
    folder.save(PERSON, "passphrase")
    path = folder.save(PERSON, "a new passphrase")
    assert list((tmp_path / "keys").iterdir()) == [path]
    if os.name == "posix":
        assert (path.stat().st_mode & 0o777, path.parent.stat().st_mode & 0o777) == (0o600, 0o700)
    assert folder.load(key_id, "a new passphrase").key.key_id == key_id
    other = SigningKey.generate().key_id
    path.rename(folder.path_of(other))
    with pytest.raises(InputError, match="another key"):
        folder.load(other, "a new passphrase")
    with pytest.raises(InputError, match="not a key id"):
        folder.path_of("../key")


def test_recovery_codes_survive_being_typed():
    code = keys.new_recovery_code()
    assert len(code.split("-")) == 8
    assert keys.recovery_key(code).key_id != keys.recovery_key(keys.new_recovery_code()).key_id
    assert keys.recovery_key("BOIL-" * 7 + "2345").key_id == keys.recovery_key("801l " * 7 + "2345\n").key_id
    with pytest.raises(InputError, match="not a recovery code"):
        keys.recovery_key(code[:-1])


@pytest.mark.parametrize(
    "name",
    ["Demo Analyst", "分析" * 40, "محلل 1", "Demo אנליסט", "Analyst 😀", "Ⱥ\u200d\ue000", "", "a\nb\ud800"],
)
def test_the_certificate_signs_a_pdf_whatever_the_name(name):
    import asn1crypto.keys
    import asn1crypto.x509
    from cryptography.hazmat.primitives import serialization as forms
    from pyhanko.pdf_utils import incremental_writer, reader, writer
    from pyhanko.sign import fields, signers, validation
    from pyhanko_certvalidator import ValidationContext
    from pyhanko_certvalidator.registry import SimpleCertificateStore

    person = Identity.generate(name, name)
    der = base64.b64decode(person.certificate)
    assert x509.load_der_x509_certificate(der).public_key() == person.pdf_key.public_key()
    certificate = asn1crypto.x509.Certificate.load(der)
    key = person.pdf_key.private_bytes(forms.Encoding.DER, forms.PrivateFormat.PKCS8, forms.NoEncryption())
    signer = signers.SimpleSigner(
        certificate, asn1crypto.keys.PrivateKeyInfo.load(key), SimpleCertificateStore()
    )
    blank, pdf = writer.PdfFileWriter(), io.BytesIO()
    blank.insert_page(writer.PageObject([], (0, 0, 100, 100)))
    blank.write(pdf)
    meta = signers.PdfSignatureMetadata(field_name="Issuer", subfilter=fields.SigSeedSubFilter.PADES)
    signed = signers.sign_pdf(incremental_writer.IncrementalPdfFileWriter(pdf), meta, signer)
    (signature,) = reader.PdfFileReader(signed).embedded_signatures
    status = validation.validate_pdf_signature(signature, ValidationContext(trust_roots=[certificate]))
    assert status.intact and status.valid and status.trusted


def test_a_signature_has_one_form_and_one_length():
    key, order = PERSON.key, 2**252 + 27742317777372353535851937790883648493
    signature = key.sign(b"message")
    plus_order = signature[:32] + (int.from_bytes(signature[32:], "little") + order).to_bytes(32, "little")
    assert not verify_signature(key.public_key, plus_order, b"message")
    assert not verify_signature(key.public_key, signature + b"m", b"essage")
    assert not verify_signature(key.public_key, signature[:63], signature[63:] + b"message")

"""Against replies made by `openssl ts` on this machine."""

import shutil
import subprocess
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
from asn1crypto import tsp
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa

from spectraseal.ledger import timestamp
from spectraseal.ledger.record import now
from spectraseal.ledger.timestamp import TimestampError, check_reply, fetch_reply, make_request

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs the openssl command")

DATA = b"a checkpoint\n"
PEM = serialization.Encoding.PEM
STAMPING = x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.TIME_STAMPING])
CA = x509.BasicConstraints(ca=True, path_length=None)
CONFIG = """
[tsa]
default_tsa = own
[own]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.key
certs = chain.pem
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha1, sha256, sha512
ess_cert_id_alg = {ess}
"""


def certify(name, extensions, issuer=None, *, key=None, days=30):
    key = key or ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name.from_rfc4514_string(f"CN={name}")
    builder = x509.CertificateBuilder(
        issuer_name=issuer[0].subject if issuer else subject,
        subject_name=subject,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=datetime.now(UTC) - timedelta(days=10),
        not_valid_after=datetime.now(UTC) + timedelta(days=days),
    )
    for extension in extensions:
        builder = builder.add_extension(extension, critical=True)
    return builder.sign(issuer[1] if issuer else key, hashes.SHA256()), key


class Authority:
    def __init__(self, folder, *, ess="sha256", middle=CA, **signer):
        self.folder = folder
        root = certify("Test root", [CA])
        issuer = certify("Test issuer", [middle], root)
        usage = x509.KeyUsage(True, *[False] * 8)
        extensions = [STAMPING, usage, x509.BasicConstraints(ca=False, path_length=None)]
        self.certificate, key = certify("Test authority", extensions, issuer, **signer)
        self.roots = root[0].public_bytes(PEM)
        (folder / "tsa.pem").write_bytes(self.certificate.public_bytes(PEM))
        (folder / "chain.pem").write_bytes(issuer[0].public_bytes(PEM))
        (folder / "tsa.key").write_bytes(
            key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
        )
        (folder / "tsa.cnf").write_text(CONFIG.format(ess=ess), encoding="ascii")

    def openssl(self, *arguments):
        command = ["openssl", "ts", "-config", "tsa.cnf", *arguments]
        return subprocess.run(command, cwd=self.folder, capture_output=True, check=True).stdout

    def ask(self, *options):
        (self.folder / "data").write_bytes(DATA)
        return self.openssl("-query", "-data", "data", *options)

    def answer(self, request):
        (self.folder / "request.tsq").write_bytes(request)
        return self.openssl("-reply", "-queryfile", "request.tsq")


@pytest.fixture
def authority(tmp_path):
    return Authority(tmp_path)


@pytest.mark.parametrize("kind", ["ecdsa", "rsa"])
def test_a_reply_gives_its_time_and_is_trusted_only_under_a_root(tmp_path, kind):
    options = {"key": rsa.generate_private_key(65537, 2048), "ess": "sha1"} if kind == "rsa" else {}
    authority, request, start = Authority(tmp_path, **options), make_request(DATA), now()
    reply = authority.answer(request)
    stamp = check_reply(reply, DATA, request=request, trusted_roots_pem=authority.roots)
    assert (stamp.authority, stamp.trusted) == ("CN=Test authority", True)
    assert start[:19] <= stamp.time <= now() and len(stamp.time) == len(start)
    assert not check_reply(reply, DATA).trusted


def test_a_reply_for_other_data_another_request_or_another_root_is_refused(authority):
    reply = authority.answer(make_request(DATA))
    with pytest.raises(TimestampError, match="other data"):
        check_reply(reply, b"something else")
    with pytest.raises(TimestampError, match="another request"):
        check_reply(reply, DATA, request=make_request(DATA))
    with pytest.raises(TimestampError, match="not under a trusted root"):
        check_reply(reply, DATA, trusted_roots_pem=certify("Test root", [CA])[0].public_bytes(PEM))
    with pytest.raises(TimestampError, match="PEM"):
        check_reply(reply, DATA, trusted_roots_pem=b"")


def test_an_issuer_that_is_no_ca_breaks_the_chain(tmp_path):
    authority = Authority(tmp_path, middle=x509.BasicConstraints(ca=False, path_length=None))
    with pytest.raises(TimestampError, match="'CN=Test issuer' may not sign certificates"):
        check_reply(authority.answer(make_request(DATA)), DATA, trusted_roots_pem=authority.roots)


def chain_under(folder, extensions, *, curve=ec.SECP256R1, days=30, root_extension=CA):
    """An authority whose issuer has these critical extensions."""
    authority = Authority(folder)
    root = certify("Root", [root_extension], key=ec.generate_private_key(curve()))
    issuer = certify("Issuer", [CA, *extensions], root, key=ec.generate_private_key(curve()), days=days)
    certificate, key = certify("Signer", [STAMPING], issuer, key=ec.generate_private_key(curve()))
    secret = key.private_bytes(PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    for name, one in (("tsa", certificate), ("chain", issuer[0]), ("roots", root[0])):
        (folder / f"{name}.pem").write_bytes(one.public_bytes(PEM))
    (folder / "tsa.key").write_bytes(secret)
    return authority, authority.answer(make_request(DATA)), root[0].public_bytes(PEM)


def only_under(name):
    return [x509.NameConstraints([x509.DirectoryName(x509.Name.from_rfc4514_string(name))], None)]


@pytest.mark.parametrize(
    ("extensions", "options", "reason"),
    [
        ([], {"curve": ec.BrainpoolP256R1}, None),
        ([], {"curve": ec.BrainpoolP384R1}, None),
        ([x509.PolicyConstraints(0, 0), x509.InhibitAnyPolicy(0)], {}, None),
        (only_under("CN=Signer"), {}, None),
        (only_under("CN=Other"), {}, "may not certify the names"),
        ([], {"days": -1}, "'CN=Issuer' was not valid at the time"),
        ([], {"root_extension": x509.BasicConstraints(True, 0)}, "allows only 0 issuers"),
        ([x509.KeyUsage(True, *[False] * 8)], {}, "may not sign certificates"),
        (
            [x509.UnrecognizedExtension(x509.ObjectIdentifier("1.2.3"), b"\x05\0")],
            {},
            "critical extension 1.2.3",
        ),
    ],
)
def test_chains_are_judged_as_openssl_does_and_with_the_reason(tmp_path, extensions, options, reason):
    authority, reply, roots = chain_under(tmp_path, extensions, **options)
    (tmp_path / "reply.tsr").write_bytes(reply)
    verify = ("-verify", "-queryfile", "request.tsq", "-in", "reply.tsr", "-CAfile", "roots.pem")
    if reason is None:
        assert b"OK" in authority.openssl(*verify)
        assert check_reply(reply, DATA, trusted_roots_pem=roots).trusted
        return
    with pytest.raises(subprocess.CalledProcessError):
        authority.openssl(*verify)
    with pytest.raises(TimestampError, match=reason):
        check_reply(reply, DATA, trusted_roots_pem=roots)


def test_an_expired_certificate_is_refused(tmp_path):
    with pytest.raises(TimestampError, match="not valid at the time"):
        check_reply(Authority(tmp_path, days=-1).answer(make_request(DATA)), DATA)


def test_a_certificate_for_another_use_is_refused():
    # openssl will not stamp with such a certificate, so the check is called alone.
    for extensions in ([], [x509.ExtendedKeyUsage([x509.ExtendedKeyUsageOID.SERVER_AUTH])]):
        with pytest.raises(TimestampError, match="not one for time-stamping"):
            timestamp._check_certificate(certify("Other", extensions)[0], datetime.now(UTC))


@pytest.mark.parametrize(
    ("options", "message"),
    [(["-sha1", "-cert"], "hash sha1"), (["-sha256"], "lacks"), (["-sha384"], "gave no time-stamp")],
)
def test_weak_bare_and_refused_replies_say_so(authority, options, message):
    with pytest.raises(TimestampError, match=message):
        check_reply(authority.answer(authority.ask(*options)), DATA)


@pytest.mark.filterwarnings("ignore")
def test_no_changed_byte_gives_another_stamp_or_a_crash(authority):
    reply = authority.answer(make_request(DATA))
    stamp = check_reply(reply, DATA, trusted_roots_pem=authority.roots)
    stamped = bytes(
        tsp.TimeStampResp.load(reply)["time_stamp_token"]["content"]["encap_content_info"]["content"]
    )
    start = reply.index(stamped)
    for place in range(0, len(reply), 2):
        changed = reply[:place] + bytes([reply[place] ^ 1 << place % 7]) + reply[place + 1 :]
        try:
            found = check_reply(changed, DATA, trusted_roots_pem=authority.roots)
        except TimestampError:
            continue
        assert found == stamp
        assert not start <= place < start + len(stamped) and place < len(reply) - 64
    for junk in (b"", b"<html>", reply[:-1], reply + b"\0"):
        with pytest.raises(TimestampError, match="not an RFC 3161"):
            check_reply(junk, DATA)


def test_fetching_from_an_authority_on_loopback(authority, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            request = self.rfile.read(int(self.headers["Content-Length"]))
            assert self.headers["Content-Type"] == "application/timestamp-query"
            self.send_response(200 if self.path == "/" else 302)
            self.send_header("Location", "/")
            self.end_headers()
            if self.path == "/":
                self.wfile.write(authority.answer(request))

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "*")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url, request = f"http://127.0.0.1:{server.server_port}/", make_request(DATA)
        try:
            assert check_reply(fetch_reply(url, request), DATA, request=request).authority
            with pytest.raises(TimestampError, match=r"gave no reply \(Found"):
                fetch_reply(url + "moved", request)
        finally:
            server.shutdown()
    with pytest.raises(TimestampError, match="must start with http"):
        fetch_reply((authority.folder / "tsa.cnf").as_uri(), request)

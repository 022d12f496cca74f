"""`timestamp`, against `openssl ts` on this machine."""

import shutil
import threading
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from spectraseal.casework.proof.bundle.export import export_case
from spectraseal.casework.proof.checkpoints import Kept
from spectraseal.casework.proof.stamps import file_stamp, stamp_request
from spectraseal.casework.proof.whole_lab import verify_lab
from spectraseal.errors import RefusedError
from spectraseal.ledger import record
from tests.casework.proof import independent_verifier
from tests.ledger.test_timestamp import Authority

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs the openssl command")

SIGNED = ("--lab", "lab", "--as", "qm")


@pytest.fixture
def authority(bench, tmp_path_factory):
    made = Authority(tmp_path_factory.mktemp("authority"))
    Path("roots.pem").write_bytes(made.roots)
    return made


def test_a_stamp_goes_by_files_and_reaches_the_bundle(bench, cli, authority, tmp_path):
    assert "every date rests on the lab's own clocks" in cli("verify", "lab").out
    cli("checkpoint", "--out", "c.txt", *SIGNED)
    cli("timestamp", "c.txt", "--request", "c.tsq")
    cli("timestamp", "c.txt", "--request", "other.tsq")
    Path("c.tsr").write_bytes(authority.answer(Path("c.tsq").read_bytes()))
    filing = ("timestamp", "c.txt", "--reply", "c.tsr", *SIGNED)
    assert "c.tsr: The time-stamp answers another" in cli(*filing, "--request", "other.tsq", code=2).err
    assert cli(*filing, "--request", "c.tsq", "--tsa-roots", "roots.pem", "--json").json["trusted"]
    bundle = export_case(bench["expert"], "C-3").path
    independent_verifier.verify(bundle, bench.fingerprint)
    Path("others.pem").write_bytes(Authority(tmp_path).roots)
    for target in ("lab", bundle):
        assert "nothing shows who made the time-stamps" in cli("verify", target).out
        assert "According to CN=Test authority" in cli("verify", target, "--tsa-roots", "roots.pem").out
        assert "not under a trusted root" in cli("verify", target, "--tsa-roots", "others.pem", code=1).out
    assert "c.txt: The trusted roots" in cli("verify", "lab", "--tsa-roots", "c.txt", code=2).err


def test_a_configured_authority_stamps_a_report(worked, bench, cli, authority, monkeypatch):
    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            reply = authority.answer(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(200)
            self.end_headers()
            self.wfile.write(reply)

    shutil.copy(worked.report, "r.pdf")
    assert "--authority URL" in cli("timestamp", "r.pdf", *SIGNED, code=2).err
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.handle_request, daemon=True).start()
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("SPECTRASEAL_TSA_URL", f"http://127.0.0.1:{server.server_port}")
        assert "nothing shows who made" in cli("timestamp", "r.pdf", *SIGNED).err
    assert Path("r.pdf.tsr").exists()
    assert verify_lab(bench.lab, tsa_roots=authority.roots).ok


def test_a_stamp_cannot_be_misquoted_or_be_of_another_log(worked, bench, authority):
    kept = Kept(worked.checkpoint)
    reply = authority.answer(stamp_request(kept))
    body = file_stamp(bench["qm"], kept, reply).body
    foreign = Kept(worked.checkpoint.replace(bench.fingerprint, "0" * 64))
    with pytest.raises(RefusedError, match="another lab"):
        file_stamp(bench["qm"], foreign, authority.answer(stamp_request(foreign)))
    with pytest.raises(RefusedError, match="not signed by a key of this lab"):
        bench["qm"].append(body.model_copy(update={"note": foreign.note}))
    false = bench["qm"].append(body.model_copy(update={"time": "2001-01-01"})).record
    assert [problem.seq for problem in verify_lab(bench.lab).problems] == [false.seq]


def test_a_stamp_shows_a_clock_that_is_behind(worked, bench, authority, monkeypatch):
    kept, earlier = Kept(worked.checkpoint), datetime.now(UTC) - timedelta(hours=1)
    monkeypatch.setattr(record, "now", lambda: earlier.strftime("%Y-%m-%dT%H:%M:%S.%fZ"))
    file_stamp(bench["qm"], kept, authority.answer(stamp_request(kept)))
    assert any("before the time-stamp that it files" in text for text in verify_lab(bench.lab).warnings)

"""`datasets`, on made-up archives and a server on loopback. No test here knows a real address."""

import hashlib
import io
import threading
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from spectraseal.validation.datasets import massbank_records, public
from tests.validation.test_datasets import RECORD

FILES = {
    "propellant": {"ONE.JDX": b"first\nrun\n", "TWO.JDX": b"second\n"},
    "etizolam": {"001.D/data.ms": b"\x01\r\n\x02", "002.D/data.ms": b"\x03"},
}


def packed(files, top="repository-abc1234/deep/"):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(top + name, data)
    return buffer.getvalue()


@pytest.fixture
def served(monkeypatch):
    """What the server holds, by path. Every dataset's address points at it, and two have made-up files."""
    held = {f"/{name}.zip": packed(files) for name, files in FILES.items()}

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            moved = self.path.startswith("/archive")
            self.send_response(302 if moved else 200 if self.path in held else 404)
            self.send_header("Location", self.path.removeprefix("/archive"))
            self.end_headers()
            self.wfile.write(held.get(self.path, b""))

        def log_message(self, *_):
            pass

    server, asked, real = HTTPServer(("127.0.0.1", 0), Handler), [], public.shipped_text
    address = f"http://127.0.0.1:{server.server_port}"
    for name, entry in public.manifest().items():
        monkeypatch.setitem(entry, "archive", f"{address}/archive/{name}.zip")
    listings = {
        f"checksums/{name}.sha256": "".join(
            f"{hashlib.sha256(v).hexdigest()}  {k}\n" for k, v in files.items()
        )
        for name, files in FILES.items()
    }
    monkeypatch.setattr(public, "shipped_text", lambda name: listings.get(name) or real(name))
    monkeypatch.setenv("no_proxy", "*")
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield address, held, asked
    server.shutdown()
    server.server_close()


def written(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


def test_it_downloads_only_when_told_and_only_what_is_lacking(cli, served, tmp_path):
    address, _, asked = served
    both = "--only", "propellant", "--only", "etizolam"
    assert f"{address}/archive/runs.zip" in cli("datasets", tmp_path).out
    assert not asked
    cli("datasets", tmp_path, "--only", "propellant", "--download")
    assert cli("datasets", tmp_path, *both, "--mirror", address, "--json").json["ok"]
    assert asked == ["/archive/propellant.zip", "/propellant.zip", "/etizolam.zip"]
    assert written(tmp_path) == {f"sequences/{name}/{file}" for name in FILES for file in FILES[name]}


@pytest.mark.parametrize(
    ("body", "words"),
    [
        (None, "could not be downloaded (HTTP Error 404"),
        (b"<html>Sign in to this network</html>", "not a whole zip file"),
        (packed(FILES["propellant"])[:-30], "not a whole zip file"),
        (packed({"ONE.JDX": b"first\nrun\n"}), "lacks 1 of the 2 files of propellant (TWO.JDX)"),
        (packed(FILES["propellant"] | {"TWO.JDX": b"changed\n"}), "TWO.JDX does not have the checksum"),
    ],
    ids=["absent", "a web page", "cut short", "incomplete", "changed"],
)
def test_a_faulty_download_is_explained_and_leaves_nothing(cli, served, tmp_path, body, words):
    served[1].pop("/propellant.zip")
    served[1].update({"/propellant.zip": body} if body else {})
    assert words in cli("datasets", tmp_path, "--only", "propellant", "--download", code=2).err
    assert not list(tmp_path.iterdir())


def test_a_carried_archive_is_known_by_its_content_and_its_names_steer_nothing(cli, served, tmp_path):
    windows = {"ONE.JDX": b"first\r\nrun\r\n", "TWO.JDX": b"second\r\n"}
    others = {
        "old/ONE.JDX": b"an older copy",
        "../../../escaped.txt": b"x",
        "../LICENSE": b"",
        "LICENSE": b"Terms",
    }
    (path := tmp_path / "download (1).zip").write_bytes(packed(others | windows | FILES["etizolam"], top=""))
    states = cli("datasets", tmp_path / "data", "--archive", path, "--json").json["datasets"]
    assert {one["name"] for one in states if one["state"] == "verified"} == set(FILES)
    expected = {f"data/sequences/{name}/{file}" for name in FILES for file in (*FILES[name], "LICENSE")}
    assert written(tmp_path) == {path.name, *expected}
    assert not served[2]


def test_a_binary_run_must_match_byte_for_byte(cli, served, tmp_path):
    (path := tmp_path / "a.zip").write_bytes(packed(FILES["etizolam"] | {"001.D/data.ms": b"\x01\n\x02"}))
    assert "001.D/data.ms does not have" in cli("datasets", tmp_path, "--archive", path, code=2).err


def test_a_changed_file_is_reported_and_never_replaced(cli, served, tmp_path):
    only = "--only", "propellant"
    cli("datasets", tmp_path, *only, "--download")
    (changed := tmp_path / "sequences" / "propellant" / "ONE.JDX").write_bytes(b"mine")
    assert "failed the checksum (ONE.JDX)" in cli("datasets", tmp_path, *only, code=1).err
    assert "away" in cli("datasets", tmp_path, *only, "--download", code=2).err
    assert changed.read_bytes() == b"mine"


def test_massbank_is_taken_as_it_publishes_itself(cli, served, tmp_path, monkeypatch):
    listing = f"Demo:\nD1 {massbank_records.digest_of_file('MSBNK-Demo-D1.txt', RECORD.encode())}\n"
    monkeypatch.setattr(massbank_records, "shipped_text", lambda name: listing)
    served[1]["/massbank.zip"] = packed(
        {"Demo/MSBNK-Demo-D1.txt": RECORD, "Demo/MSBNK-Demo-D2.txt": "unused"}
    )
    assert cli("datasets", tmp_path, "--only", "massbank", "--download", "--json").json["ok"]
    assert written(tmp_path) == {"massbank/Demo/MSBNK-Demo-D1.txt"}


def test_slips_are_refused(cli, served, tmp_path):
    (other := tmp_path / "holiday.zip").write_bytes(packed({"a.jpg": b""}))
    for arguments, words in (
        ((tmp_path, "--archive", other), "contains no file of"),
        ((tmp_path, "--archive", tmp_path / "none.zip"), "cannot be read"),
        ((tmp_path, "--only", "nist"), "no dataset 'nist'"),
        ((tmp_path, "--mirror", tmp_path), "not an https or http address"),
        ((other,), "is a file"),
    ):
        assert words in cli("datasets", *arguments, code=2).err


def test_the_real_runs_pass_through_an_archive(cli, data_dir, tmp_path):
    files = {file: (data_dir / "runs" / file).read_bytes() for file in public.checksums("runs")}
    (path := tmp_path / "runs.zip").write_bytes(packed(files))
    assert cli("datasets", tmp_path / "data", "--archive", path, "--only", "runs", "--json").json["ok"]

"""The sealed releases: what their archives hold, and what their processes are given."""

import os
import shutil
import subprocess
import sys

import pytest

from spectraseal import api
from spectraseal.errors import RefusedError, SetupError
from spectraseal.releases import process, sealed, sealing
from spectraseal.version import ENGINE
from tests.casework.proof.test_lab_v2 import FIXTURE
from tests.manual.pages import ROOT


def require_commit(commit):
    if not shutil.which("git") or subprocess.run(["git", "cat-file", "-e", commit], cwd=ROOT).returncode:
        pytest.skip("needs the project's git history")


def test_every_earlier_engine_is_sealed_with_its_libraries():
    assert list(sealed.releases()) == list(range(1, ENGINE))
    for release in sealed.releases().values():
        assert release.tested_with.keys() >= {"python", "numpy", "scipy", "pydantic", "pydantic-core"}


@pytest.mark.parametrize("release", sealed.releases().values(), ids=lambda release: release.version)
def test_an_archive_equals_its_commit(release):
    require_commit(release.commit)
    archive = sealed.open_archive(release)
    assert {name: archive.read(name) for name in archive.namelist()} == sealing.files_of(release.commit, ROOT)


def test_a_release_is_sealed_once(tmp_path):
    second = sealed.release_of(2)
    require_commit(second.commit)
    again = sealing.seal(second.commit[:7], ROOT, tmp_path)
    assert (again.engine, again.version, again.commit) == (2, "2.0.0", second.commit)
    with pytest.raises(RefusedError, match="already sealed"):
        sealing.seal(second.commit, ROOT, tmp_path)


@pytest.fixture
def fresh(monkeypatch):
    """No process is running yet."""
    monkeypatch.setattr(process, "_running", {})
    yield
    process._stop_all()


@pytest.mark.usefixtures("fresh")
def test_an_altered_archive_is_never_run_and_the_records_are_not_blamed(tmp_path, monkeypatch):
    shutil.copytree(sealed.FOLDER, tmp_path / "archives")
    with (tmp_path / "archives" / "engine-2.zip").open("ab") as archive:
        archive.write(b"\0")
    monkeypatch.setattr(sealed, "FOLDER", tmp_path / "archives")
    with pytest.raises(SetupError, match="says nothing against the lab's records"):
        api.verify_bundle(FIXTURE / "bundle.zip")
    assert process._running == {}


@pytest.mark.usefixtures("fresh")
def test_the_process_gets_no_secret_and_no_code_from_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "rfc8785.py").write_text("raise SystemExit")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", ["", str(tmp_path), *sys.path])
    for name in ("SPECTRASEAL_PASSPHRASE", "PGPASSWORD", "PYTHONPATH"):
        monkeypatch.setenv(name, str(tmp_path))
    started, start = [], subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda *a, **k: started.append(k["env"]) or start(*a, **k))
    assert process.ask(2, "version", {}) == "2.0.0"
    assert not {str(tmp_path), os.environ["SPECTRASEAL_KEYS"]} & set(started[0].values())

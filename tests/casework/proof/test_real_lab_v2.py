"""The real etizolam sequence, as release 2 itself records it. The data is not ours to commit, so it is built here."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

RELEASE_2 = "d5449c1"
CHECKOUT = Path(__file__).parents[3]
SAMPLES, CASES = 15, 13


@pytest.fixture(scope="session")
def real_lab_v2(data_dir, tmp_path_factory):
    """The folder of release 2's demo: lab, keys, certificates, report.pdf and bundle.zip. Copy it to change it."""
    folder = tmp_path_factory.mktemp("release-2")
    archive, demo = folder / "release.zip", folder / "demo"
    extract = ["git", "-C", CHECKOUT, "archive", "--output", archive, RELEASE_2]
    if not shutil.which("git") or subprocess.run(extract, capture_output=True).returncode:
        pytest.skip(f"needs git, and a history that holds release 2 ({RELEASE_2})")
    shutil.unpack_archive(archive, folder / "release")
    environment = os.environ | {
        "PYTHONPATH": str(folder / "release" / "src"),
        "SPECTRASEAL_LAB": str(demo / "lab"),
        "SPECTRASEAL_KEYS": str(demo / "keys"),
        "SPECTRASEAL_CACHE": str(demo / "cache"),
        "SPECTRASEAL_PASSPHRASE": "demo passphrase",
    }

    def python(*arguments):
        ran = subprocess.run([sys.executable, *arguments], cwd=folder, env=environment, capture_output=True)
        assert ran.returncode == 0, ran.stderr.decode(errors="replace")
        return ran.stdout

    source = python("-c", "import spectraseal; print(spectraseal.__file__)")
    assert folder.name.encode() in source, "Today's code was imported in place of release 2."
    python("-m", "spectraseal", "demo", demo, "--sequence", "--data", data_dir / "sequences")
    export = ("export", "FL22/009", "--out", demo / "bundle.zip", "--recipient", "Demo Defence Expert")
    python("-m", "spectraseal", *export, "--as", "analyst")
    return demo


def test_it_verifies_and_replays_with_its_bundle_and_documents(real_lab_v2, cli, tmp_path):
    """A single test, since each of pytest's parallel workers would build the lab anew."""
    lab = shutil.copytree(real_lab_v2 / "lab", tmp_path / "lab")
    reproduced = "Analyses and searches reproduced from their raw files: {}."
    whole = cli("verify", lab, "--replay", "--json").json
    assert reproduced.format(SAMPLES) in whole["checked"]
    outside = ("--fingerprint", whole["fingerprint"], "--json")
    assert reproduced.format(2) in cli("verify", real_lab_v2 / "bundle.zip", *outside).json["checked"]
    certificates = sorted((real_lab_v2 / "certificates").glob("*.pdf"))
    assert len(certificates) == CASES
    for document in (*certificates, real_lab_v2 / "report.pdf"):
        cli("verify", document, *outside)
        cli("verify", document, "--lab", lab, *outside)

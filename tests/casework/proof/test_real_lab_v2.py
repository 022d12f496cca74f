"""The real etizolam sequence, as release 2 itself records it. The data is not ours to commit, so it is built here."""

import shutil

import pytest

from tests.casework.proof.release_2 import Release2

SAMPLES, CASES = 15, 13


@pytest.fixture(scope="session")
def real_lab_v2(data_dir, tmp_path_factory):
    """The folder of release 2's demo: lab, keys, certificates, report.pdf and bundle.zip. Copy it to change it."""
    folder = tmp_path_factory.mktemp("release-2")
    demo = folder / "demo"
    python = Release2(folder, home=demo, passphrase="demo passphrase").python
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
    changed = cli("replay", "--changed", "--lab", lab, "--json").json["changed"]
    assert [(row["recorded"], bool(row["documents"])) for row in changed] == [
        ("no unknown peak stated", True)
    ] * 11
    certificates = sorted((real_lab_v2 / "certificates").glob("*.pdf"))
    assert len(certificates) == CASES
    for document in (*certificates, real_lab_v2 / "report.pdf"):
        cli("verify", document, *outside)
        cli("verify", document, "--lab", lab, *outside)

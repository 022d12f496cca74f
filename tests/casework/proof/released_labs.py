"""Working copies of the labs in tests/fixtures, which must never be changed themselves."""

import shutil

from spectraseal import api
from tests.fixtures.write_lab_v1 import PASSPHRASE


def open_copy(fixture, folder, monkeypatch):
    """Copy the fixture's lab and keys into `folder`, and make commands use the copy too."""
    location = shutil.copytree(fixture / "lab", folder / "lab")
    monkeypatch.chdir(folder)
    monkeypatch.setenv("SPECTRASEAL_LAB", str(location))
    monkeypatch.setenv("SPECTRASEAL_KEYS", str(shutil.copytree(fixture / "keys", folder / "keys")))
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    return api.Lab(location)

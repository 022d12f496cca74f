"""Release 2 itself, unpacked from the history, so that it can write a lab while a test runs."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

RELEASE_2 = "d5449c1"
CHECKOUT = Path(__file__).parents[3]


class Release2:
    """Its lab, keys and cache are in the folder `home`."""

    def __init__(self, folder, home, passphrase):
        archive, self._release = folder / "release.zip", folder / "release"
        extract = ["git", "-C", CHECKOUT, "archive", "--output", archive, RELEASE_2]
        if not shutil.which("git") or subprocess.run(extract, capture_output=True).returncode:
            pytest.skip(f"needs git, and a history that holds release 2 ({RELEASE_2})")
        shutil.unpack_archive(archive, self._release)
        self._environment = os.environ | {
            "PYTHONPATH": str(self._release / "src"),
            "SPECTRASEAL_LAB": str(home / "lab"),
            "SPECTRASEAL_KEYS": str(home / "keys"),
            "SPECTRASEAL_CACHE": str(home / "cache"),
            "SPECTRASEAL_PASSPHRASE": passphrase,
        }
        source = self.python("-c", "import spectraseal; print(spectraseal.__file__)")
        assert folder.name.encode() in source, "Today's code was imported in place of release 2."

    def python(self, *arguments):
        """It runs in the release's own folder, so the release's tests can be imported too."""
        command = [sys.executable, *arguments]
        ran = subprocess.run(command, cwd=self._release, env=self._environment, capture_output=True)
        assert ran.returncode == 0, ran.stderr.decode(errors="replace")
        return ran.stdout

import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest

from spectraseal.cli.app import run
from spectraseal.garbage import fewer_collections

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the tests already run on every core

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def data_dir():
    """The public datasets beside the checkout."""
    if not SHARED_DATA.is_dir():
        pytest.skip("needs the public datasets in ../shared/data")
    return SHARED_DATA


@pytest.fixture(scope="session", autouse=True)
def _own_settings(tmp_path_factory):
    """Keep tests away from the developer's own lab, keys and cache."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("SPECTRASEAL_") and not name.startswith("SPECTRASEAL_TEST_"):
                patch.delenv(name)
        patch.setattr("spectraseal.ledger.keys.SCRYPT_LOG_N", 4)  # the real cost would be most of the run
        patch.setenv("SPECTRASEAL_KEYS", str(home / "keys"))
        patch.setenv("SPECTRASEAL_CACHE", str(home / "cache"))
        yield


@pytest.fixture(scope="session", autouse=True)
def _collect_garbage_as_the_command_does():
    """At Python's usual rate, collecting takes a tenth of the tests' time."""
    with fewer_collections():
        yield


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys):
    """Run a command in this process, and check its exit code."""

    def call(*arguments, code=0):
        capsys.readouterr()
        ran = Ran(run([str(argument) for argument in arguments]), *capsys.readouterr())
        assert ran.code == code, ran.out + ran.err
        return ran

    return call

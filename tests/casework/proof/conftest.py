import pytest

from tests.casework.bench import PASSPHRASE
from tests.casework.proof.labs import worked_lab
from tests.ledger.databases import location, other_location, postgres_location  # noqa: F401


@pytest.fixture(scope="session")
def worked(tmp_path_factory, _own_settings):
    return worked_lab(tmp_path_factory.mktemp("worked"))


@pytest.fixture
def bench(worked, tmp_path, monkeypatch):
    """A copy of the worked lab, in the current folder. Commands are given it with `--lab lab`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPECTRASEAL_PASSPHRASE", PASSPHRASE)
    copy = worked.copy(tmp_path)
    with copy.lab:
        yield copy

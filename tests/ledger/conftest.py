import pytest

from spectraseal.ledger import keys
from spectraseal.ledger.store import Store
from tests.ledger.databases import location, other_location, postgres_location  # noqa: F401


@pytest.fixture
def store(location):  # noqa: F811
    with Store.create(location) as made:
        yield made


@pytest.fixture(autouse=True)
def _cheap_passphrases(monkeypatch):
    monkeypatch.setattr(keys, "SCRYPT_LOG_N", 4)

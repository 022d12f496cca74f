"""libpq's options in an address, and what a writer says while it waits."""

import sqlite3
import threading

import pytest

from spectraseal.errors import StoreError
from spectraseal.ledger import database
from spectraseal.ledger.database import Database
from spectraseal.ledger.location import parse_location


def test_every_option_that_this_libpq_knows_is_taken():
    known = {one.keyword.decode() for one in pytest.importorskip("psycopg").pq.Conninfo.get_defaults()}
    for name in known - {"replication"}:
        assert parse_location(f"postgresql://host/lab?{name}=1").options[name] == "1"


def test_a_mistyped_option_is_named_unless_it_could_be_part_of_a_password():
    with pytest.raises(StoreError, match=r"sslmod, .* sslmode=VALUE") as caught:
        parse_location("postgresql://host/lab?sslmod=require")
    assert "password" not in str(caught.value)
    with pytest.raises(StoreError, match="%26") as caught:
        parse_location("postgresql://host/lab?password=top&hidden=1")
    assert "hidden" not in str(caught.value)


@pytest.mark.parametrize(
    ("said", "advice"),
    [
        ('connection failed: root certificate file "root.crt" does not exist', "sslrootcert=FILE"),
        ('connection is bad: invalid "ssl_min_protocol_version" value: "x"', "has an option"),
    ],
)
def test_a_failed_connection_gets_the_advice_that_fits(monkeypatch, said, advice):
    psycopg = pytest.importorskip("psycopg")

    def connect(**_):
        raise psycopg.OperationalError(said)

    monkeypatch.setattr(psycopg, "connect", connect)
    lab = Database(parse_location("postgresql://server/lab?sslmode=verify-full"))
    with pytest.raises(StoreError, match=advice) as caught, lab.session(write=False):
        pass
    assert "password" not in str(caught.value)


def test_a_writer_that_waits_says_so_once(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(database, "QUIET_WAIT", 0.0)
    other = sqlite3.connect(tmp_path / "lab.sqlite", isolation_level=None, check_same_thread=False)
    other.execute("BEGIN IMMEDIATE")
    timer = threading.Timer(1.0, other.close)
    timer.start()
    with Database(parse_location(tmp_path)).session(write=True):
        assert [record.getMessage()[:22] for record in caplog.records] == ["Waiting for the lab at"]
    timer.join()

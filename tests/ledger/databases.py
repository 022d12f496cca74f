"""Fresh places for a lab, on both databases. To use them: `from tests.ledger.databases import location`."""

import os
import secrets
import sqlite3
from contextlib import closing, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from spectraseal.ledger.guards import guard_statements

DATABASES = ["sqlite", "postgres"]


@contextmanager
def fresh_location(database, folder):
    """A place with no lab in it: `folder`, or a new PostgreSQL database that is dropped afterwards."""
    if database == "sqlite":
        yield str(folder)
        return
    admin = os.environ.get("SPECTRASEAL_TEST_POSTGRES")
    if not admin:
        pytest.skip("needs a PostgreSQL server: set SPECTRASEAL_TEST_POSTGRES to an administrator's URL")
    name = f"spectraseal_test_{secrets.token_hex(6)}"
    execute(admin, f"CREATE DATABASE {name} TEMPLATE template0 ENCODING 'UTF8'")
    try:
        yield urlsplit(admin)._replace(path=f"/{name}").geturl()
    finally:
        execute(admin, f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(params=DATABASES)
def location(request, tmp_path):
    with fresh_location(request.param, tmp_path / "lab") as place:
        yield place


@pytest.fixture(params=DATABASES)
def other_location(request, tmp_path):
    with fresh_location(request.param, tmp_path / "other-lab") as place:
        yield place


@pytest.fixture
def postgres_location():
    with fresh_location("postgres", None) as place:
        yield place


def is_postgres(location):
    return str(location).startswith("postgres")


@contextmanager
def connect(location):
    """The bare database, past the store. Yields a function that runs SQL, with ? for parameters."""
    if is_postgres(location):
        import psycopg

        connection, mark = psycopg.connect(location, autocommit=True), "%s"
    else:
        connection, mark = sqlite3.connect(Path(location) / "lab.sqlite", isolation_level=None), "?"
        connection.execute("PRAGMA synchronous = OFF")

    def run(sql, *parameters):
        cursor = (
            connection.execute(sql.replace("?", mark), parameters) if parameters else connection.execute(sql)
        )
        return cursor.fetchall() if cursor.description else []

    with closing(connection):
        yield run


def execute(location, sql, *parameters):
    with connect(location) as run:
        return run(sql, *parameters)


@contextmanager
def unguarded(location):
    """`connect` as the database's owner could use it: the guards are taken off, then put back."""
    statements = [
        sql
        for table in ("log", "raw_file")
        for sql in guard_statements(table, sqlite=not is_postgres(location))
    ]
    with connect(location) as run:
        for sql in statements:
            if sql.startswith("DROP"):
                run(sql)
        yield run
        for sql in statements:
            run(sql)

"""Locations, schemas, and stores that cannot be used."""

import os
import shutil
import socket
import sys
import traceback
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from spectraseal.errors import SetupError, StoreError
from spectraseal.ledger import schema
from spectraseal.ledger.location import parse_location
from spectraseal.ledger.record import DamagedRecordError
from spectraseal.ledger.store import Store
from spectraseal.ledger.tables import METADATA
from tests.ledger.databases import execute
from tests.ledger.logs import fill, following, problems_of

SECRET = "hunter2"


def test_models_and_migrations_agree(store):
    assert ScriptDirectory(str(schema.MIGRATIONS)).get_heads() == [schema.REVISION]
    with store.read() as view:
        context = MigrationContext.configure(
            view.session.connection, opts={"version_table": schema.VERSION_TABLE}
        )
        assert compare_metadata(context, METADATA) == []


def test_a_newer_schema_is_refused_even_by_a_store_already_open(store, location):
    execute(location, "UPDATE spectraseal_version SET version_num = '0099'")
    with pytest.raises(StoreError, match=r"newer spectraseal.*Upgrade"):
        Store.open(location)
    with pytest.raises(StoreError, match="newer spectraseal"):
        fill(store, 1)
    assert execute(location, "SELECT seq FROM log") == []


def test_an_older_schema_is_migrated_by_the_first_write_all_or_nothing(
    store, location, tmp_path, monkeypatch
):
    fill(store, 3)
    migrations = shutil.copytree(schema.MIGRATIONS, tmp_path / "100% new")
    monkeypatch.setattr(schema, "MIGRATIONS", migrations)
    monkeypatch.setattr(schema, "REVISION", "9000")
    script = migrations / "versions" / "v9000.py"
    head = ScriptDirectory(str(migrations)).get_current_head()
    text = f"from alembic import op\nrevision, down_revision = '9000', '{head}'\ndef upgrade():\n"
    text += " op.execute('CREATE TABLE later (x int)')\n"
    script.write_text(text + " op.execute('nonsense')\n", encoding="ascii")
    with Store.open(location) as older, pytest.raises(StoreError), older.write():
        pass
    script.write_text(text, encoding="ascii")
    with Store.open(location) as migrated:
        with migrated.write() as tx:
            tx.append(following(tx), {}, {})
        assert problems_of(migrated) == []
    assert execute(location, "SELECT x FROM later") == []


def test_open_needs_a_lab_and_create_needs_none(location):
    with pytest.raises(StoreError, match="no lab"):
        Store.open(location)
    Store.create(location).close()
    with Store.create(location) as store:  # still empty, as after a set-up that failed
        fill(store, 1)
    with pytest.raises(StoreError, match="already a lab"):
        Store.create(location)


def test_files_that_are_not_labs(tmp_path):
    path = tmp_path / "lab.sqlite"
    path.write_bytes(b"not a database" * 100)
    for call in (Store.open, Store.create):
        with pytest.raises(DamagedRecordError, match="not a database"):
            call(tmp_path)
    with pytest.raises(StoreError, match="cannot be used as a lab's folder"):
        Store.create(path / "inside")
    path.unlink()
    execute(tmp_path, "CREATE TABLE other (x)")
    with pytest.raises(StoreError, match="no lab"):
        Store.open(tmp_path)
    with pytest.raises(StoreError, match="other tables"):
        Store.create(tmp_path)


def test_a_lab_is_one_file_in_a_folder_of_any_name_and_reading_leaves_it_alone(tmp_path):
    folder = tmp_path / "Labor für 100%20 #1 @ 実験"
    with Store.create(folder) as store:
        fill(store, 5)
    (path,) = folder.iterdir()
    before = path.read_bytes(), folder.stat().st_mtime_ns
    path.chmod(0o444)
    with Store.open(path) as store:
        assert problems_of(store) == []
        if not os.access(path, os.W_OK):  # an administrator may write anyway
            with pytest.raises(StoreError, match="read-only"), store.write() as tx:
                tx.append(following(tx), {}, {})
    assert (path.read_bytes(), folder.stat().st_mtime_ns) == before


@pytest.mark.parametrize("text", [r"C:\labs\me@work", "C:/labs/one", r"\\server\share\lab", "postgres-copy"])
def test_folders_are_not_taken_for_addresses(text):
    assert parse_location(text).folder is not None


def test_an_address_is_shown_without_its_password():
    place = parse_location("postgres://u%40x:p%40ss%2F@[::1]:5433/lab?sslmode=require&sslpassword=more")
    assert place.shown == "postgresql://u%40x@[::1]:5433/lab?sslmode=require"
    assert (place.options["user"], place.options["password"], place.options["host"]) == (
        "u@x",
        "p@ss/",
        "::1",
    )
    assert "p@ss" not in repr(place)


def assert_no_password(error, password=SECRET):
    assert password not in "".join(traceback.format_exception(error, limit=0))
    while error is not None:
        assert password not in repr(error) + repr(vars(error))
        assert getattr(error, "pgconn", None) is None
        error = error.__cause__ or error.__context__


@pytest.mark.parametrize(
    "form",
    [
        "postgresql://u:{secret}@{host}/lab",
        "postgresql://u@{host}/lab?password={secret}",
        "postgresql://u:a@{secret}@{host}/lab",
        "postgresql://u:1/{secret}@{host}/lab",
        "postgresql://u:a#?{secret}%@{host}/lab",
        "postgresql://u:{secret}/lab",
        "postgresql://u@{host}/lab?password=a&{secret}",
        "postgresql://u@{host}/lab?Password={secret}",
        "postgresql:/u:{secret}@{host}/lab",
        "postgressql://u:{secret}@{host}/lab",
        "u:{secret}@{host}/lab",
        "u:a/{secret}@{host}/lab",
        "host=127.0.0.1 password={secret}",
    ],
)
def test_no_password_reaches_an_error_however_the_address_is_mistyped(form, tmp_path, monkeypatch):
    pytest.importorskip("psycopg")
    monkeypatch.chdir(tmp_path)
    with socket.socket() as closed:  # our own port, on which nothing listens
        closed.bind(("127.0.0.1", 0))
        address = form.format(secret=SECRET, host=f"127.0.0.1:{closed.getsockname()[1]}")
        for call in (Store.open, Store.create, lambda text: Store.create(Path(text))):
            with pytest.raises(StoreError, match=r"cannot be (reached|read)") as caught:
                call(address)
            assert_no_password(caught.value)
    assert list(tmp_path.iterdir()) == []


def test_a_real_server_that_refuses_or_hangs_up(postgres_location):
    parts = urlsplit(postgres_location)
    host = parts.netloc.rpartition("@")[2]
    with pytest.raises(StoreError, match="cannot be reached") as caught:
        Store.open(parts._replace(netloc=f"spectraseal_nobody:{SECRET}@{host}").geturl())
    assert_no_password(caught.value)
    with Store.create(postgres_location) as store:
        assert f":{parts.password}@" not in store.location + repr(store)
        with pytest.raises(StoreError, match="cannot be reached"), store.write() as tx:
            tx.append(following(tx), {}, {})
            tx.session.run("SELECT pg_terminate_backend(pg_backend_pid())")
        assert len(fill(store, 2)) == 2


def test_postgres_without_its_driver_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    with pytest.raises(SetupError, match=r"spectraseal\[postgres\]"):
        Store.open("postgresql:///lab")


def test_the_rights_that_the_manual_grants_a_workstation_are_enough(postgres_location):
    parts = urlsplit(postgres_location)
    role = parts.path[1:]
    manual = (Path(__file__).parents[2] / "docs" / "storage.md").read_text(encoding="utf-8")
    grants = [line.replace("workstation", role) for line in manual.splitlines() if line.startswith("GRANT")]
    Store.create(postgres_location).close()
    execute(postgres_location, f"CREATE ROLE {role} LOGIN PASSWORD '{SECRET}'")
    try:
        execute(postgres_location, "".join(grants))
        address = parts._replace(netloc=f"{role}:{SECRET}@{parts.netloc.rpartition('@')[2]}").geturl()
        with Store.open(address) as store:
            fill(store, 6)
            with store.write() as tx:
                tx.rebuild({})
            assert problems_of(store) == []
        with pytest.raises(Exception, match="must be owner"):
            execute(address, "DROP TRIGGER log_no_change ON log")
    finally:
        execute(postgres_location, f"DROP OWNED BY {role}; DROP ROLE {role}")

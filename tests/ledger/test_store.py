import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from spectraseal.errors import InputError, StoreError
from spectraseal.ledger import database
from spectraseal.ledger.integrity import guard_warnings
from spectraseal.ledger.record import DamagedRecordError
from spectraseal.ledger.store import Store, StreamRow
from spectraseal.ledger.transaction import PART_SIZE
from tests.ledger.databases import connect, execute, is_postgres, unguarded
from tests.ledger.logs import digest, fill, following, problems_of


def append(store, stream="lab", data=None):
    files = {} if data is None else {digest(data): data}
    with store.write() as tx:
        record = following(tx, stream, files=files)
        tx.append(record, files, {})
    return record


def test_an_empty_store(store):
    with store.read() as view:
        assert (view.size(), view.head(), view.stream("lab"), view.stream_head("lab")) == (0, None, [], None)
        assert (list(view.query()), list(view.summaries()), view.summary("lab")) == ([], [], None)
    assert problems_of(store) == []


def test_what_was_written_is_read_back(store, location):
    records = fill(store, 20)
    with Store.open(location) as again, again.read() as view:
        assert (view.size(), view.head(), view.record(4)) == (20, records[-1], records[4])
        assert (view.find(records[7].hash), view.find("0" * 64)) == (records[7], None)
        assert view.stream("case/1") == records[1::3]
        assert view.stream("case/1", before=7) == [records[1], records[4]]
        assert view.stream_head("case/2") == records[17]
        assert view.file(records[4].files[0]) == b"run 4"
        assert view.summary("case/1") == StreamRow("case/1", 19, {"last": 19})
        assert [row.stream for row in view.summaries("case/")] == ["case/0", "case/1", "case/2"]
        assert list(view.summaries("CASE")) == list(view.summaries("cas_")) == []
        assert list(view.query(signer="reviewer", kind="spectrum")) == [records[9], records[19]]
        assert list(view.query(stream="case/0", since="2026-03-07", until="2026-03-13")) == records[6:13:3]
        assert list(view.query(since=records[3].time, until=records[3].time)) == [records[3]]
        assert view.stream("a\0b") == view.stream("\udcff") == []
        for seq in (-1, 20, 2**70):
            with pytest.raises(StoreError, match="no record"):
                view.record(seq)
        for call in (lambda: view.root(21), lambda: view.inclusion(5, 5), lambda: view.consistency(0, 3)):
            with pytest.raises(InputError):
                call()


def test_a_record_that_does_not_fit_is_refused_and_leaves_nothing(store):
    records = fill(store, 6)
    cited = {"files": [digest(b"x")]}
    with store.write() as tx:
        for changes, files, message in [
            ({"seq": 5}, {}, "next place"),
            ({"lab": "lab-2"}, {}, "another lab"),
            ({"previous": records[4].hash}, {}, "last record of the log"),
            ({"stream_previous": None}, {}, "last record of 'lab'"),
            ({"relies": ["0" * 64]}, {}, "not in the log"),
            (cited, {}, "did not come with it"),
            (cited, {digest(b"x"): b"y"}, "does not have that hash"),
            ({}, {digest(b"x"): b"x"}, "does not cite raw file"),
        ]:
            with pytest.raises(StoreError, match=message):
                tx.append(following(tx, **changes), files, {})
        assert tx.size() == 6
    assert problems_of(store) == []


def test_several_appends_commit_together_or_not_at_all(store):
    def three(tx):
        for stream in ("lab", "case/1", "lab"):
            tx.append(following(tx, stream, files=[digest(b"x")]), {digest(b"x"): b"x"}, {})

    with pytest.raises(KeyboardInterrupt), store.write() as tx:
        three(tx)
        raise KeyboardInterrupt
    with store.write() as tx:
        assert (tx.size(), tx.has_file(digest(b"x"))) == (0, False)
        three(tx)
    with store.read() as view:
        assert view.size() == 3
    assert problems_of(store) == []


def test_raw_files_of_any_length(store):
    for length in (0, PART_SIZE, 2 * PART_SIZE + 1):
        data = random.Random(length).randbytes(length)
        append(store, data=data)
        with store.read() as view:
            assert view.file(digest(data)) == data
    assert problems_of(store) == []


def test_the_database_refuses_to_change_the_log_or_a_raw_file(store, location):
    fill(store, 6)
    statements = ["UPDATE log SET seq = 9 WHERE seq = 5", "DELETE FROM log WHERE seq = 5", "DELETE FROM log"]
    statements += ["UPDATE raw_file SET part = 1", "DELETE FROM raw_file"]
    if is_postgres(location):
        statements += ["TRUNCATE log", "TRUNCATE raw_file"]
        statements += ["INSERT INTO log VALUES (1, 'x') ON CONFLICT (seq) DO UPDATE SET envelope = 'x'"]
    else:
        statements += ["REPLACE INTO log VALUES (1, x'00')", "REPLACE INTO raw_file SELECT * FROM raw_file"]
        statements += ["REPLACE INTO raw_file (rowid, sha256, part, data) VALUES (1, 'a', 0, x'00')"]
    with connect(location) as run:
        for sql in statements:
            with pytest.raises(Exception, match="never changed or removed"):
                run(sql)
    assert problems_of(store) == []


def test_a_missing_guard_is_a_warning_until_a_rebuild(store, location):
    def warnings():
        with store.read() as view:
            return guard_warnings(view)

    assert warnings() == []
    if is_postgres(location):
        execute(location, "ALTER TABLE log DISABLE TRIGGER log_no_change")
    else:
        execute(location, "DROP TRIGGER log_no_delete")
        execute(location, "CREATE TRIGGER log_no_delete BEFORE DELETE ON log BEGIN SELECT 1; END")
    (warning,) = warnings()
    assert "table log" in warning
    with store.write() as tx:
        tx.rebuild({})
    assert warnings() == []


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM record_index WHERE seq = 4",
        "DELETE FROM record_index WHERE seq = 10",
        "UPDATE record_index SET stream = 'case/1' WHERE seq = 5",
        "DELETE FROM log WHERE seq = 4",
    ],
)
def test_a_case_is_never_read_with_a_record_hidden_or_added(store, location, sql):
    fill(store, 12)
    with unguarded(location) as run:
        run(sql)
    with store.read() as view, pytest.raises(DamagedRecordError, match="run verify"):
        view.stream("case/1")


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM log WHERE seq = 11",
        "DELETE FROM stream_head WHERE stream = 'case/1'",
        "UPDATE stream_head SET head_seq = 7 WHERE stream = 'case/1'",
        "DELETE FROM merkle_node WHERE seq = 7",
        "UPDATE raw_file SET data = 'other'",
    ],
)
def test_nothing_is_built_on_damage(store, location, sql):
    fill(store, 12)
    with unguarded(location) as run:
        run(sql)
    with pytest.raises(DamagedRecordError, match="run verify"):
        append(store, "case/1", b"run 4")


def test_eight_writers_make_one_unbroken_log(store, location):
    def work(writer):
        with Store.open(location) as own:
            return [append(own, f"case/{turn % 3}", b"%d" % writer).hash for turn in range(6)]

    with ThreadPoolExecutor(8) as pool:
        acknowledged = [hash for hashes in pool.map(work, range(8)) for hash in hashes]
    with store.read() as view:
        assert sorted(record.hash for record in view.query()) == sorted(acknowledged)
        assert view.size() == 48
    assert problems_of(store) == []


def test_a_reader_keeps_its_snapshot_while_another_writes(store, location):
    fill(store, 3)
    writer = threading.Thread(target=append, args=(store,))
    with store.read() as view:
        writer.start()
        writer.join(None if is_postgres(location) else 0.3)  # SQLite's writer waits for the reader
        assert (view.size(), len(view.stream("lab"))) == (3, 1)
    writer.join()
    with store.read() as view:
        assert view.size() == 4


def test_a_writer_that_waits_too_long_is_told(store, location, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT", 0.05)
    with store.write(), Store.open(location) as other, pytest.raises(StoreError, match="busy"):
        append(other)


def test_nesting_and_unfinished_queries_never_hang(store, monkeypatch):
    monkeypatch.setattr(database, "LOCK_WAIT", 0.05)
    fill(store, 250)
    with store.read() as view:
        unfinished = view.query()
        next(unfinished)
        with store.read() as inner, pytest.raises(RuntimeError, match="wait for itself"):
            assert inner is view
            append(store)
    append(store)
    with pytest.raises(RuntimeError, match="after its `with` block"):
        list(unfinished)


def test_a_killed_writer_leaves_what_it_acknowledged_and_no_more(store, location):
    script = """
import os, sys
from spectraseal.ledger.store import Store
from tests.ledger.logs import digest, fill, following
store = Store.open(sys.argv[1])
fill(store, 5)
data = bytes(6 << 20)  # more than SQLite's cache, so the file is already changed at the kill
with store.write() as tx:
    tx.append(following(tx, files=[digest(data)]), {digest(data): data}, {})
    os._exit(8 if "alembic" in sys.modules else 7)
"""
    root = __file__.rsplit("tests", 1)[0]
    assert subprocess.run([sys.executable, "-c", script, location], cwd=root).returncode == 7
    assert append(store).seq == 5
    assert problems_of(store) == []


def test_a_full_database_loses_nothing_even_if_the_error_is_swallowed(store, location):
    fill(store, 6)
    data = bytes(1 << 20)
    with pytest.raises(StoreError, match="Nothing was recorded"), store.write() as tx:
        if is_postgres(location):  # the server's own error, raised where a large write would meet it
            tx.session.run(
                "CREATE FUNCTION no_space() RETURNS trigger LANGUAGE plpgsql"
                " AS $$BEGIN RAISE disk_full; END$$;"
                "CREATE TRIGGER no_space BEFORE INSERT ON raw_file EXECUTE FUNCTION no_space()"
            )
        else:
            tx.session.run("PRAGMA max_page_count = 40")
        tx.append(following(tx), {}, {})
        with pytest.raises(StoreError, match="disk is full"):
            tx.append(following(tx, files=[digest(data)]), {digest(data): data}, {})
    assert append(store, data=data).seq == 6
    assert problems_of(store) == []

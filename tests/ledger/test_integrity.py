import random
from contextlib import contextmanager

import pytest

from spectraseal.errors import StoreError
from spectraseal.ledger import scratch
from spectraseal.ledger.integrity import walk
from spectraseal.ledger.problems import LISTED
from spectraseal.ledger.record import DamagedRecordError, signed_by
from spectraseal.ledger.store import Store
from tests.ledger.databases import DATABASES, execute, fresh_location, unguarded
from tests.ledger.logs import KEY, digest, entries, fill, following, make, problems_of

SIZE = 60
LOG = [record for record, _, _ in entries(SIZE)]
FOREIGN = [record for record, _, _ in entries(SIZE, lab="lab-2")]
TABLES = ("log", "raw_file", "record_index", "merkle_node", "stream_head")
SUMMARIES = {record.stream: {"last": record.seq} for record in LOG}


@pytest.fixture(scope="module", params=DATABASES)
def tampered(request, tmp_path_factory):
    """Gives the filled store after some SQL, and puts every table back afterwards."""
    with fresh_location(request.param, tmp_path_factory.mktemp("lab")) as place, Store.create(place) as store:
        fill(store, SIZE)
        for table in TABLES:
            execute(place, f"CREATE TABLE sound_{table} AS SELECT * FROM {table}")

        @contextmanager
        def after(sql, *parameters):
            with unguarded(place) as run:
                for statement in sql.split(";"):
                    run(statement, *parameters)
            try:
                yield store
            finally:
                with unguarded(place) as run:
                    for table in TABLES:
                        run(f"DELETE FROM {table}")
                        run(f"INSERT INTO {table} SELECT * FROM sound_{table}")

        yield after


@pytest.fixture(autouse=True)
def _little_memory(monkeypatch):
    monkeypatch.setattr(scratch, "IN_MEMORY", 3)


def test_a_sound_store_yields_every_record_and_shows_progress(store):
    records = fill(store, 700, streams=200)
    problems, steps = [], []
    with store.read() as view:
        assert list(walk(view, problems.append, lambda *step: steps.append(step))) == records
    assert problems == []
    assert steps[-1] == ("Checking records", 700, 700)


def put(seq, envelope):
    return f"UPDATE log SET envelope = ? WHERE seq = {seq}", envelope


def forged(seq, **changes):
    """Validly signed, in the place of a record."""
    old = LOG[seq]
    place = {"seq": seq, "previous": old.previous, "stream_previous": old.stream_previous}
    return put(seq, make(old.stream, **place | changes).envelope)


SWAP = ";".join(f"UPDATE log SET seq = {new} WHERE seq = {old}" for old, new in [(8, 99), (20, 8), (99, 20)])
LOG_DAMAGE = {
    "garbage": (put(1, b"\xff\x00"), 1, "cannot be read"),
    "rewritten": (forged(1), 2, "does not link to record 1"),
    "spliced": (put(7, FOREIGN[7].envelope), 7, "of lab 'lab-2'"),
    "first spliced": (put(0, FOREIGN[0].envelope), 1, "began as that of 'lab-2'"),
    "first with a past": (forged(0, previous="0" * 64), 0, "must be the first"),
    "stream skipped": (forged(59, stream_previous=LOG[53].hash), 59, "in 'case/2': record 56"),
    "stream restarted": (forged(59, stream_previous=None), 59, "in 'case/2': record 56"),
    "cites the future": (forged(10, relies=[LOG[30].hash]), 10, "not earlier in the log"),
    "dropped": (("DELETE FROM log WHERE seq = 1",), 1, "Record 1 is missing"),
    "first dropped": (("DELETE FROM log WHERE seq = 0",), 0, "Record 0 is missing"),
    "moved far": (("UPDATE log SET seq = 9223372036854775807 WHERE seq = 59",), 59, "are missing"),
    "moved below": (("UPDATE log SET seq = -1 WHERE seq = 59",), None, "impossible place -1"),
    "swapped": ((SWAP,), 8, "signed as record 20"),
    "file altered": (
        ("UPDATE raw_file SET data = ? WHERE data = 'run 4' OR sha256 = ?", b"x", digest(b"run 4")),
        54,
        "was altered",
    ),
    "file dropped": (("DELETE FROM raw_file WHERE sha256 = ?", digest(b"run 9")), 9, "is missing"),
    "file extended": (("INSERT INTO raw_file VALUES (?, 1, ?)", digest(b"run 9"), b""), 9, "was altered"),
    "file added": (("INSERT INTO raw_file VALUES (?, 0, ?)", digest(b"x"), b"x"), None, "No record cites"),
}
PROJECTION_DAMAGE = {
    **{
        f"UPDATE record_index SET {column} = 'x' WHERE seq = 1": 1
        for column in ("hash", "stream", "kind", "signer", "time")
    },
    "DELETE FROM record_index WHERE seq = 59": 59,
    "INSERT INTO record_index VALUES (-4, 'a', 'b', 'c', 'd', 'e')": -4,
    "INSERT INTO record_index VALUES (60, 'a', 'b', 'c', 'd', 'e')": 60,
    "UPDATE merkle_node SET hashes = 'x' WHERE seq = 0": 0,
    "UPDATE merkle_node SET hashes = (SELECT hashes FROM merkle_node WHERE seq = 7) WHERE seq = 23": 23,
    "DELETE FROM merkle_node WHERE seq = 15": 15,
    "INSERT INTO merkle_node VALUES (70, 'x')": 70,
    "UPDATE stream_head SET head_seq = 3 WHERE stream = 'case/0'": 57,
    "UPDATE stream_head SET summary = '[' WHERE stream = 'case/0'": 57,
    "UPDATE stream_head SET summary = ' ' || summary WHERE stream = 'case/0'": 57,
    "DELETE FROM stream_head WHERE stream = 'case/1'": 58,
    "DELETE FROM stream_head WHERE stream = 'lab'": 0,
    "INSERT INTO stream_head VALUES ('case/00', 3, '{}')": 3,
}


@pytest.mark.parametrize("name", LOG_DAMAGE)
def test_damage_to_the_log_is_placed_and_does_not_cascade(tampered, name):
    change, seq, text = LOG_DAMAGE[name]
    with tampered(*change) as store:
        problems = problems_of(store)
    assert any(p.seq == seq and text in p.text and not p.projection for p in problems), problems
    assert len(problems) <= 8, problems


@pytest.mark.parametrize("sql", PROJECTION_DAMAGE)
def test_damage_to_a_projection_is_one_problem_that_a_rebuild_mends(tampered, sql):
    with tampered(sql) as store:
        assert [(p.seq, p.projection) for p in problems_of(store)] == [(PROJECTION_DAMAGE[sql], True)]
        with store.write() as tx:
            tx.rebuild(SUMMARIES)
            assert {row.stream: row.summary for row in tx.summaries()} == SUMMARIES
        assert problems_of(store) == []


def test_an_upper_merkle_node_is_checked_as_well_as_the_leaf(tampered):
    with tampered("SELECT 1") as store, store.read() as view:
        hashes = view.session.run("SELECT hashes FROM merkle_node WHERE seq = 31")[0][0]
    with tampered("UPDATE merkle_node SET hashes = ? WHERE seq = 31", hashes[:-32] + bytes(32)) as store:
        assert [problem.seq for problem in problems_of(store)] == [31]


def test_a_cut_end_shows_while_the_projections_remember_it(tampered):
    with tampered("DELETE FROM log WHERE seq = 59") as store:
        assert "record 59, which is not in the log" in problems_of(store)[0].text


def test_wholesale_damage_is_counted_not_listed(tampered):
    with tampered("DELETE FROM record_index") as store:
        problems = problems_of(store)
    assert len(problems) == LISTED + 1
    assert f"{SIZE - LISTED} more" in problems[-1].text and "Record 59" in problems[-1].text


def test_a_broken_log_is_not_rebuilt_over(tampered):
    with tampered("DELETE FROM log WHERE seq = 30") as store:
        before = problems_of(store)
        with pytest.raises(DamagedRecordError, match="before record 31"), store.write() as tx:
            tx.rebuild({})
        assert problems_of(store) == before


def test_a_dropped_projection_is_reported_and_rebuilt(store, location):
    fill(store, 9)
    with unguarded(location) as run:
        run("DROP TABLE record_index")
    assert [problem.text for problem in problems_of(store)] == ["Table record_index is missing."]
    with pytest.raises(DamagedRecordError), store.read() as view:
        view.stream("lab")
    with store.write() as tx:
        tx.rebuild({})
        tx.append(following(tx), {}, {})
    assert problems_of(store) == []


@pytest.mark.parametrize("value", ["5", "1.5", "'text'", "x'ff'", "CAST(x'ff00fe' AS TEXT)"])
def test_sqlite_columns_holding_any_type_are_reported(tmp_path, value):
    columns = ["log envelope", "raw_file sha256", "raw_file part", "raw_file data", "record_index stream"]
    columns += ["merkle_node hashes", "stream_head stream", "stream_head head_seq", "stream_head summary"]
    with Store.create(tmp_path) as store:
        fill(store, 6)
        sound = (tmp_path / "lab.sqlite").read_bytes()
        for table, column in map(str.split, columns):
            (tmp_path / "lab.sqlite").write_bytes(sound)
            with unguarded(tmp_path) as run:
                run(f"UPDATE {table} SET {column} = {value} WHERE rowid = 1")
            problems = problems_of(store)
            assert problems and all(problem.text.isprintable() for problem in problems), (table, column)


def test_a_flipped_bit_in_the_sqlite_file_is_caught_or_changes_nothing_that_is_read(tmp_path):
    def contents(view):
        streams = [view.stream(stream) for stream in SUMMARIES]
        found = [view.find(record.hash) for record in LOG[:12]]
        return streams, found, list(view.query(kind="note")), view.root(12), view.file(digest(b"run 4"))

    with Store.create(tmp_path) as store:
        fill(store, 12)
        with store.read() as view:
            expected = contents(view)
    path, chance, caught = tmp_path / "lab.sqlite", random.Random(7), 0
    sound = path.read_bytes()
    for place in chance.sample([place for place, byte in enumerate(sound) if byte], 200):
        changed = bytearray(sound)
        changed[place] ^= 1 << chance.randrange(8)
        path.write_bytes(changed)
        problems = []
        try:
            with Store.open(tmp_path) as store, store.read() as view:
                signed = [signed_by(record, KEY.public_key) for record in walk(view, problems.append)]
                unnoticed = not problems and all(signed)
                assert not unnoticed or contents(view) == expected
        except StoreError:
            unnoticed = False
        caught += not unnoticed
    assert caught > 150

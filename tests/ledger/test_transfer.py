import pytest

from spectraseal.errors import RefusedError, StoreError
from spectraseal.ledger.integrity import guard_warnings
from spectraseal.ledger.record import DamagedRecordError
from spectraseal.ledger.store import Store
from spectraseal.ledger.transfer import copy_store
from tests.ledger.databases import unguarded
from tests.ledger.logs import fill, problems_of


def accept(copy):
    assert problems_of(copy) == []


def assert_no_lab(place):
    with pytest.raises(StoreError, match="no lab"):
        Store.open(place)


def test_a_copy_between_any_two_databases_keeps_every_hash(store, other_location):
    records, checked = fill(store, 520, streams=40), []

    def check(copy):
        with copy.read() as view:
            checked.append(view.size())

    assert copy_store(store, other_location, check) == 520
    assert checked == [520]
    with Store.open(other_location) as copy, copy.read() as copied, store.read() as view:
        assert list(copied.query()) == records
        assert list(copied.summaries()) == list(view.summaries())
        assert (problems_of(copy), guard_warnings(copied)) == ([], [])
    with pytest.raises(StoreError, match="already a lab"):
        copy_store(store, other_location, accept)


@pytest.mark.parametrize("error", [RefusedError, KeyboardInterrupt])
def test_a_copy_that_fails_its_check_is_never_seen(tmp_path, other_location, error):
    def reject(copy):
        assert_no_lab(other_location)
        raise error

    with Store.create(tmp_path / "source") as source:
        fill(source, 6)
        with pytest.raises(error):
            copy_store(source, other_location, reject)
        assert_no_lab(other_location)
        assert [path.name for path in tmp_path.iterdir()] == ["source"]
        assert copy_store(source, other_location, accept) == 6


@pytest.mark.parametrize("sql", ["DELETE FROM log WHERE seq = 5", "UPDATE raw_file SET data = 'x'"])
def test_damage_is_not_copied_into_a_lab_that_looks_sound(store, location, tmp_path, sql):
    fill(store, 6)
    with unguarded(location) as run:
        run(sql)
    with pytest.raises(DamagedRecordError, match="Nothing was copied"):
        copy_store(store, tmp_path / "backups" / "today", accept)
    assert not (tmp_path / "backups").exists()


def test_a_backup_is_an_ordinary_lab_folder_and_spares_what_is_there(store, tmp_path):
    fill(store, 6)
    folder = tmp_path / "drive"
    folder.mkdir()
    (folder / "notes.txt").touch()
    copy_store(store, folder, accept)
    assert sorted(path.name for path in folder.iterdir()) == ["lab.sqlite", "notes.txt"]

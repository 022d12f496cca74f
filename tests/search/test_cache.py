"""Whatever happens to a saved index, a search gives the library's true hits."""

import os

import pytest

from spectraseal.search import cache
from spectraseal.search.index import build_index
from spectraseal.search.options import SearchOptions
from spectraseal.search.ranking import search
from spectraseal.search.store import PAGE
from tests.search.made_up import random_spectra, spectrum, write_msp

LIBRARY = random_spectra(60, seed=3, width=60)
EVERY_ENTRY = SearchOptions(top=60)
TRUE_HITS = search(LIBRARY[:2], build_index(LIBRARY), EVERY_ENTRY)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SPECTRASEAL_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


def searched(load=lambda: LIBRARY, sha256="a" * 64):
    index = cache.open_index(sha256, load)
    return search(LIBRARY[:2], index, EVERY_ENTRY), index.cache_notes


def not_again():
    pytest.fail("the library was read again")


def test_a_library_is_read_once():
    assert searched() == searched(not_again) == (TRUE_HITS, [])


def test_damage_to_any_page_is_repaired_or_never_read(folder):
    searched()
    repaired = pages = 0
    for path in list(folder.iterdir()):
        sound = path.read_bytes()
        for at in (*range(6, len(sound), PAGE), len(sound) - 50, len(sound) - 36, len(sound) - 1):
            path.write_bytes(sound[:at] + bytes([sound[at] ^ 0x55]) + sound[at + 1 :])
            hits, notes = searched()
            assert hits == TRUE_HITS
            if notes:
                assert "is damaged" in notes[0] and path.read_bytes() == sound
            repaired, pages = repaired + bool(notes), pages + 1
        path.write_bytes(sound)
    assert repaired > pages / 2


@pytest.mark.parametrize("keep", [0, 100, PAGE + 100, -1])
def test_a_cut_file_is_built_again(folder, keep):
    searched()
    for path in folder.iterdir():
        path.write_bytes(path.read_bytes()[:keep])
    hits, notes = searched()
    assert hits == TRUE_HITS and len(notes) == 2
    assert searched(not_again) == (TRUE_HITS, [])


def test_another_librarys_index_under_this_name_is_not_used(folder):
    searched()
    mine = sorted(folder.iterdir(), key=lambda path: path.stat().st_size)
    searched(lambda: LIBRARY[::-1], "b" * 64)
    others = sorted(set(folder.iterdir()).difference(mine), key=lambda path: path.stat().st_size)
    for path, other in zip(mine, others, strict=True):
        other.replace(path)
    hits, notes = searched()
    assert hits == TRUE_HITS and notes


def test_other_binning_reading_or_engine_gets_its_own_index(monkeypatch):
    def entries(count, options=EVERY_ENTRY, reading=""):
        return len(cache.open_index("a" * 64, lambda: LIBRARY[:count], options, reading=reading))

    assert [entries(1), entries(2)] == [1, 1]
    assert entries(3, SearchOptions(bin_boundary=0.5)) == 3
    assert entries(4, SearchOptions(mz_high=500)) == 4
    assert entries(5, reading="comma") == 5
    monkeypatch.setattr(cache, "ENGINE", 0)
    assert entries(6) == 6


def test_a_cache_that_cannot_be_written_costs_only_time(folder):
    folder.write_text("a file is in the way")
    hits, [note] = searched()
    assert hits == TRUE_HITS and "SPECTRASEAL_CACHE" in note


@pytest.mark.parametrize("large", [False, True])
def test_an_edited_library_is_read_again(cli, tmp_path, monkeypatch, large):
    def first_hit(*more):
        result = cli("search", query, "--library", library, "--json", *more).json
        return result["results"][0]["hits"][0]["name"], result["library"]["hashed_now"]

    if large:
        monkeypatch.setattr(cache, "VOUCH_FROM_BYTES", 0)
        monkeypatch.setattr(cache, "SETTLED_SECONDS", -1)
    query = write_msp(tmp_path / "query.msp", [spectrum({50: 9, 60: 5}, "query")])
    library = write_msp(tmp_path / "library.msp", [spectrum({50: 9, 60: 5}, "old")])
    os.utime(library, (1e9, 1e9))
    assert [first_hit(), first_hit(), first_hit("--no-cache")] == [
        ("old", True),
        ("old", not large),
        ("old", True),
    ]
    write_msp(library, [spectrum({50: 9, 60: 5}, "new")])
    if not large:
        os.utime(library, (1e9, 1e9))
    assert first_hit() == ("new", True)

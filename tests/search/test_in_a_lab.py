"""Registered libraries, and searches that a case records."""

import hashlib

import pytest

from spectraseal.casework.cases import searching
from spectraseal.casework.intake import Reader
from spectraseal.casework.proof.replay import replay
from spectraseal.casework.resources import libraries
from spectraseal.casework.resources import steps as resources
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.search.index import pack_library
from spectraseal.search.options import SearchOptions
from tests.casework.bench import spectrum_text
from tests.casework.conftest import _equipped, bench  # noqa: F401 (fixtures)


def write_library(path, names):
    entries = [
        f"Name: {name}\nRI: {1000 + 100 * row}\nNum Peaks: 25\n{spectrum_text(name, 'library')}\n"
        for row, name in enumerate(names)
    ]
    path.write_text("".join(entries))
    return path


@pytest.fixture
def lab(bench, monkeypatch):  # noqa: F811
    """A lab with the approved library drugs@1, and a case whose item is compound a."""
    monkeypatch.setenv("SPECTRASEAL_CACHE", str(bench.folder / "cache"))
    libraries.add_library(bench["qm"], "drugs", write_library(bench.folder / "first.msp", "cab"))
    resources.approve(bench["qm"], "library", "drugs")
    bench.case(until="added")
    return bench


def test_versions_are_kept_hashed_and_indexed_once(lab, cli, monkeypatch):
    def searched(name):
        ran = cli("search", lab.files("a", 1)[0], "--library", name, "--json")
        return ran.json["library"]["name"], ran.json["library"]["entries"], "not approved" in ran.err

    second = write_library(lab.folder / "second.msp", "cabd")
    cli("library", "add", "drugs", second, "--as", "qm")
    assert cli("library", "show", "drugs", "--json").json["file"]["sha256"] == (
        hashlib.sha256(second.read_bytes()).hexdigest()
    )
    second.unlink()
    named = "--compound", f"d={lab.files('d', 1)[0]}"
    assert cli("library", "evaluate", "--library", "drugs@2", *named, "--json").json["accuracy"][0]["correct"]

    monkeypatch.setattr("spectraseal.search.cache.pack_library", None)  # nothing is indexed from here on
    assert [searched("drugs"), searched("drugs@2")] == [("drugs@1", 3, False), ("drugs@2", 4, True)]
    with pytest.raises(RefusedError, match="approv"):
        searching.search_case(lab["analyst"], "C-1", library="drugs@2")
    cli("library", "approve", "drugs@2", "--as", "qm")
    assert [searched("drugs"), searched("drugs@1")] == [("drugs@2", 4, False), ("drugs@1", 3, True)]


def test_a_search_is_recorded_and_replays_after_the_library_has_moved_on(lab, cli):
    cli("case", "search", "C-1", "--measure", "aligned", "--top", 2, "--as", "analyst")
    options = SearchOptions("semi-partial", ri_window=50)
    [entry] = searching.search_case(lab["analyst"], "C-1", options=options, retention_index=1140)
    assert (entry.body.id, [(hit.name, hit.position) for hit in entry.body.hits]) == ("S2", [("a", 2)])
    assert (entry.body.options["intensity_power"], entry.body.options["shortlist"]) == (0.57, 100)

    libraries.add_library(lab["qm"], "drugs", write_library(lab.folder / "second.msp", "xyz"))
    resources.approve(lab["qm"], "library", "drugs@2")
    assert [(one.id, one.differences) for one in replay(lab.lab)] == [("S1", ()), ("S2", ())]

    from_later = entry.body.model_copy(update={"options": {"novelty": 1}})
    with pytest.raises(RefusedError, match="not known to this version"):
        searching.recompute_search(from_later, *lab.lab.case("C-1"), Reader(lab.lab.file))


def test_replay_does_not_trust_the_index_that_the_search_used(lab, monkeypatch):
    other = load_spectra([write_library(lab.folder / "other.msp", "xyz")])
    with monkeypatch.context() as patch:
        patch.setenv("SPECTRASEAL_CACHE", str(lab.folder / "other cache"))
        with monkeypatch.context() as wrong:
            wrong.setattr(
                "spectraseal.search.cache.pack_library", lambda _, options: pack_library(other, options)
            )
            searching.search_case(lab["analyst"], "C-1")
        [outcome] = replay(lab.lab)
    assert outcome.differences


def test_a_refused_search_records_nothing(lab):
    size = lab.size()
    for given, words in [
        ({"options": SearchOptions(ri_window=10)}, "no retention index"),
        ({"retention_index": float("nan")}, "retention index must be"),
        ({"component": "second peak"}, "component 'second peak'"),
        ({"library": "poisons"}, "no library 'poisons'"),
    ]:
        with pytest.raises((InputError, RefusedError), match=words):
            searching.search_case(lab["analyst"], "C-1", **given)
    assert lab.size() == size

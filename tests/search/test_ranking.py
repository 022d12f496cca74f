"""A search gives what scoring every entry would, whatever the batches, blocks and threads."""

from dataclasses import replace

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from spectraseal.errors import InputError, RefusedError
from spectraseal.search.binning import bin_queries
from spectraseal.search.index import build_index
from spectraseal.search.options import SearchOptions
from spectraseal.search.ranking import search, window_notes
from spectraseal.spectra.acquisition import Acquisition
from spectraseal.spectra.similarity.base import Parameters
from spectraseal.spectra.similarity.pbm import counted_uniqueness
from spectraseal.spectra.similarity.registry import KOO_MEASURES, MEASURES
from tests.search.made_up import crowded_spectra, spectrum

LIBRARY = [
    replace(one, retention_index=None if row % 7 == 0 else 1000.0 + row)
    for row, one in enumerate(crowded_spectra(420, seed=1))
]
QUERIES = [
    replace(one, retention_index=1200.0)
    for one in (*LIBRARY[:8], *crowded_spectra(12, seed=2)[:3], spectrum({900: 1}))
]


@pytest.fixture(autouse=True)
def _small_pieces(monkeypatch):
    """So that a small library takes every path that a large one does."""
    monkeypatch.setattr("spectraseal.search.shortlist.BLOCK", 64)
    monkeypatch.setattr("spectraseal.search.index.PART", 150)


def listed(hits):
    return [[(hit.number, hit.score) for hit in one] for one in hits]


def by_brute_force(options):
    """Score all that the window and the shortlist let through, in one table, and sort."""
    measure, table = options.similarity(), bin_queries(LIBRARY, options)
    strong = (table.dense(table.abundance) > 0.5).sum(axis=0)
    parameters = Parameters(
        measure.weights, options.controls, uniqueness=counted_uniqueness(strong, len(table))
    )
    inside = [
        row
        for row, one in enumerate(LIBRARY)
        if options.ri_window is None or abs((one.retention_index or 1200) - 1200) <= options.ri_window
    ]

    def best(by, query, rows, count):
        scores = by.fast(query, table.take(rows), parameters).round(12)
        order = np.argsort(-scores, kind="stable")[:count]
        return rows[order], scores[order]

    for query in map(bin_queries(QUERIES, options).spectrum, range(len(QUERIES))):
        rows = np.array(inside)
        if length := options.shortlist_length():
            rows = np.sort(best(MEASURES["weighted-cosine"], query, rows, length)[0])
        yield best(measure, query, rows, options.top)


CASES = [
    *({"measure": name} for name in MEASURES),
    *(
        {"measure": name, "shortlist": 0, "controls": 5}
        for name in ("stein-scott", "semi-partial", "aligned")
    ),
    *({"measure": name, "ri_window": 30} for name in ("weighted-cosine", "wavelet", "identity")),
    {"measure": "semi-partial", "shortlist": 0, "controls": 5, "ri_window": 30},
    {"top": 1},
    {"top": 500},
    {"top": 100, "ri_window": 0},
    {"intensity_power": 3, "mz_power": 5},
]


@pytest.mark.parametrize("settings", CASES, ids=str)
def test_hits_are_those_of_brute_force(settings):
    options = SearchOptions(**settings)
    hits = search(QUERIES, build_index(LIBRARY, options), options)
    for one, (rows, scores) in zip(hits, by_brute_force(options), strict=True):
        assert [hit.number - 1 for hit in one] == rows.tolist()
        np.testing.assert_allclose([hit.score for hit in one], scores, atol=1e-9)


@pytest.mark.parametrize("measure", [*KOO_MEASURES, "aligned", "identity"])
def test_hits_do_not_depend_on_batches_blocks_or_threads(measure, monkeypatch):
    options = SearchOptions(measure, top=4)
    index = build_index(LIBRARY)
    with threadpool_limits(1):
        together = listed(search(QUERIES, index, options))
    assert any(one[0][1] == one[1][1] > 0 for one in together), "the example must have ties"
    assert [listed(search([query], index, options))[0] for query in QUERIES] == together
    monkeypatch.setattr("spectraseal.search.ranking.BATCH", 5)
    monkeypatch.setattr("spectraseal.search.shortlist.BLOCK", 4096)
    monkeypatch.setattr("spectraseal.search.index.PART", 2048)
    with threadpool_limits(2):
        assert listed(search(QUERIES[::-1], build_index(LIBRARY), options))[::-1] == together


def test_scores_too_close_for_float32_are_ranked_and_true_ties_keep_the_librarys_order():
    library = [spectrum({50: 1, 60: 1 + off}) for off in (3e-5, 1e-5, 2e-5, 1e-5)]
    options = SearchOptions("cosine", top=3)
    [hits] = search([spectrum({50: 1, 60: 1})], build_index(library), options)
    assert [hit.number for hit in hits] == [2, 4, 3]


def test_window_includes_its_edges_and_entries_with_no_index():
    library = [spectrum({50: 1}, retention_index=index) for index in (1189.9, 1190, None, 1210, 1210.1)]
    index, options = build_index(library), SearchOptions(ri_window=10)
    [hits] = search([spectrum({50: 1}, retention_index=1200)], index, options)
    assert [hit.number for hit in hits] == [2, 3, 4]
    assert "1 of the library's 5 entries state no retention index" in window_notes(index, options)[0]
    with pytest.raises(InputError, match="has no retention index"):
        search([spectrum({50: 1})], index, options)


@pytest.mark.parametrize("measure", ["weighted-cosine", "semi-partial", "aligned", "identity"])
def test_a_window_may_leave_nothing(measure):
    index = build_index([spectrum({50: 1}, retention_index=900)])
    assert search([spectrum({50: 1}, retention_index=1200)], index, SearchOptions(measure, ri_window=10)) == [
        []
    ]


def test_entries_that_cannot_be_searched_are_named_and_the_rest_keep_their_numbers():
    sim = spectrum({50: 1}, "ions", acquisition=Acquisition(mode="sim"))
    index = build_index([sim, spectrum({2000: 1}), spectrum({50: 1}, "good")])
    assert [(hit.name, hit.number) for hit in search([spectrum({50: 3})], index)[0]] == [("good", 3)]
    assert [note[-7:] for note in index.notes] == ["1 (#1).", "1 (#2)."]
    with pytest.raises(RefusedError, match=r"Query 1 \(ions\) is selected-ion"):
        search([sim], index)
    with pytest.raises(InputError, match="no ion from m/z 1 to 1000"):
        search([spectrum({2000: 1})], index)
    with pytest.raises(InputError, match="another bin boundary"):
        search([spectrum({50: 1})], index, SearchOptions(bin_boundary=0.5))

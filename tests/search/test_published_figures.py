"""The figures of an independent implementation, and the re-ranking's, on the public data."""

from dataclasses import replace

import pytest

from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.search.evaluation import found
from spectraseal.search.reranking import cross_validated, shortlists
from spectraseal.search.trial import SPLIT_OPTIONS, make_trial, search_split
from spectraseal.spectra.similarity.aligned import WEIGHTS


@pytest.fixture(scope="module")
def trial(data_dir):
    files = [data_dir / f"massbank/massbank_ei_{name}.msp" for name in ("CC-BY", "CC-BY-SA", "CC-BY-NC-SA")]
    return make_trial(*search_split(load_spectra(files)))


@pytest.mark.parametrize(("entry", "score"), [("28-02", 0.96056), ("09-01", 0.57493)])
def test_identity_match_factor(cli, data_dir, entry, score):
    series = data_dir / "nist-minmax/CM1"
    ran = cli(
        "search",
        series / "28-01.txt",
        "--library",
        series / f"{entry}.txt",
        "--measure",
        "identity",
        "--json",
    )
    assert round(ran.json["results"][0]["hits"][0]["score"], 5) == score


def test_search_split(trial):
    assert (len(trial.index), len(trial.queries)) == (5832, 1677)
    assert found(trial).mean(axis=0)[[0, 2, 9]].round(3).tolist() == [0.708, 0.838, 0.898]
    assert round(found(trial, replace(SPLIT_OPTIONS, measure="cosine", top=1)).mean(), 3) == 0.594


def test_aligned_score_wins_on_held_out_compounds_and_ships_the_fitted_weights(trial):
    lists = shortlists(trial)
    assert round(cross_validated(trial, lists).mean(), 3) == 0.751
    assert tuple(lists.fit().round(2)) == WEIGHTS

"""Accuracy, the choice of weights and the library-size curve, on trials whose answers are known."""

from dataclasses import replace

import numpy as np
import pytest

from spectraseal.errors import InputError
from spectraseal.search import evaluation
from spectraseal.search.options import SearchOptions
from spectraseal.search.reranking import Shortlists, cross_validated
from spectraseal.search.trial import SPLIT_OPTIONS, make_trial, split_replicates
from tests.search.made_up import crowded_spectra, spectrum


@pytest.fixture(scope="module")
def noisy():
    references, rng = crowded_spectra(64, seed=4), np.random.default_rng(0)
    queries = [
        replace(one, abundance=one.abundance * rng.lognormal(0, 0.2, one.mz.size))
        for one in references[:40] * 2
    ]
    return make_trial(references, queries, by="name")


def test_top_k_counts_compounds_and_says_what_it_left_out():
    references = [spectrum({50: 9, 60: 1}, "a"), spectrum({50: 9, 60: 3}, "b"), spectrum({70: 1}, "c")]
    queries = [spectrum({50: 9, 60: 1}, "A"), spectrum({50: 9, 60: 4}, "a"), spectrum({50: 1}, "absent")]
    trial = make_trial(references, queries, by="name")
    first, second, tenth = evaluation.top_k_accuracy(trial, tops=(1, 2, 10))
    assert [(top.correct, top.queries) for top in (first, second, tenth)] == [(1, 2), (2, 2), (2, 2)]
    assert second.low == pytest.approx(1 / (1 + 1.96**2), abs=1e-4)  # Wilson's, for one compound
    assert "no entry of the same name in the library: 1" in trial.notes[0]
    assert "exact copies" in trial.notes[1]


def test_stereoisomers_are_one_compound_and_unnamed_spectra_are_never_queries():
    keys = ("AAA-X", "AAA-Y", "BBB-X", "N/A", "N/A")
    references, queries = split_replicates([spectrum({50: 1}, fields={"inchikey": key}) for key in keys])
    assert (len(references), [query.fields["inchikey"] for query in queries]) == (4, ["AAA-Y"])


def test_replicates_of_a_compound_share_a_fold(noisy):
    fold = evaluation.folds_by_compound(noisy)
    assert (fold[:40] == fold[40:]).all() and np.bincount(fold).tolist() == [16] * 5


def test_weights_are_marked_on_compounds_that_did_not_choose_them():
    """Compound a needs a high power of m/z and c a low one, so what suits either fails the other."""
    references = [spectrum({50: 9, 100: 9}, "a"), spectrum({50: 9, 51: 9}, "b")]
    references += [spectrum({60: 9, 61: 9}, "c"), spectrum({60: 9, 120: 9}, "d")]
    queries = [spectrum({50: 9, 51: 9, 100: 2}, "a"), spectrum({60: 9, 61: 9, 120: 2}, "c")]
    options = replace(SPLIT_OPTIONS, intensity_power=1, mz_power=0)
    tuned = evaluation.search_weights(make_trial(references, queries, by="name"), options, [(1, 5)], folds=2)
    assert tuned.grid == ((1, 0, 0.5), (1, 5, 0.5))
    assert (tuned.cross_validated.correct, tuned.best) == (0, (1, 0))


def test_the_full_grid_is_koos():
    assert len(set(evaluation.KOO_GRID)) == 280 and (0.51, 1.1) in evaluation.KOO_GRID


def test_reranking_weights_are_marked_on_compounds_that_did_not_fit_them(noisy):
    """The first term is decisive in one fold only, and the second in the other only."""
    fold = evaluation.folds_by_compound(noisy, 2)
    penalties = np.zeros((80, 2, 3))
    penalties[np.arange(80), 0, fold], penalties[np.arange(80), 1, 1 - fold] = 1, 0.2
    lists = Shortlists(penalties, np.tile([False, True], (80, 1)))
    assert lists.first_is_right(lists.fit()).all()
    assert not cross_validated(noisy, lists, 2).any()


def test_size_curve_equals_searching_each_sub_library(noisy, monkeypatch):
    curve = evaluation.accuracy_by_size(noisy, sizes=(16, 32, 64), draws=8)
    means = [point.mean for point in curve.points]
    assert means[0] > means[1] > means[2]
    assert [curve.fitted(size) for size in (16, 32, 64)] == pytest.approx(means)
    monkeypatch.setattr(evaluation, "_DEPTH", 1)
    assert evaluation.accuracy_by_size(noisy, sizes=(16, 32, 64), draws=8) == curve
    with pytest.raises(InputError, match="three sizes"):
        evaluation.accuracy_by_size(noisy, SearchOptions(), sizes=(16, 32, 65))

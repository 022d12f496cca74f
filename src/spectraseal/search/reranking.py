"""Fit the three weights of the aligned score, and test them on compounds that the fit did not see."""

from dataclasses import dataclass, replace

import numpy as np

from spectraseal.search.evaluation import FOLDS, folds_by_compound
from spectraseal.search.options import SearchOptions
from spectraseal.search.ranking import rank
from spectraseal.search.shortlist import DECIMALS
from spectraseal.search.trial import SPLIT_OPTIONS, SearchTrial
from spectraseal.spectra.similarity import aligned
from spectraseal.spectra.similarity.registry import MEASURES
from spectraseal.spectra.similarity.table import Flags
from spectraseal.spectra.spectrum import Floats

_TERMS = len(aligned.WEIGHTS)
_MOST_STEPS, _CONVERGED = 50, 1e-9  # when Newton's method stops; the project's own choices


@dataclass(frozen=True, slots=True, eq=False)
class Shortlists:
    """One row a query, and one column an entry of its shortlist, in the library's order."""

    penalties: Floats  # three an entry
    right: Flags  # whether the entry is the query's compound

    def of(self, queries: Flags) -> "Shortlists":
        return Shortlists(self.penalties[queries], self.right[queries])

    def fit(self) -> Floats:
        """The weights under which the right entries are likeliest: a conditional logit, by Newton's method."""
        usable = self.of(np.count_nonzero(self.right, axis=1) > 0)
        features, target = -usable.penalties, usable.right / usable.right.sum(axis=1, keepdims=True)
        weights = np.zeros(_TERMS)
        for _ in range(_MOST_STEPS):
            odds = np.exp((scores := features @ weights) - scores.max(axis=1, keepdims=True))
            chance = odds / odds.sum(axis=1, keepdims=True)
            centred = (features - chance[:, None] @ features).reshape(-1, _TERMS)
            curvature = centred.T @ (centred * chance.reshape(-1, 1)) + np.eye(_TERMS)
            step = np.linalg.solve(curvature, target.ravel() @ centred - weights)
            weights += step / max(1, abs(step).max())
            if abs(step).max() < _CONVERGED:
                break
        return weights / float(weights[:2].sum())

    def first_is_right(self, weights: Floats) -> Flags:
        first = (self.penalties @ weights).round(DECIMALS).argmin(axis=1)
        return np.asarray(self.right[np.arange(len(first)), first])


def shortlists(trial: SearchTrial, options: SearchOptions = SPLIT_OPTIONS) -> Shortlists:
    """What the aligned score sees of each query. Only the binning is taken from `options`."""
    boundary, low, high = options.binning
    screen = SearchOptions(bin_boundary=boundary, mz_low=low, mz_high=high)
    entries = rank(trial.queries, trial.index, replace(screen, top=MEASURES["aligned"].shortlist)).entries
    entries.sort(axis=1)
    terms = [
        aligned.disagreements_fast(trial.queries.spectrum(query), trial.index.table(rows))
        for query, rows in enumerate(entries)
    ]
    right = trial.entry_compound[entries] == trial.query_compound[:, None]
    return Shortlists(aligned.penalties(np.array(terms)), right)


def cross_validated(trial: SearchTrial, lists: Shortlists, folds: int = FOLDS) -> Flags:
    """Whether each query's first hit is right, under weights fitted to the other folds' compounds."""
    fold, right = folds_by_compound(trial, folds), np.zeros(len(trial.queries), bool)
    for held_out in range(folds):
        right[fold == held_out] = lists.of(fold == held_out).first_is_right(lists.of(fold != held_out).fit())
    return right

"""Fit and cross-validate the weights of the aligned score, and try it on data that played no part in it."""

from dataclasses import replace

import numpy as np
from search_data import arguments, massbank, print_table

from spectraseal.formats.sources import load_spectra
from spectraseal.search.evaluation import folds_by_compound, found, resampled_interval
from spectraseal.search.ranking import rank
from spectraseal.search.trial import SPLIT_OPTIONS, make_trial, search_split, split_replicates
from spectraseal.spectra.similarity import aligned
from spectraseal.spectra.similarity.registry import MEASURES


def shortlists(trial):
    """For each query and shortlisted entry: the four penalties, and whether it is the right compound."""
    options = replace(SPLIT_OPTIONS, top=MEASURES["aligned"].shortlist)
    entries = np.sort(rank(trial.queries, trial.index, options).entries, axis=1)
    queries = trial.queries.dense(trial.queries.abundance)
    terms = [
        aligned.disagreements_fast(x, trial.index.table(rows))
        for x, rows in zip(queries, entries, strict=True)
    ]
    return aligned.penalties(np.array(terms)), trial.entry_compound[entries] == trial.query_compound[:, None]


def fit(penalties, right):
    """The weights under which the right entry is likeliest: a conditional logit, by Newton's method."""
    usable = right.any(axis=1)
    features, right = -penalties[usable], right[usable]
    weights = np.zeros(4)
    for _ in range(30):
        odds = np.exp((scores := features @ weights) - scores.max(axis=1, keepdims=True))
        chance = odds / odds.sum(axis=1, keepdims=True)
        centred = features - np.einsum("qe,qef->qf", chance, features)[:, None]
        curvature = np.einsum("qe,qef,qeg->fg", chance, centred, centred, optimize=True) + np.eye(4)
        step = np.linalg.solve(curvature, centred[right].sum(axis=0) - weights)
        weights += step / max(1, abs(step).max())
    return weights / weights[:3].sum()


def first_is_right(penalties, right, weights):
    return right[np.arange(len(right)), (penalties @ weights).argmin(axis=1)]


def row(title, trial, right, chosen=slice(None)):
    before = found(trial, replace(SPLIT_OPTIONS, top=1))[chosen, 0]
    gain = right[chosen] - before.astype(float)
    low, high = resampled_interval(replace(trial, query_compound=trial.query_compound[chosen]), gain)
    accuracies = f"{before.mean():.3f}", f"{right[chosen].mean():.3f}"
    return title, f"{len(gain):,}", *accuracies, f"{gain.mean():+.3f} ({low:+.3f} to {high:+.3f})"


def shipped(title, trial):
    return row(title, trial, found(trial, replace(SPLIT_OPTIONS, measure="aligned", top=1))[:, 0])


def main():
    data = arguments(__doc__).parse_args().data
    records = massbank(data)
    references, queries = search_split(records)
    trial = make_trial(references, queries)
    penalties, right = shortlists(trial)
    print("Weights from all queries:", fit(penalties, right).round(2), "Shipped:", tuple(aligned.WEIGHTS))

    fold, held_out = folds_by_compound(trial), np.zeros(len(right), bool)
    for one in range(5):
        weights = fit(penalties[fold != one], right[fold != one])
        held_out[fold == one] = first_is_right(penalties, right, weights)[fold == one]
    # The four terms were chosen by looking at this half only.
    looked_at = folds_by_compound(trial, 2, seed=1) == 0
    unseen = first_is_right(penalties, right, fit(penalties[looked_at], right[looked_at]))

    in_split = set(references) | set(queries)
    others = [record for record in records if record not in in_split]
    nist = [
        replace(load_spectra([path])[0], name=f"{path.parent.name}/{path.stem.split('-')[0]}")
        for path in sorted((data / "nist-minmax").glob("*/*-*.txt"))
    ]
    print_table(
        ("Queries", "Count", "Weighted cosine", "Aligned", "Gain (95% interval)"),
        [
            row("Search split, five folds by compound", trial, held_out),
            row("The half of it not used to choose terms or weights", trial, unseen, ~looked_at),
            shipped("MassBank records outside the split", make_trial(references, others)),
            shipped(
                "NIST drug replicates, one instrument", make_trial(*split_replicates(nist, "name"), by="name")
            ),
        ],
    )


if __name__ == "__main__":
    main()

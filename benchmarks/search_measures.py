"""Every measure's accuracy and speed on the search split, and the shortlisted ones on a synthetic library.

One thread, in CPU seconds, with the index built. Each query's ten best are found.
"""

import sys
from dataclasses import replace

import numpy as np
from claims import outcome
from search_data import arguments, cpu_seconds, grown, massbank, nominal, print_table
from threadpoolctl import threadpool_limits

from spectraseal.search.evaluation import found
from spectraseal.search.index import build_index
from spectraseal.search.ranking import rank
from spectraseal.search.trial import SPLIT_OPTIONS, make_trial, search_split
from spectraseal.spectra.similarity.registry import KOO_MEASURES, MEASURES
from spectraseal.spectra.similarity.semi_partial import MIXTURE

MOST_COSINES = 3  # a shortlisted measure's time
TOP_1 = 0.708  # of weighted cosine on the split, by an independent implementation


def prepared(index, name):
    options = replace(SPLIT_OPTIONS, measure=name)
    if MEASURES[name].screen != "none":
        index.screen(options.similarity().weights)
    return options


def accuracy_and_speed(trial, name):
    options, results = prepared(trial.index, name), []
    seconds = cpu_seconds(
        lambda: results.append(found(trial, options)), 1 + (MEASURES[name].screen != "none")
    )
    accuracy = results[0].mean(axis=0)
    return (
        f"`{name}`",
        *(f"{accuracy[k - 1]:.3f}" for k in (1, 3, 10)),
        f"{seconds / len(trial.queries) * 1e3:.2f}",
    )


def changed_by_shortlist(queries, index, options):
    """How many first hits differ from those of scoring every entry.

    A composite is at most (cosine + 1) / 2, and semi-partial at most 0.9 cosine + 0.1. So a query's shortlist
    is lengthened until no entry beyond it could reach the best score, which proves the true first hit.
    """
    share = MIXTURE if options.measure == "semi-partial" else 0.5
    intensity, mz = options.similarity().weights
    cosine = replace(SPLIT_OPTIONS, intensity_power=intensity, mz_power=mz)
    options, length = replace(options, top=1), options.shortlist_length()
    first, best = (part[:, 0] for part in rank(queries, index, options))
    true_first, unproven = first.copy(), np.arange(len(queries))
    while length < len(index):
        last = rank(queries.take(unproven), index, replace(cosine, top=length)).scores[:, -1]
        unproven = unproven[(1 - share) * last + share >= best[unproven] - 1e-9]
        if not unproven.size:
            break
        length *= 4
        longer = replace(options, shortlist=length if length < len(index) / 4 else 0)
        true_first[unproven], best[unproven] = (
            part[:, 0] for part in rank(queries.take(unproven), index, longer)
        )
        length = longer.shortlist or len(index)
    return int((first != true_first).sum())


def shortlisted(trial, index, name, every):
    options = prepared(index, name)
    seconds = cpu_seconds(lambda: rank(trial.queries, index, options), 3) / len(trial.queries)
    changes = ["–", "–"]
    if name in KOO_MEASURES and options.shortlist_length():
        sample = trial.queries.take(np.arange(0, len(trial.queries), every))
        changes = [
            f"{changed_by_shortlist(queries, library, options)} of {len(queries):,}"
            for queries, library in ((trial.queries, trial.index), (sample, index))
        ]
    return name, seconds, options.shortlist_length() or "–", changes


def main():
    parser = arguments(__doc__)
    parser.add_argument(
        "--every", type=int, default=8, help="on the large library, check each n-th first hit"
    )
    given = parser.parse_args()
    references, queries = search_split(massbank(given.data))
    trial = make_trial(references, queries)
    accuracies = {name: accuracy_and_speed(trial, name) for name in MEASURES}
    print_table(("Measure", "Top 1", "Top 3", "Top 10", "ms a query"), accuracies.values())
    index = build_index(grown(nominal(references), given.size), SPLIT_OPTIONS)
    rows = [shortlisted(trial, index, name, given.every) for name in (*KOO_MEASURES, "aligned")]
    print_table(
        (
            f"Synthetic library, {len(index):,} entries",
            "ms a query",
            "Times weighted cosine",
            "Shortlist",
            "First hits changed: split",
            "First hits changed: synthetic",
        ),
        (
            (f"`{name}`", f"{seconds * 1e3:.2f}", f"{seconds / rows[0][1]:.1f}", length, *changes)
            for name, seconds, length, changes in rows
        ),
    )
    claims = {f"weighted cosine's top-1 is {TOP_1}": float(accuracies["weighted-cosine"][1]) == TOP_1}
    for name, seconds, _, changes in rows:
        claims[f"{name} takes at most {MOST_COSINES} times as long"] = seconds <= MOST_COSINES * rows[0][1]
        claims[f"{name}'s shortlist changes no first hit"] = all(c.startswith(("0 of", "–")) for c in changes)
    return outcome(claims)


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())

"""Fit and cross-validate the weights of the aligned score, and try it on data that played no part in it."""

import sys
from dataclasses import replace

from claims import outcome
from search_data import arguments, massbank, print_table

from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.search.evaluation import folds_by_compound, found, resampled_interval
from spectraseal.search.reranking import cross_validated, shortlists
from spectraseal.search.trial import SPLIT_OPTIONS, compound_of, make_trial, search_split, split_replicates
from spectraseal.spectra.similarity import aligned


def row(title, trial, right, chosen=slice(None)):
    """A row of the table, and the lower end of its interval."""
    before = found(trial, replace(SPLIT_OPTIONS, top=1))[chosen, 0]
    gain = right[chosen] - before.astype(float)
    low, high = resampled_interval(replace(trial, query_compound=trial.query_compound[chosen]), gain)
    accuracies = f"{before.mean():.3f}", f"{right[chosen].mean():.3f}"
    return (title, f"{len(gain):,}", *accuracies, f"{gain.mean():+.3f} ({low:+.3f} to {high:+.3f})"), low


def shipped(title, trial):
    return row(title, trial, found(trial, replace(SPLIT_OPTIONS, measure="aligned", top=1))[:, 0])


def main():
    data = arguments(__doc__).parse_args().data
    records = massbank(data)
    references, queries = search_split(records)
    trial = make_trial(references, queries)
    lists = shortlists(trial)
    print("Weights from all queries:", lists.fit().round(2), "Shipped:", tuple(aligned.WEIGHTS))

    # The terms and their constants were chosen on this half, and on records outside the split that are
    # not of the other half's compounds.
    looked_at = folds_by_compound(trial, 2, seed=1) == 0
    unseen = lists.first_is_right(lists.of(looked_at).fit())
    set_aside = {compound_of(query) for query, seen in zip(queries, looked_at, strict=True) if not seen}
    in_split = {*references, *queries}
    others = [record for record in records if record not in in_split and compound_of(record) in set_aside]
    nist = [
        replace(load_spectra([path])[0], name=f"{path.parent.name}/{path.stem.split('-')[0]}")
        for path in sorted((data / "nist-minmax").glob("*/*-*.txt"))
    ]
    outside = make_trial(references, others)
    rows = [
        row("Search split, five folds by compound", trial, cross_validated(trial, lists)),
        row("Its half that chose neither terms nor weights", trial, unseen, ~looked_at),
        row(
            "That half's compounds, records outside the split",
            outside,
            shortlists(outside).first_is_right(lists.of(looked_at).fit()),
        ),
        shipped(
            "NIST drug replicates, one instrument", make_trial(*split_replicates(nist, "name"), by="name")
        ),
    ]
    print_table(
        ("Queries", "Count", "Weighted cosine", "Aligned", "Gain (95% interval)"),
        (cells for cells, _ in rows),
    )
    return outcome(
        {
            "the cross-validated gain is above 0": rows[0][1] > 0,
            "so is the gain on the half that chose nothing": rows[1][1] > 0,
            "NIST's drugs lose under 3 in 100": rows[3][1] > -0.03,
        }
    )


if __name__ == "__main__":
    sys.exit(main())

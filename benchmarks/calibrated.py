"""The calibrated test beside the published ones on the same draws, cross-validated by isomer family."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
from claims import outcome

from spectraseal.methods.base import DISTINGUISHABLE, INCONCLUSIVE, INDISTINGUISHABLE, VERDICTS, Context
from spectraseal.methods.noise.fit import fit_matrices
from spectraseal.methods.settings import Settings, choose
from spectraseal.validation.datasets.public import load_nist
from spectraseal.validation.draws import deal, replicate_order
from spectraseal.validation.studies import calibrated as calibrated_study

# The families on which the test was designed. The others were first scored after its statistic was fixed.
DESIGN_HALF = {
    "CM1": (1, 2, 5, 8, 11, 12, 15, 16, 19, 20, 24, 25),
    "CM2": (
        *(1, 2, 4, 5, 7, 8, 9, 11, 12, 16, 17, 23, 24, 26, 28, 29),
        *(30, 31, 35, 36, 39, 43, 45, 50, 51, 52, 53, 54, 57, 58, 59),
    ),
    "CM3": (2, 3, 4, 5, 6, 7, 9, 11, 12, 13, 18, 19, 20, 22, 25, 28, 29, 32, 33, 35, 36, 38, 40, 45, 48, 49),
    "Isomers": (9, 12, 13),
}
SYNONYMS = ("CM3/27", "CM3/34")  # MMB-FUBINACA and FUB-AMB
PUBLISHED = {
    "welch, model, 99.9%, df down": ("welch", {}),
    "welch, model, 99.9%, df up": ("welch", {"df_rounding": "up"}),
    "welch, model, 99%, df down": ("welch", {"confidence": 99}),
    "welch, replicate sd, 99.9%": ("welch", {"sd": "replicates"}),
    "minmax, cosine": ("minmax", {}),
    "pca, 99%": ("pca", {"confidence": 99}),
    "pca, 99.9%": ("pca", {}),
}


def plain(test, parameters):
    test, parameters = choose(test, parameters).resolve()
    return lambda questioned, reference, context: test.all_pairs(questioned, reference, parameters, context)


def forced(score):
    """With no inconclusive result, as in the published tests: at 99%, all that is not associated is excluded."""
    score = replace(
        score, settings=Settings(deciding=choose("calibrated", {"confidence": 99, "inconclusive": 0}))
    )

    def decide(*sides):
        verdicts, statistics = score(*sides)
        return np.where(verdicts == INCONCLUSIVE, DISTINGUISHABLE, verdicts), statistics

    return decide


def count(score, stack, orders, contexts, design):
    """How often each pair got each verdict."""
    counts = np.zeros((3, len(stack), len(stack)), dtype=int)
    for order, context in zip(orders, contexts, strict=True):
        verdicts, _ = score(deal(stack, order, 0, design[0]), deal(stack, order, 3, design[1]), context)
        counts += verdicts == np.arange(3)[:, None, None]
    return counts


def show(title, results, standards, chosen):
    inside = np.outer(chosen, chosen)
    same, different = np.diag(chosen), standards.different_pairs() & inside
    synonyms = np.isin([member.code for member in standards.members], SYNONYMS)
    synonyms = np.outer(synonyms, synonyms) & different
    print(f"\n{title}: {same.sum()} same and {different.sum():,} different pairs a draw\n")
    print(
        "| Test | False associations | of them FUB-AMB | False exclusions | Inconclusive, same | different |"
    )
    print("|---|---|---|---|---|---|")
    for label, counts in results.items():
        cells = (
            (INDISTINGUISHABLE, different),
            (INDISTINGUISHABLE, synonyms),
            (DISTINGUISHABLE, same),
            (INCONCLUSIVE, same),
            (INCONCLUSIVE, different),
        )
        print(
            f"| {label} |", " | ".join(f"{counts[verdict][where].sum():,}" for verdict, where in cells), "|"
        )


def claims(results, standards):
    different = standards.different_pairs()
    associated = {label: counts[INDISTINGUISHABLE][different].sum() for label, counts in results.items()}
    same = results["calibrated"].diagonal(axis1=1, axis2=2).sum(axis=1)
    return {
        "it makes a tenth of the false associations of welch, at most": (
            10 * associated["calibrated"] <= associated["welch, model, 99.9%, df down"]
        ),
        "it excludes a compound from itself in 0.5% at most": same[DISTINGUISHABLE] <= 0.005 * same.sum(),
        "it associates a compound with itself in 95% or more": same[INDISTINGUISHABLE] >= 0.95 * same.sum(),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    parser.add_argument("--draws", type=int, default=100)
    given = parser.parse_args()
    standards, settings = load_nist(given.data), Settings(deciding=choose("calibrated"))
    stack = standards.stack(settings.mz_range, settings.bin_boundary)
    mz = np.arange(settings.mz_range[0], settings.mz_range[1] + 1)
    score = calibrated_study.scorer(standards, settings)
    published = {label: plain(*choice) for label, choice in PUBLISHED.items()}

    def compare(orders, tests):
        contexts = [Context(mz, noise_model=fit_matrices(deal(stack, order, 6, 3))) for order in orders]
        return {
            label: count(test, stack, orders, contexts, design) for label, (test, design) in tests.items()
        }

    orders = [replicate_order(standards.sizes, draw) for draw in range(given.draws)]
    own = {"calibrated": score, "calibrated, 99%, forced to decide": forced(score)}
    even = {label: (test, (3, 3)) for label, test in (published | own).items()}
    single = {
        f"{label}, 1 against {n}": (test, (1, n))
        for n in (3, 1)
        for label, test in (("welch, model", plain("welch", {})), ("calibrated", score))
    }
    results, everyone = compare(orders, even | single), np.ones(len(standards), dtype=bool)
    codes = [member.code.split("/") for member in standards.members]
    held_out = np.array([int(number) not in DESIGN_HALF[series] for series, number in codes])
    show(f"{given.draws} draws, all families", results, standards, everyone)
    show(f"{given.draws} draws, the held-out half", results, standards, held_out)
    fixed = compare([np.tile(np.arange(10), (len(standards), 1))], even)
    show("Replicates 1-3 against 4-6", fixed, standards, everyone)

    for verdict in (INDISTINGUISHABLE, INCONCLUSIVE):
        print(f"\nDifferent compounds that the calibrated test finds {VERDICTS[verdict]} at 3 against 3\n")
        found = results["calibrated"][verdict] * standards.different_pairs()
        found = np.triu(found + found.T)
        for i, j in sorted(np.argwhere(found), key=lambda pair: -found[tuple(pair)]):
            print(f"{found[i, j]:5}  {standards.members[i].label}, {standards.members[j].label}")

    print("\nThe two THC pairs across series: indistinguishable, distinguishable, inconclusive\n")
    cross = standards.cross_series_pairs()
    for label, counts in results.items():
        print(f"{label}, not told: {counts[:, cross].sum(axis=1)}")
    rows = np.flatnonzero(cross.any(axis=1))
    for design in ((3, 3), (1, 3), (1, 1)):
        counts = count(
            lambda *sides: score(*sides, rows=rows),
            stack[rows],
            [order[rows] for order in orders],
            [replace(Context(mz), same_series=False)] * len(orders),
            design,
        )
        print(f"calibrated, {design}, told: {counts[:, cross[np.ix_(rows, rows)]].sum(axis=1)}")

    ratios = calibrated_study.likelihood_ratios(standards, score, draws=given.draws).tables[0]
    print("", *(" | ".join(row) for row in (ratios.header, *ratios.rows)), sep="\n")
    return outcome(claims(results, standards))


if __name__ == "__main__":
    sys.exit(main())

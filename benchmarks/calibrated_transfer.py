"""The calibrated test with its shipped calibration, on data of other kinds than it was fitted to."""

import argparse
from collections import Counter
from itertools import permutations
from pathlib import Path

import numpy as np

from spectraseal.formats.sources import load_spectra
from spectraseal.methods.base import VERDICTS, Context
from spectraseal.methods.calibrated import CalibratedTest
from spectraseal.methods.calibrated_rule import CalibratedParameters, prepare
from spectraseal.methods.empirical import compound_key
from spectraseal.methods.noise import published_model
from spectraseal.spectra.extraction import Extraction
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.validation.datasets import load_massbank
from spectraseal.validation.draws import normal

MZ = np.arange(40, 551)
COMPOUNDS = 300


def verdicts(questioned, reference, context):
    """Of row i against row i, as shares in the order of VERDICTS."""
    rule, rows = prepare(questioned, reference, CalibratedParameters(), context), np.arange(len(questioned))
    found = np.concatenate([judged.verdict for _, judged in rule.judge(rows, rows)])
    return " / ".join(f"{share:.1%}" for share in np.bincount(found, minlength=3) / len(found))


def simulate(shapes, base, injections, model, seed, noise=1.0):
    """Injections of varying size under a published noise model, cut at its threshold."""
    size = np.exp(0.1 * normal((len(shapes), injections, 1), seed, 0))
    true = shapes[:, None] * base * size
    seen = true + (true > 0) * noise * 10**model.intercept * true**model.slope * normal(true.shape, seed, 1)
    return np.where(seen >= model.threshold, seen, 0.0)


def simulations(library):
    shapes = library[np.count_nonzero(library, axis=1) >= 30]
    shapes = shapes / shapes.max(axis=1, keepdims=True)
    unit = np.sqrt(shapes / shapes.sum(axis=1, keepdims=True))
    chosen = np.linspace(0, len(shapes) - 1, COMPOUNDS).astype(int)
    nearest = np.argsort(-unit[chosen] @ unit.T, axis=1)[:, 1]
    print(f"\nSimulated injections of {COMPOUNDS} MassBank spectra\n")
    print("| Noise model | Base peaks | Injections | Same compound | Most similar other compound |")
    print("|---|---|---|---|---|")
    cases = [(name, 1e5, 1e5, 3, 3) for name in ("alkanes", "amphetamines", "salvinorin")]
    cases += [("alkanes", base, base, 3, 3) for base in (5e3, 1e8)]
    cases += [("alkanes", 2e4, 1e6, 3, 3), *(("alkanes", 1e5, 1e5, 1, n) for n in (3, 1))]
    for name, first, second, nq, nr in cases:
        model = published_model(name)
        questioned = simulate(shapes[chosen], first, nq, model, 1)
        found = (
            verdicts(questioned, simulate(shapes[rows], second, nr, model, 2), Context(MZ, model.threshold))
            for rows in (chosen, nearest)
        )
        print(f"| {name} | {first:,.0f} and {second:,.0f} | {nq} against {nr} |", " | ".join(found), "|")


def dodecane(data):
    print("\nDodecane in three runs of different reaction mixtures (another instrument, raw counts)\n")
    runs = [f"{path}@2.26" for path in sorted((data / "runs").glob("*.D"))]
    for scans, background in (("apex", True), ("apex", False), ("mean", True)):
        matrix = nominal_matrix(load_spectra(runs, extraction=Extraction(scans, background)))
        splits = {
            "1 against 2": [([i], [j, k]) for i, j, k in permutations(range(3)) if j < k],
            "1 against 1": [([i], [j]) for i, j in permutations(range(3), 2) if i < j],
        }
        for design, sides in splits.items():
            found = [
                CalibratedTest().run(matrix[q], matrix[r], CalibratedParameters(), Context(MZ))
                for q, r in sides
            ]
            statistics = ", ".join(f"{outcome.statistic:.1f}" for outcome in found)
            print(
                f"{scans}, background {background}, {design}: {dict(Counter(o.verdict for o in found))} ({statistics})"
            )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    data = parser.parse_args().data
    print("Shares are", " / ".join(VERDICTS))
    dodecane(data)
    records = [s for s in load_massbank(data) if compound_key(s) and s.acquisition.electron_energy == 70]
    matrix = nominal_matrix(records)
    keys = np.array([compound_key(s) for s in records])[matrix.any(axis=1)]
    matrix = matrix[matrix.any(axis=1)]
    _, first, compound = np.unique(keys, return_index=True, return_inverse=True)
    simulations(matrix[first])
    later = np.setdiff1d(np.arange(len(keys)), first)
    context = Context(MZ, questioned_has_counts=False, reference_has_counts=False, same_series=False)
    own, unit = first[compound[later]], np.sqrt(matrix / matrix.sum(axis=1, keepdims=True))
    nearest = first[
        np.where(keys[later, None] != keys[first], unit[later] @ unit[first].T, -1).argmax(axis=1)
    ]
    print(f"\n{len(later):,} MassBank records, 1 against 1, scaled, across series\n")
    for label, rows in (("Another record of the compound", own), ("Most similar other compound", nearest)):
        print(f"{label}: {verdicts(matrix[later, None], matrix[rows, None], context)}")


if __name__ == "__main__":
    main()

"""The tolerance test beyond the validation suite: on degraded spectra, and on library spectra."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from claims import outcome

from spectraseal.methods.base import DISTINGUISHABLE, INDISTINGUISHABLE, Context
from spectraseal.methods.matching.empirical import compound_key
from spectraseal.methods.tolerance.parameters import ToleranceParameters
from spectraseal.methods.tolerance.rule import Rule
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.validation.datasets.public import load_massbank, load_nist

MZ = np.arange(40, 551)
SPLITS = ((0, 1), (2, 5), (3, 9), (7, 4), (8, 6))  # the replicates that are compared
SHIPPED = ToleranceParameters()


def judge(first, second, rows, others, parameters=SHIPPED, **context):
    """Verdicts and statistics of the chosen pairs of two matrices of single injections."""
    rule = Rule(first[:, None], second[:, None], parameters, Context(MZ, **context))
    found = [
        (rule.verdicts(difference), difference.statistic) for _, difference in rule.differences(rows, others)
    ]
    codes, statistics = (np.concatenate(part) for part in zip(*found, strict=True))
    return np.where(rule.outright()[rows, others], DISTINGUISHABLE, codes), statistics


def shares(codes):
    return tuple(100 * np.mean(codes == code) for code in (INDISTINGUISHABLE, DISTINGUISHABLE))


def degraded(spectra, base, rng):
    """Simulated: scaled down to that base peak, with counting noise and a threshold of 150."""
    counts = spectra * np.minimum(base / spectra.max(axis=1, keepdims=True), 1)
    counts = rng.normal(counts, np.sqrt(10 * counts))
    return np.where(counts >= 150, counts, 0)


def retuned(spectra, rng):
    """Simulated: another tune, a tenth to three times the amount, and 8% of drift in each ion."""
    x, size = np.log(MZ / 150), (len(spectra), 1)
    bent = rng.normal(0, 0.5, size) * x + rng.normal(0, 0.15, size) * x**2
    counts = spectra * np.exp(bent + rng.normal(0, 0.08, spectra.shape) + rng.uniform(-2.3, 1.1, size))
    return np.where(counts >= 150, counts, 0) + 200 * (spectra == spectra.max(axis=1, keepdims=True))


def simulated(standards, stack):
    rng, every = np.random.default_rng(1), np.arange(len(standards))
    alike = np.nonzero(standards.hard_pairs((40, 550), 0.649))
    print("Simulated from NIST's spectra; same compound associated, excluded; look-alikes associated:")
    trials = {"as measured": (lambda x: x, lambda x: x, True)}
    for base in (30_000, 10_000, 5_000, 2_500, 1_500):
        weaker = lambda x, base=base: degraded(x, base, rng)  # noqa: E731
        trials[f"one side at {base:,}"] = weaker, lambda x: x, True
        trials[f"both sides at {base:,}"] = weaker, weaker, True
    trials["another tune"] = lambda x: retuned(x, rng), lambda x: x, False
    found = {}
    for name, (first, other, together) in trials.items():
        sides = [(first(stack[:, a]), other(stack[:, b])) for a, b in SPLITS]
        same, hard = (
            shares(np.array([judge(*two, *pairs, same_series=together)[0] for two in sides]))
            for pairs in ((every, every), alike)
        )
        print(f"  {name:22} {same[0]:5.1f}% {same[1]:5.2f}% {hard[0]:5.1f}%")
        found[name] = *same, hard[0]
    drifted = found.pop("another tune")
    return {
        "noise raises the look-alikes' rate by a twentieth at most": all(
            trial[2] <= 1.05 * found["as measured"][2] for trial in found.values()
        ),
        "noise excludes at most 0.3%": all(trial[1] <= 0.3 for trial in found.values()),
        "another tune associates 70% and excludes at most 0.5%": drifted[0] >= 70 and drifted[1] <= 0.5,
    }


def massbank(data):
    records = defaultdict(list)
    for spectrum in load_massbank(data):
        if spectrum.acquisition.electron_energy == 70 and spectrum.fields.get("inchikey"):
            records[compound_key(spectrum)].append(spectrum)
    pairs = np.array([nominal_matrix(found[:2]) for found in records.values() if len(found) > 1])
    pairs = pairs[pairs.any(axis=2).all(axis=1)]
    every, scaled = np.arange(len(pairs)), {"questioned_has_counts": False, "reference_has_counts": False}
    found = shares(judge(pairs[:, 0], pairs[:, 1], every, every, same_series=False, **scaled)[0])
    print(
        f"MassBank, {len(pairs):,} compounds with two records: {found[0]:.0f}% associated, {found[1]:.1f}% excluded"
    )
    return {"a library spectrum excludes about one in eleven": 7 <= found[1] <= 11}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True)
    data = parser.parse_args().data
    standards = load_nist(data)
    stack = standards.stack((40, 550), 0.649)
    claims = simulated(standards, stack)
    return outcome(claims | massbank(data))


if __name__ == "__main__":
    sys.exit(main())

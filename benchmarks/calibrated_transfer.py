"""The calibrated test with its shipped calibration, on data of other kinds than it was fitted to."""

import argparse
import sys
from collections import Counter
from dataclasses import dataclass, replace
from itertools import combinations
from pathlib import Path

import numpy as np
from claims import outcome

from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.methods.base import DISTINGUISHABLE, INDISTINGUISHABLE, VERDICTS, Context
from spectraseal.methods.calibrated.fit import nearest_other
from spectraseal.methods.calibrated.rule import CalibratedParameters, prepare
from spectraseal.methods.engine import compare
from spectraseal.methods.matching.empirical import compound_key
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.settings import Settings, choose
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.validation.datasets.public import load_massbank, load_nist
from spectraseal.validation.draws import normal, shuffled, uniform

MZ = np.arange(40, 551)
COMPOUNDS = 300
LADDER = {
    "decane": 1.56,
    "undecane": 1.86,
    "dodecane": 2.26,
    "tridecane": 2.74,
    "tetradecane": 3.27,
}  # minutes


@dataclass(frozen=True)
class Instrument:
    """A simulated one. The test is told none of this but whether the spectra are scaled."""

    noise: str = "alkanes"  # a published noise model
    base: float = 1e5
    injections: int = 3
    threshold: float = 150.0
    start: int = 40  # of the scan
    skew: float = 0.0  # standard deviation of each injection's tilt
    spikes: float = 0.0  # mean height, as a share of the base peak, of stray peaks at one m/z in 25
    scaled_to: int = 0

    def inject(self, shapes, seed):
        model, sides = published_model(self.noise), (len(shapes), self.injections, 1)
        true = shapes[:, None] * self.base * np.exp(0.1 * normal(sides, seed, 0))
        true = true * (MZ / 120) ** (self.skew * normal(sides, seed, 1))
        seen = true + 10**model.intercept * true**model.slope * normal(true.shape, seed, 2)
        seen += self.spikes * self.base * np.maximum(-np.log(25 * uniform(true.shape, seed, 3)), 0)
        seen = np.where((seen >= self.threshold) & (self.start <= MZ), seen, 0.0)
        return (seen / seen.max(axis=2, keepdims=True) * self.scaled_to).round() if self.scaled_to else seen


def both(**changes):
    return Instrument(**changes), Instrument(**changes)


def single(**changes):
    return Instrument(injections=1, **changes), Instrument(**changes)


CASES = {
    "As described": both(),
    "Noise of the amphetamine model": both(noise="amphetamines"),
    "Noise of the salvinorin model": both(noise="salvinorin"),
    "Base peak 5,000": both(base=5e3),
    "Base peak 100,000,000, threshold 100,000": both(base=1e8, threshold=1e5),
    "Base peaks 10,000 and 1,000,000": (Instrument(base=1e4), Instrument(base=1e6)),
    "Threshold 2,000": both(threshold=2e3),
    "Threshold 2,000 on one side": (Instrument(threshold=2e3), Instrument()),
    "One side scanned from m/z 50": (Instrument(start=50), Instrument()),
    "Skewed scans": both(skew=0.2),
    "Stray peaks of 1%": both(spikes=0.01),
    "Whole numbers up to 999": both(scaled_to=999),
    "Whole numbers up to 100": both(scaled_to=100),
    "10 against 10": both(injections=10),
    "2 against 2": both(injections=2),
    "1 against 3": single(),
    "1 against 3, stray peaks of 1%": single(spikes=0.01),
    "1 against 3, stray peaks of 1%, base peak 10,000,000": single(spikes=0.01, base=1e7),
    "1 against 1": both(injections=1),
}
KNOWN_LIMIT = "1 against 3, stray peaks of 1%, base peak 10,000,000"  # the manual gives its false exclusions


def judge(questioned, reference, context):
    """The verdicts and detection limits of row i against row i."""
    rule, rows = prepare(questioned, reference, CalibratedParameters(), context), np.arange(len(questioned))
    return np.hstack([(judged.verdict, judged.detection_limit) for _, judged in rule.judge(rows, rows)])


def shares(verdicts):
    return " / ".join(f"{100 * np.mean(verdicts == code):.1f}" for code in range(len(VERDICTS)))


def simulations(library, drugs):
    shapes = library[np.count_nonzero(library, axis=1) >= 30]
    shapes = shapes[shapes[:, MZ >= 50].max(axis=1) > 0.1 * shapes.max(axis=1)]
    shapes = shapes / shapes.max(axis=1, keepdims=True)
    chosen = np.linspace(0, len(shapes) - 1, COMPOUNDS).astype(int)
    nearest = nearest_other(shapes, np.arange(len(shapes)))[chosen]
    means = drugs.stack((MZ[0], MZ[-1]), Settings().bin_boundary).mean(axis=1)
    means = means / means.max(axis=1, keepdims=True)
    pairs = (
        (shapes[chosen], shapes[chosen]),
        (shapes[chosen], shapes[nearest]),
        (means, means[nearest_other(means, drugs.compounds)]),
    )

    def tried(first, second, pair):
        context = Context(MZ, questioned_has_counts=not first.scaled_to)
        context = replace(context, reference_has_counts=not second.scaled_to)
        return judge(first.inject(pair[0], 1), second.inject(pair[1], 2), context)

    print(f"\nSimulated injections of {COMPOUNDS} MassBank spectra and of the {len(means)} NIST standards\n")
    print("| Simulated instrument | Same compound | Most similar in MassBank | Most similar NIST drug |")
    print("|---|---|---|---|")
    claims = {}
    for label, instruments in CASES.items():
        same, nearest, _ = found = [tried(*instruments, pair)[0] for pair in pairs]
        print(f"| {label} |", " | ".join(map(shares, found)), "|")
        claims[f"{label}: 5% of look-alikes associated, at most"] = (
            np.mean(nearest == INDISTINGUISHABLE) <= 0.05
        )
        if label != KNOWN_LIMIT:
            claims[f"{label}: 1% falsely excluded, at most"] = np.mean(same == DISTINGUISHABLE) <= 0.01

    print(
        "\nThe most similar NIST drug by detection limit, at 3 against 3 with base peaks of 3,000 to 300,000\n"
    )
    sweep = (both(noise=n, base=b) for n in ("alkanes", "salvinorin") for b in np.geomspace(3e3, 3e5, 7))
    verdicts, limits = np.hstack([tried(*instruments, pairs[2]) for instruments in sweep])
    for low, high in ((0, 0.01), (0.01, 0.05), (0.05, 0.1)):
        print(f"{low:.0%} to {high:.0%}: {shares(verdicts[(limits > low) & (limits <= high)])}")
    return claims


def alkanes(data):
    def verdict(questioned, reference, **options):
        return compare(questioned, reference, Settings(deciding=choose("calibrated")), **options).verdict

    print("\nDodecane in three runs of different reaction mixtures (another instrument, single scans)\n")
    runs = load_spectra([f"{path}@2.26" for path in sorted((data / "runs").glob("*.D"))])
    print("1 against 2:", dict(Counter(verdict([runs[i]], runs[:i] + runs[i + 1 :]) for i in range(3))))
    print("1 against 1:", dict(Counter(verdict([run], [other]) for run, other in combinations(runs, 2))))
    print(
        "\nAn alkane ladder of another day against those three: as the files say, and taken as one series\n"
    )
    for name, minutes in LADDER.items():
        peak = load_spectra([f"{data / 'runs' / 'FKB-FA-060-RI.mzML'}@{minutes}"])
        print(f"{name}: {verdict(peak, runs)}, {verdict(peak, runs, same_series=True)}")


def records(matrix, keys):
    _, first, compound = np.unique(keys, return_index=True, return_inverse=True)
    later = np.setdiff1d(np.arange(len(keys)), first)
    context = Context(MZ, questioned_has_counts=False, reference_has_counts=False, same_series=False)
    unit = np.sqrt(matrix / matrix.sum(axis=1, keepdims=True))
    similarity = np.where(keys[later, None] != keys[first], unit[later] @ unit[first].T, -1)
    references = {
        "Another record of the compound": first[compound[later]],
        "Most similar other compound": first[similarity.argmax(axis=1)],
        "A compound at random": first[shuffled(len(first), 1)[: len(later)]],
    }
    print(f"\n{len(later):,} MassBank records, 1 against 1, scaled, across series\n")
    claims = {}
    for number, (label, rows) in enumerate(references.items()):
        verdicts = judge(matrix[later, None], matrix[rows, None], context)[0]
        print(f"{label}: {shares(verdicts)}")
        if number:
            claims[f"{label}: never associated"] = not np.any(verdicts == INDISTINGUISHABLE)
    return claims


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    data = parser.parse_args().data
    print("Shares are in percent:", " / ".join(VERDICTS))
    alkanes(data)
    library = [s for s in load_massbank(data) if compound_key(s) and s.acquisition.electron_energy == 70]
    matrix = nominal_matrix(library)
    keys = np.array([compound_key(s) for s in library])[matrix.any(axis=1)]
    matrix = matrix[matrix.any(axis=1)]
    claims = records(matrix, keys)
    claims |= simulations(matrix[np.unique(keys, return_index=True)[1]], load_nist(data))
    return outcome(claims)


if __name__ == "__main__":
    sys.exit(main())

"""How often a standard would be doubted: one compound against itself, and against other drugs.

python benchmarks/standard_likeness.py [--data DIR]
"""

import argparse
import sys
from pathlib import Path

from claims import outcome

from spectraseal.casework.cautions.doubts import PLAINLY_OTHER, likeness
from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.methods.matching.empirical import compound_key
from spectraseal.validation.datasets.public import load_massbank


def doubted(title, pairs):
    flags = [likeness(*pair) < PLAINLY_OTHER for pair in pairs]
    print(f"{title}: {sum(flags):,} of {len(flags):,} doubted")
    return sum(flags) / len(flags)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    data = parser.parse_args().data
    firsts = sorted((data / "nist-minmax").glob("*/*-01.txt"))
    drugs = [load_spectra(sorted(path.parent.glob(path.name.replace("-01.", "-*.")))) for path in firsts]
    records = {}
    for record in load_massbank(data):
        if compound_key(record) and record.acquisition.electron_energy == 70:
            records.setdefault(compound_key(record), []).append(record)

    def with_first(groups):
        return ((first, later) for first, *rest in groups for later in rest)

    others = ((drug[0], other[1]) for drug in drugs for other in drugs if other is not drug)
    return outcome(
        {
            "no replicate is doubted": doubted("NIST, one standard", with_first(drugs)) == 0,
            "9 in 10 other drugs are": doubted("NIST, two standards", others) >= 0.9,
            "1 in 10 records from elsewhere is, at most": doubted(
                "MassBank, one compound", with_first(records.values())
            )
            <= 0.1,
        }
    )


if __name__ == "__main__":
    sys.exit(main())

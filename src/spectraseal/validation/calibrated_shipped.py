"""Rebuild the data that ship with the calibrated test and the empirical match, from the public datasets.

python -m spectraseal.validation.calibrated_shipped DATA_FOLDER OUT_FOLDER
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from spectraseal.errors import InputError, SpectrasealError
from spectraseal.files import write_bytes
from spectraseal.methods.calibrated import calibration
from spectraseal.methods.calibrated.fit import fit_calibration
from spectraseal.methods.matching import empirical
from spectraseal.validation.datasets.public import check_datasets, load_massbank, load_nist
from spectraseal.validation.standards import Standards

NAME = "Shipped (NIST seized-drug standards)"
CREDIT = (
    "Computed from the GC-MS spectra that NIST measured for Moorthy and Sisco 2021 (data.nist.gov, mds2-2418). "
    "NIST's notice allows their use with credit. This file holds no spectrum, and NIST does not endorse it."
)
MASSBANK_CREDIT = (
    "Computed from the 70 eV EI records of MassBank release 2025.05.1 (github.com/MassBank/MassBank-data), which "
    "their authors published under CC BY, CC BY-SA and CC BY-NC-SA. A row holds a compound's InChIKey block, its "
    "name, and for each record a digest of its five leading m/z values. It holds no spectrum."
)


def compound_names(standards: Standards) -> list[str]:
    """One name for all the standards of a compound: the label of its first."""
    return [standards.members[standards.index(member.compound)].label for member in standards.members]


def fit_shipped(standards: Standards) -> calibration.Calibration:
    groups = [member.replicates for member in standards.members]
    return fit_calibration(groups, compound_names(standards), name=NAME, credit=CREDIT)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description="Rebuild the shipped calibration and leading-ion digests.")
    parser.add_argument("data", type=Path, help="the folder that contains nist-minmax and massbank")
    parser.add_argument("out", type=Path, help="the folder to write to")
    given = parser.parse_args(arguments)
    try:
        if problems := [dataset.problem for dataset in check_datasets(given.data) if dataset.problem]:
            raise InputError(" ".join(problems))
        files = {
            calibration.SHIPPED_FILE.name: fit_shipped(load_nist(given.data)).to_bytes(),
            empirical.SHIPPED_FILE.name: empirical.digest_library(load_massbank(given.data), MASSBANK_CREDIT),
        }
        for name, data in files.items():
            write_bytes(given.out / name, data, overwrite=True)
            print(f"Wrote {given.out / name}")
    except SpectrasealError as error:
        parser.exit(2, f"{error}\n")


if __name__ == "__main__":
    main()

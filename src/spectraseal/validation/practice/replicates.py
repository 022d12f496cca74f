"""Simulated triplicates of pure compounds, for the one-case demo and for practising the procedures."""

from pathlib import Path

import numpy as np

from spectraseal.files import csv_bytes, write_bytes
from spectraseal.validation.practice.instrument import NOTICE, SEED, inject, library_of, made_up_compounds

# Injections of the mixed standard, by their use. No injection is used twice.
_USES = {
    "noise": range(1, 4),
    "validation": range(4, 10),
    "calibration": range(10, 16),
    "noise-after-venting": range(16, 19),
}


def write_practice_data(folder: str | Path) -> None:
    """Write simulated runs, manifests and a library. Simulated A elutes at 2.00 min, and its isomer B at 2.25."""
    random = np.random.default_rng(SEED)
    compounds = made_up_compounds(random)
    contents = {
        "item-1": compounds[:1],
        "item-2": compounds[1:2],
        "standard": compounds[:1],
        "control": compounds[:1],
    }
    files = {
        f"{name}-{letter}.cdf": inject(name, held, random)
        for name, held in contents.items()
        for letter in "abc"
    }
    files["blank.cdf"] = inject("blank", [], random)
    for use, numbers in _USES.items():
        files |= {
            f"{use}/mix-{number:02}.cdf": inject("mixed standard", compounds, random) for number in numbers
        }
        chosen = compounds[::4] if use.startswith("noise") else compounds
        rows = [
            (compound.name, f"{use}/mix-*.cdf@{compound.time:.2f}", compound.family) for compound in chosen
        ]
        files[f"{use}.csv"] = csv_bytes([("compound", "source", "family"), *rows])
    files["library.msp"] = library_of(compounds)
    files["README.txt"] = NOTICE
    for name, data in files.items():
        write_bytes(Path(folder, name), data)

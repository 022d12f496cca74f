import csv
from dataclasses import dataclass

import numpy as np
import pytest

from spectraseal.formats.sources.spectra import load_spectra
from spectraseal.spectra.nominal import nominal_matrix


@dataclass
class Nist:
    spectra: dict  # replicates 1-9 by compound code
    stack: np.ndarray  # (compound, replicate, m/z 40-550), at boundary 0.5


@pytest.fixture(scope="package")
def nist(data_dir):
    folder = data_dir / "nist-minmax"
    with (folder / "compounds.csv").open(encoding="utf-8") as handle:
        codes = [row["code"] for row in csv.DictReader(handle)]
    spectra = {code: load_spectra([folder / f"{code}-{i:02}.txt" for i in range(1, 10)]) for code in codes}
    return Nist(spectra, np.array([nominal_matrix(nine, (40, 550), 0.5) for nine in spectra.values()]))

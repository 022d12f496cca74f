"""Ion-frequency tables: in how many of a library's spectra each m/z is above 1% of the base peak."""

import json
from collections.abc import Iterable, Sequence
from functools import cache, cached_property
from itertools import pairwise
from pathlib import Path
from typing import Self

import numpy as np
from pydantic import Field, ValidationError, model_validator

from spectraseal.errors import InputError
from spectraseal.methods.base import HIGHEST_MZ, NominalMz
from spectraseal.methods.matching.dependence import Dependence, fit_dependence
from spectraseal.methods.matching.empirical import compound_key
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.model import Model, explain
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, nominal_mz
from spectraseal.spectra.spectrum import Ints, Spectrum

# An ion counts as present above this share of the spectrum's largest ion. Bodnar Willard counts library spectra
# so. To apply the same rule to a case's spectrum is the project's own choice.
PRESENT = 0.01
TABLE_RANGE = (1, 1000)


class SourceFile(Model):
    name: str
    sha256: str = Field(pattern="^[0-9a-f]{64}$")

    @classmethod
    def of(cls, name: str, data: bytes) -> Self:
        from hashlib import sha256

        return cls(name=name, sha256=sha256(data).hexdigest())


class Selection(Model):
    """How a built table's spectra were chosen and binned."""

    records: int  # read, before any was left out
    electron_energy: float | None
    one_per_compound: bool
    bin_boundary: float = Field(gt=0, lt=1)


class FrequencyTable(Model):
    """`counts[i]` of `total` spectra have `mz[i]`. Of an m/z that is not listed, the table knows nothing."""

    name: str = Field(min_length=1)
    credit: str = ""
    sources: tuple[SourceFile, ...] = ()
    selection: Selection | None = None  # None for imported counts
    total: int = Field(ge=2, le=10**12)
    mz: tuple[NominalMz, ...] = Field(min_length=1)
    counts: tuple[int, ...]
    dependence: Dependence | None = None  # which ions occur together; imported counts cannot say

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.mz) != len(self.counts) or any(a >= b for a, b in pairwise(self.mz)):
            raise ValueError("there must be one count for each m/z, in ascending m/z")
        for mz, number in zip(self.mz, self.counts, strict=True):
            if not 0 <= number <= self.total:
                raise ValueError(f"m/z {mz} has a count of {number}, outside 0 to the total of {self.total}")
        if not any(self.counts):
            raise ValueError("every count is 0")
        return self

    def counts_at(self, mz: Ints) -> Ints:
        """The count for each m/z, or -1 where the table has none."""
        return self._by_mz[mz]

    @cached_property
    def _by_mz(self) -> Ints:
        counts = np.full(HIGHEST_MZ + 1, -1)
        counts[list(self.mz)] = self.counts
        return counts

    def to_bytes(self) -> bytes:
        """The table as a JSON file, one field a line."""
        lines = (
            f" {json.dumps(key)}: {json.dumps(value, separators=(',', ':'))}"
            for key, value in self.to_json().items()
        )
        return ("{\n" + ",\n".join(lines) + "\n}\n").encode("ascii")


def build_table(
    spectra: Iterable[Spectrum],
    name: str = "Library",
    *,
    electron_energy: float | None = None,
    one_per_compound: bool = False,
    boundary: float = DEFAULT_BOUNDARY,
    mz_range: tuple[int, int] = TABLE_RANGE,
    sources: Sequence[SourceFile] = (),
    credit: str = "",
) -> FrequencyTable:
    """Count the ions of a library. Empty, SIM, profile and non-EI records are left out.

    `electron_energy` keeps only records that state it. `one_per_compound` keeps the first record of each
    InChIKey first block, and leaves out records with no InChIKey.
    """
    values = {"electron_energy": electron_energy, "one_per_compound": one_per_compound}
    selection = Selection.parse({**values, "bin_boundary": boundary, "records": 0}, "The frequency table")
    low, high = mz_range
    if not 1 <= low < high <= HIGHEST_MZ:
        raise InputError(f"A table's m/z range must run upwards within 1-{HIGHEST_MZ}, not {low}-{high}.")
    patterns = []
    compounds: set[str] = set()
    records = 0
    for spectrum in spectra:
        records += 1
        if not spectrum.base_abundance or not_full_scan_ei(spectrum):
            continue
        if electron_energy is not None and spectrum.acquisition.electron_energy != electron_energy:
            continue
        if one_per_compound:
            block = compound_key(spectrum)
            if block is None or block in compounds:
                continue
            compounds.add(block)
        bins, places = np.unique(nominal_mz(spectrum.mz, boundary), return_inverse=True)
        heights = np.bincount(places, weights=spectrum.abundance)
        present = bins[heights > PRESENT * heights.max() * (1 + 1e-12)]
        patterns.append(np.zeros(high - low + 1, dtype=bool))
        patterns[-1][present[(present >= low) & (present <= high)] - low] = True
    if (total := len(patterns)) < 2:
        needs = ["full-scan EI peaks"]
        needs += (
            [f"a stated electron energy of {electron_energy:g} eV"] if electron_energy is not None else []
        )
        needs += ["an InChIKey of their own"] if one_per_compound else []
        raise InputError(
            f"A frequency table needs at least 2 spectra, and {total} of the {records} records have "
            f"{' and '.join(needs)}. Give a larger library, or select less strictly."
        )
    matrix = np.array(patterns)
    table = {
        "name": name,
        "credit": credit,
        "sources": sources,
        "selection": selection.model_copy(update={"records": records}),
        "total": total,
        "mz": range(low, high + 1),
        "counts": matrix.sum(axis=0).tolist(),
        "dependence": fit_dependence(matrix, low),
    }
    return FrequencyTable.parse(table, "The frequency table")


def read_table(data: bytes, file_name: str) -> FrequencyTable:
    """A table from its JSON file."""
    body = data.removeprefix(b"\xef\xbb\xbf").lstrip()
    try:
        return FrequencyTable.model_validate_json(body)
    except ValidationError as error:
        raise InputError(f"{file_name}: not a frequency table ({explain(error)}).") from None


@cache
def shipped_table() -> FrequencyTable:
    """The default table, from the 70 eV records of MassBank, one a compound."""
    path = Path(__file__).parents[1] / "data" / "massbank-ion-frequencies.json"
    return read_table(path.read_bytes(), path.name)

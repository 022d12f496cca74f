"""Isomer families and folds of the NIST drug spectra. All labels here are model-labelled.

A family is the compounds of one molecular formula. Some formulas in the dataset's list are wrong, so
they were worked out again from the names.
"""

import hashlib
from collections import Counter
from collections.abc import Sequence

CORRECTED_FORMULAS = {
    "CM1/24": "C23H30N2O",
    "CM2/07": "C10H12FNO",
    "CM2/37": "C11H15NO2",
    "CM2/56": "C14H19NO",
    "CM3/06": "C23H30FN3O",
    "CM3/39": "C23H30ClN3O",
    "CM3/40": "C22H36O2",
    "Isomers/01": "C10H14FN",
}

# One compound measured in two series. Moorthy & Sisco count each pair as two compounds.
THC_PAIRS = (("CM3/01", "Isomers/10"), ("CM3/17", "Isomers/14"))
# MMB-FUBINACA and FUB-AMB: two names of one compound, in one series. They too count as two there.
SYNONYM_PAIRS = (("CM3/27", "CM3/34"),)


def families(codes: Sequence[str], formulas: Sequence[str]) -> list[str]:
    """The family of each compound."""
    return [CORRECTED_FORMULAS.get(code, formula) for code, formula in zip(codes, formulas, strict=True)]


def folds(family: Sequence[str], count: int, apart: str | None = None) -> list[int]:
    """A fold for each compound: whole families, largest first, each to the fold that holds fewest.

    The family named `apart` goes to the last fold.
    """
    sizes = Counter(family)
    filled, fold_of = [0] * count, {}
    for name in sorted(sizes, key=lambda f: (f != apart, -sizes[f], hashlib.sha256(f.encode()).digest())):
        fold_of[name] = count - 1 if name == apart else filled.index(min(filled))
        filled[fold_of[name]] += sizes[name]
    return [fold_of[name] for name in family]

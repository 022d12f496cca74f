"""The drugs that constructed runs can hold: each one's real spectra, its retention time and its class."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import median
from typing import Literal

import numpy as np

from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Spectrum
from spectraseal.validation.standards import Standard, Standards

DrugClass = Literal[
    "synthetic opioids", "cathinones", "amphetamines", "synthetic cannabinoids", "cannabis", "other drugs"
]

MZ_RANGE = (40, 550)  # the usual scan range of a drug method. It holds every ion of the NIST spectra

# NIST ran each series under a GC method of its own. These minutes are added to a series' times so that it falls
# inside the blanks, which run from 3.1 to 14.7 min. The order and spacing within a series stay as measured.
_SERIES_OFFSET = {"CM1": 0.0, "CM2": 2.6, "CM3": 3.6, "Isomers": -1.2}
_USABLE_TIMES = (3.3, 14.3)  # minutes: a peak needs some baseline on both sides
_SERIES_CLASS: dict[str, DrugClass] = {
    "CM1": "synthetic opioids",
    "CM2": "cathinones",
    "CM3": "synthetic cannabinoids",
    "Isomers": "amphetamines",
}
# The compounds whose class is not their series'. Model-labelled, from their names.
_OTHER_CLASS: dict[str, DrugClass] = {
    **dict.fromkeys(("CM2/16", "CM2/27", "CM2/35", "CM2/37", "CM2/40"), "amphetamines"),
    **dict.fromkeys(("CM3/25", "Isomers/06", "Isomers/10", "Isomers/14"), "cannabis"),
}
_LEFT_OUT = {
    *("CM3/01", "CM3/17", "CM3/34"),  # second entries of a compound, which can elute at only one time
    *("CM1/22", "CM2/15", "CM2/30"),  # the spectrum does not look like the named compound alone
    *("CM2/23", "CM3/48"),  # only some of the replicates had their background subtracted
}
_LEAST_BASE_PEAK = 5_000  # counts. A weaker spectrum is mostly noise, which scaling it up would magnify

# MassBank gives one spectrum of each of these and no time, so the times are assumed, in their usual order.
_MASSBANK_TIMES = {
    "Caffeine": 5.62,
    "Diphenhydramine": 5.86,
    "Cocaine": 7.38,
    "Codeine": 7.72,
    "Morphine": 8.28,
}
CUTTING_AGENTS = ("Caffeine", "Diphenhydramine")

# The faults that the survey's rules were written to mend were seen on these, so they can never be held out:
# 4-ANPP, p-fluorofentanyl, fentanyl, 2,3-dimethylmethcathinone, MDA, N-ethylpentylone, MDMA, mephedrone,
# methamphetamine and delta-9-THC.
_SEEN = (
    *("CM1/07", "CM1/15", "CM1/28", "CM2/09", "CM2/16", "CM2/21", "CM2/37", "CM2/49"),
    *("Isomers/13", "Isomers/14"),
)
_DEVELOPMENT_STEP = 3  # of the other isomer families of a class, every third is for development


@dataclass(frozen=True, eq=False)
class Drug:
    """The spectra are rows over `MZ_RANGE` that sum to 1. Standards and samples never share a NIST replicate."""

    name: str
    code: str  # in the NIST data set, or "MassBank"
    drug_class: DrugClass
    family: str  # shared by isomers: their formula
    time: float  # minutes, of a small peak
    for_standards: Floats
    for_samples: Floats
    held_out: bool = False  # kept for scoring. docs/tuning.md says which rules were written with it in view


def street_drugs(nist: Standards, massbank: Sequence[Spectrum] = ()) -> dict[str, Drug]:
    """By name. With no MassBank spectra there is no cocaine, codeine, morphine or cutting agent."""
    from_nist = (_from_nist(standard) for standard in nist.members if _is_usable(standard))
    drugs = [drug for drug in from_nist if _USABLE_TIMES[0] <= drug.time <= _USABLE_TIMES[1]]
    drugs += _from_massbank(massbank)
    held_out = _held_out_families(drugs)
    return {drug.name: replace(drug, held_out=drug.family in held_out) for drug in drugs}


def _is_usable(standard: Standard) -> bool:
    base_peak = median(spectrum.base_abundance for spectrum in standard.replicates)
    return standard.code not in _LEFT_OUT and base_peak >= _LEAST_BASE_PEAK


def _from_nist(standard: Standard) -> Drug:
    series = standard.code.partition("/")[0]
    time = median(spectrum.retention_time or 0.0 for spectrum in standard.replicates) + _SERIES_OFFSET[series]
    for_standards, for_samples = np.split(_as_shares(standard.replicates), 2)
    drug_class = _OTHER_CLASS.get(standard.code, _SERIES_CLASS[series])
    return Drug(standard.name, standard.code, drug_class, standard.family, time, for_standards, for_samples)


def _from_massbank(massbank: Sequence[Spectrum]) -> Iterator[Drug]:
    """Standards and samples share one spectrum here, so results on these drugs are optimistic."""
    for name, time in _MASSBANK_TIMES.items():
        named = [spectrum for spectrum in massbank if (spectrum.name or "").casefold() == name.casefold()]
        if named:
            fullest = _as_shares([max(named, key=lambda spectrum: spectrum.mz.size)])
            yield Drug(name, "MassBank", "other drugs", name, time, fullest, fullest)


def _as_shares(spectra: Sequence[Spectrum]) -> Floats:
    binned = nominal_matrix(spectra, MZ_RANGE)
    shares: Floats = binned / binned.sum(axis=1, keepdims=True)
    return shares


def _held_out_families(drugs: Sequence[Drug]) -> set[str]:
    """Isomers stay together, so that no held-out drug has a near twin among those used for development."""
    seen = {drug.family for drug in drugs if drug.code in _SEEN or drug.name in CUTTING_AGENTS}
    held_out: set[str] = set()
    for drug_class in dict.fromkeys(drug.drug_class for drug in drugs):
        families = dict.fromkeys(
            drug.family for drug in drugs if drug.drug_class == drug_class and drug.family not in seen
        )
        held_out.update(family for place, family in enumerate(families, 1) if place % _DEVELOPMENT_STEP)
    return held_out

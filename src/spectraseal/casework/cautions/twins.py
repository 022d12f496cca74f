"""When a new standard is, by its spectrum and its retention time, a standard of another name."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cautions.names import compound_key
from spectraseal.casework.intake import Reader
from spectraseal.methods.retention import RetentionRule
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Spectrum

_LEAST_SHARE = 0.01  # of the base peak. Old libraries list no smaller ion
_KEPT = 1024  # results, since each run of a standard is set against every run of its neighbours
_USUAL_RULE = RetentionRule()
_RANGE = (50, 550)  # above the ions of air, and where methods differ least in what they scan
# Chosen with room below the least likeness of seven real runs of etizolam over a tenfold range, which is 0.976.
_ALIKE = 0.85
# A spectrum with this many ions over a fifth of its base peak is shared only by isomers. An amine's spectrum
# may be little more than a single ion, which unrelated drugs share.
_TELLING_IONS, _TELLING_SHARE = 5, 0.2
_SHARED_LETTERS = 3  # in a row: isomers have related names, such as 2-FMA and 3-FMA


class NamedPeak(NamedTuple):
    name: str
    spectrum: Spectrum
    molecular_ion: int | None = None

    @property
    def is_named_by_file(self) -> bool:
        return compound_key(self.name) in compound_key(self.spectrum.acquisition.sample or "")


def named_peak(member: CaseSpectrum, reader: Reader) -> NamedPeak:
    return NamedPeak(member.standard or "", reader.spectrum(member.evidence), member.molecular_ion)


def likeness(first: Spectrum, second: Spectrum) -> float:
    """The cosine of root abundances, without ions under 1% of the base peak, which old libraries lack."""
    return float(_roots(first) @ _roots(second))


@lru_cache(maxsize=_KEPT)
def _roots(spectrum: Spectrum) -> Floats:
    row = nominal_matrix([spectrum], _RANGE)[0]
    roots = np.sqrt(np.where(row >= _LEAST_SHARE * row.max(), row, 0))
    return np.asarray(roots / (np.linalg.norm(roots) or 1))


def is_twin(new: NamedPeak, other: NamedPeak) -> bool:
    """Whether `new` looks like `other` under a wrong name. Both must be from one instrument.

    Isomers rightly share a spectrum and sometimes a time, so they are let through where that is known.
    """
    own, theirs = new.spectrum.retention_time, other.spectrum.retention_time
    if own is None or theirs is None or abs(own - theirs) > _USUAL_RULE.window(theirs):
        return False
    if new.molecular_ion and new.molecular_ion == other.molecular_ion:
        return False
    if likeness(new.spectrum, other.spectrum) < _ALIKE:
        return False
    # Either of these explains a twin whose file names its compound. A mixture's file names none, and needs both.
    explanations = (_are_related(new.name, other.name), not _is_telling(new.spectrum))
    return not (any(explanations) if new.is_named_by_file else all(explanations))


def twin_among(new: NamedPeak, others: list[NamedPeak]) -> NamedPeak | None:
    """A run whose own file names its compound is believed before a run whose file does not."""
    twins = (other for other in others if other.name != new.name and is_twin(new, other))
    return next((other for other in twins if other.is_named_by_file or not new.is_named_by_file), None)


def twin_text(other: NamedPeak) -> str:
    """The rest of a sentence about the new standard."""
    return f"has the spectrum and the retention time of the standard {other.name}"


def doubt_text(members: Sequence[CaseSpectrum], why: str) -> str:
    files = ", ".join(member.evidence.label for member in members)
    return f"What is given here as the standard {members[0].standard} ({files}) {why}. It may be another compound."


def twin_warnings(members: Sequence[CaseSpectrum], reader: Reader) -> Iterator[str]:
    """With no lab, the standards can be compared only with each other."""
    peaks = [named_peak(member, reader) for member in members]
    times = np.array([peak.spectrum.retention_time for peak in peaks], dtype=np.float64)
    near = np.abs(times[:, None] - times) <= [_USUAL_RULE.window(time) for time in times.tolist()]
    twins = {
        id(member): twin_among(peak, [peaks[place] for place in row.nonzero()[0].tolist()])
        for member, peak, row in zip(members, peaks, near, strict=True)
    }
    for member in members:
        if (twin := twins[id(member)]) and all(twins[id(other)] for other in from_one_vial(member, members)):
            yield doubt_text([member], twin_text(twin))


def from_one_vial(member: CaseSpectrum, members: Sequence[CaseSpectrum]) -> list[CaseSpectrum]:
    """The standards that were taken from the same run as this one.

    If the wrong vial was injected, every one of them has a twin. If only some do, the vial is a mixture of its own,
    and those are isomers of standards in another vial.
    """
    return [other for other in members if other.evidence.files[0] == member.evidence.files[0]]


@lru_cache(maxsize=_KEPT)
def _are_related(first: str, second: str) -> bool:
    matcher = SequenceMatcher(None, compound_key(first), compound_key(second))
    return matcher.find_longest_match().size >= _SHARED_LETTERS


@lru_cache(maxsize=_KEPT)
def _is_telling(spectrum: Spectrum) -> bool:
    return int((spectrum.abundance >= _TELLING_SHARE * spectrum.base_abundance).sum()) >= _TELLING_IONS

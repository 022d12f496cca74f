"""An unknown peak: what the library suggests for it, and whether another run holds the same one."""

import math

from spectraseal.methods.isomers import names
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.survey.results import Candidate, ListedComponent

_SAME_IONS = (
    0.85  # a cosine of root abundances. The lesser main ions of one compound change places between runs
)
_LIKELY = 0.8  # of the search's score: the usual threshold of a good library match


def likely(unknown: ListedComponent) -> tuple[Candidate, ...]:
    """A search always has a best hit. These are the compounds that are alike enough to name, each once."""
    spellings: dict[str, list[Candidate]] = {}
    for candidate in unknown.candidates:
        if candidate.score >= _LIKELY and not names.is_labelled(candidate.name):
            spellings.setdefault(names.key_of(candidate.name), []).append(candidate)
    return tuple(min(hits, key=lambda hit: names.is_salt(hit.name)) for hits in spellings.values())


def is_same_unknown(first: ListedComponent, second: ListedComponent) -> bool:
    """By time and main ions. It shows where else to look, and is no comparison test."""
    reach = RetentionRule().window(first.retention_time) + max(first.width, second.width) / 2
    if abs(first.retention_time - second.retention_time) > reach:
        return False
    ours, theirs = (dict(zip(peak.mz, peak.abundance, strict=True)) for peak in (first, second))
    shared = sum(math.sqrt(abundance * theirs.get(mz, 0)) for mz, abundance in ours.items())
    return shared >= _SAME_IONS * math.sqrt(sum(ours.values()) * sum(theirs.values()))

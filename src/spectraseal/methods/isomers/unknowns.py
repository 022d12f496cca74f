"""Whether two runs of one method hold the same unknown."""

import math

from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.survey.results import ListedComponent

_SAME_IONS = (
    0.85  # a cosine of root abundances. The lesser main ions of one compound change places between runs
)


def is_same_unknown(first: ListedComponent, second: ListedComponent) -> bool:
    """By time and main ions. It shows where else to look, and is no comparison test."""
    reach = RetentionRule().window(first.retention_time) + max(first.width, second.width) / 2
    if abs(first.retention_time - second.retention_time) > reach:
        return False
    ours, theirs = (dict(zip(peak.mz, peak.abundance, strict=True)) for peak in (first, second))
    shared = sum(math.sqrt(abundance * theirs.get(mz, 0)) for mz, abundance in ours.items())
    return shared >= _SAME_IONS * math.sqrt(sum(ours.values()) * sum(theirs.values()))

"""A standard that was run on another column than the sample. Only its spectrum can be sought, anywhere in the run."""

import numpy as np

from spectraseal.methods.retention import RetentionCheck
from spectraseal.methods.survey.results import Finding
from spectraseal.methods.survey.targets import RESEMBLES, Target

_COMPARED = 3  # of the run's components, those most like the standard


def across_a_column_change(target: Target) -> Finding:
    """Always inconclusive: a match needs the time too, and "not detected" needs to know where to look."""
    void = (
        f"{target.standard.column_change} between the standard and the sample, so retention proves nothing."
    )
    likeness = target.searched.likeness(target.spectrum, np.arange(len(target.searched.components)))
    most_alike = np.argsort(-likeness, kind="stable")[:_COMPARED]
    for attempt in (target.attempt(int(place) + 1) for place in most_alike if likeness[place] >= RESEMBLES):
        compared = attempt.comparison
        if compared and compared.deciding.verdict == "indistinguishable" and compared.gross is None:
            at = f"{attempt.component.time:.3f} min"
            reason = f"The spectrum at {at} is indistinguishable from the standard's. {void}"
            untimed = {
                "verdict": "inconclusive",
                "reason": reason,
                "retention": RetentionCheck(passed=None, text=void),
                "notes": tuple(note for note in compared.notes if note.code != "retention-differs"),
                "rmp": None,
                "empirical": None,
            }
            finding = target.finding(
                "not-covered", reason, attempt, blind="column-changed", remedy="standard-beside"
            )
            return finding.model_copy(update={"comparison": compared.model_copy(update=untimed)})
    reason = f"No component's spectrum matches the standard's. {void}"
    return target.finding("not-covered", reason, blind="column-changed", remedy="standard-beside")

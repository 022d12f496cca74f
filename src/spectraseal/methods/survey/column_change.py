"""A standard that was run on another column than the sample. Only its spectrum can be looked for, at any time."""

from spectraseal.methods.retention import RetentionCheck
from spectraseal.methods.survey.results import Finding
from spectraseal.methods.survey.targets import COMPARED, Target


def across_a_column_change(target: Target) -> Finding:
    """Always inconclusive: a match needs the time too, and "not detected" needs to know where to look."""
    void = (
        f"{target.standard.column_change} between the standard and the sample, so retention proves nothing."
    )
    for attempt in map(target.attempt, list(target.alike)[:COMPARED]):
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

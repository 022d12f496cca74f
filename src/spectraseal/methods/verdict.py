"""From the tests' outcomes and the checks to the method's verdict."""

from collections.abc import Sequence

from spectraseal.methods.base import Outcome, Verdict
from spectraseal.methods.gross import GrossDifference
from spectraseal.methods.retention import RetentionCheck


def spectral_verdict(
    deciding: Outcome, agreeing: Sequence[Outcome], gross: GrossDifference | None
) -> tuple[Verdict, str]:
    """What the spectra alone show. `agreeing` are the outcomes that must equal the deciding one."""
    others = [outcome for outcome in agreeing if outcome.verdict != deciding.verdict]
    if others and deciding.verdict != "inconclusive":
        reasons = " ".join(
            f"By {outcome.test}, {outcome.verdict}: {outcome.reason}" for outcome in (deciding, *others)
        )
        return "inconclusive", f"The method requires its tests to agree, and they do not. {reasons}"
    if gross is not None:
        return "inconclusive", (
            f"{gross.text} The {deciding.test} test found no difference, which as it is set says too little. "
            "Look at the spectra, and at the test's settings and noise model."
        )
    return deciding.verdict, deciding.reason


def with_retention(verdict: Verdict, reason: str, retention: RetentionCheck | None) -> tuple[Verdict, str]:
    """Under a retention rule, nothing is indistinguishable unless the check was made and passed."""
    if retention is None or retention.passed:
        return verdict, reason
    if verdict == "distinguishable" or (retention.passed is None and verdict == "inconclusive"):
        return verdict, f"{reason} {retention.text}"
    overruled: Verdict = "inconclusive" if retention.passed is None else "distinguishable"
    return overruled, f"{retention.text} The spectra alone are {verdict}."

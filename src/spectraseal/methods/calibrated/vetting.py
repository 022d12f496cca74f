"""Withhold the calibrated test's likelihood ratio where it has not been shown to be valid.

The statistic is measured in standard errors. So more noise lowers it and raises the ratio, even for two compounds.
"""

from spectraseal.methods.base import Context, Note, Outcome
from spectraseal.methods.calibrated.details import LikelihoodRatio
from spectraseal.methods.sides import Injections
from spectraseal.methods.tolerance.decision import Tolerance
from spectraseal.methods.tolerance.parameters import ToleranceParameters

_STRICT_ASSOCIATION = 0.25  # the share of the tolerance that `_close` allows; the project's own choice

_ON_RAW_RUNS = Note(
    code="calibrated-on-raw-runs",
    text="The shipped calibration is of exported means of scans. On raw runs it is often inconclusive, and can "
    "exclude a compound from itself where a small ion drops out. Use the tolerance test for them.",
)


def vet_ratio(outcome: Outcome, first: Injections, second: Injections, context: Context) -> Outcome:
    """Withhold the calibrated test's likelihood ratio where it cannot be relied on.

    The outcome of any other test is returned unchanged.
    """
    if outcome.test != "calibrated":
        return outcome
    raw = context.calibration is None and any(
        spectrum.landmarks for spectrum in (*first.spectra, *second.spectra)
    )
    if raw and outcome.verdict != "indistinguishable":
        outcome = outcome.model_copy(update={"notes": (*outcome.notes, _ON_RAW_RUNS)})
    likelihood = LikelihoodRatio.model_validate(outcome.details["likelihood"]) if outcome.details else None
    if likelihood is None or likelihood.log10_ratio is None:
        return outcome
    if raw:
        reason = "the shipped calibration is of exported spectra, and its ratio does not apply to raw runs"
    elif likelihood.log10_ratio > 0 and not _close(first, second, context):
        reason = "the spectra differ, or are too weak, for their agreement to be more than noise"
    else:
        return outcome
    withheld = LikelihoodRatio(log10_ratio=None, bound=likelihood.bound, reason=reason).to_json()
    return outcome.model_copy(update={"details": {**outcome.details, "likelihood": withheld}})


def _close(first: Injections, second: Injections, context: Context) -> bool:
    """Whether the spectra agree within a quarter of the routine tolerance, which makes no allowance for noise."""
    strict = ToleranceParameters(association=_STRICT_ASSOCIATION)
    return Tolerance().run(first.matrix, second.matrix, strict, context).verdict == "indistinguishable"

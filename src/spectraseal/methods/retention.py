"""The retention-time check, by the three rules of Bodnar Willard's dissertation."""

from collections.abc import Sequence
from statistics import fmean
from typing import Literal, Self

from pydantic import Field, model_validator

from spectraseal.model import Model
from spectraseal.spectra.spectrum import Spectrum


class InternalStandard(Model):
    """The compound that is added to every vial. Its peak is the largest one near `time` with that base peak."""

    time: float = Field(gt=0)  # minutes
    base_mz: int | None = Field(default=None, ge=1)
    window: float = Field(default=0.2, gt=0)  # minutes either side
    name: str = ""


class RetentionRule(Model):
    """`standard` is 2% up to 3 minutes and 1% after. The other two rules take a tolerance, either way."""

    rule: Literal["standard", "percent", "minutes"] = "standard"
    tolerance: float | None = Field(default=None, gt=0, le=100)
    internal_standard: InternalStandard | None = None  # times are then taken relative to its peak in each run
    amount: bool = False  # allow for a peak that moves with the amount injected

    @model_validator(mode="after")
    def _tolerance_fits(self) -> Self:
        if (self.rule == "standard") != (self.tolerance is None):
            raise ValueError("the percent and minutes rules take a tolerance, and the standard rule does not")
        return self

    def window(self, time: float) -> float:
        """The minutes allowed either side of a reference at `time`."""
        if self.tolerance is None:
            return time * (0.02 if time <= 3 else 0.01)
        return self.tolerance if self.rule == "minutes" else time * self.tolerance / 100

    def describe(self) -> str:
        if self.tolerance is None:
            return "within 2% up to 3 min and 1% after"
        return f"within {self.tolerance:g}{' min' if self.rule == 'minutes' else '%'}"


class RetentionCheck(Model):
    """Times are the sides' means, in minutes."""

    passed: bool | None  # None where the check could not be made
    questioned: float | None = None
    reference: float | None = None
    window: float | None = None
    text: str


def compare_retention(
    questioned: Sequence[Spectrum],
    reference: Sequence[Spectrum],
    rule: RetentionRule,
    *,
    same_instrument: bool = True,
) -> RetentionCheck:
    first, second = ([one.retention_time for one in side] for side in (questioned, reference))
    return check_retention(first, second, rule, same_instrument=same_instrument)


def check_retention(
    questioned: Sequence[float | None],
    reference: Sequence[float | None],
    rule: RetentionRule,
    *,
    same_instrument: bool = True,
) -> RetentionCheck:
    """Hold each injection to the window around the reference's mean, so that no stray one hides in a mean."""
    q, r = ([time for time in side if time is not None] for side in (questioned, reference))
    for name, known, given in (("questioned", q, questioned), ("reference", r, reference)):
        if not known or len(known) < len(given):
            text = f"Retention times could not be compared, because a {name} spectrum states none."
            return RetentionCheck(passed=None, text=text)
    centre = fmean(r)
    window = rule.window(centre)
    inside, steady = ([abs(time - centre) <= window + 1e-9 for time in side] for side in (q, r))
    figures = f"{fmean(q):.3f} min against the reference's {centre:.3f} ± {window:.3f} min"
    passed = None
    if not same_instrument:
        text = f"Retention times from different instruments cannot be compared ({figures})."
    elif not all(steady):
        text = f"The reference's own retention times scatter beyond the window ({figures})."
    elif any(inside) and not all(inside):
        text = f"Some questioned injections are inside the retention window and some outside ({figures})."
    else:
        passed = all(inside)
        text = f"The retention times {'agree' if passed else 'differ'}: {figures}."
    return RetentionCheck(passed=passed, questioned=fmean(q), reference=centre, window=window, text=text)

"""Measured error rates, and the conditions under which a report may quote them."""

from typing import Any, Literal

from pydantic import Field

from spectraseal.model import Model


class Basis(Model):
    """All that decides a verdict. Rates apply to an analysis only where its basis is equal."""

    engine: int
    test: str
    parameters: dict[str, Any]  # in full, defaults included
    bin_boundary: float
    mz_range: tuple[int, int]
    threshold: float
    noise: str  # "none", "fitted, n=3", "published: NAME" or "given: SLOPE, INTERCEPT, n=3"
    calibration: str  # "none", "shipped", or the SHA-256 of a lab's own

    @property
    def label(self) -> str:
        """The test, and how it departs from its defaults: such as "welch, noise model, confidence 99"."""
        from spectraseal.methods.registry import TESTS

        defaults = TESTS[self.test].parameters().to_json() if self.test in TESTS else {}
        words = [self.test]
        if self.noise != "none":
            words.append("noise model")
        elif "sd" in self.parameters:
            words.append("replicate sd")
        for name, value in self.parameters.items():
            if name != "sd" and value != defaults.get(name):
                words.append(
                    f"{name.replace('_', ' ')} {format(value, 'g' if isinstance(value, float) else '')}"
                )
        return ", ".join(words)


class Rate(Model):
    events: int
    comparisons: int
    units: int  # the compounds behind the comparisons
    upper: float  # one-sided 95% bound on events / comparisons
    bound: Literal["resampled by compound", "exact on compounds", "binomial floor"]

    @property
    def rate(self) -> float:
        return self.events / self.comparisons if self.comparisons else 0.0


class Confusion(Model):
    """Two different compounds that the test called indistinguishable."""

    first: str
    second: str
    events: int
    comparisons: int


class Band(Model):
    """Rates where the weaker side's base peak was from `low` to under `high` counts."""

    low: int
    high: int | None
    false_association: Rate
    false_exclusion: Rate
    inconclusive_same: Rate


class ErrorRates(Model):
    """Each rate is out of all comparisons of its kind, the inconclusive ones included."""

    basis: Basis
    data: str  # whose data, in a phrase
    simulated: bool
    compounds: int
    draws: int
    questioned_injections: int
    reference_injections: int
    false_association: Rate
    false_exclusion: Rate
    inconclusive_same: Rate
    inconclusive_different: Rate
    hard_false_association: Rate | None = None  # isomers and nearest neighbours alone
    cross_series_false_exclusion: Rate | None = None
    cross_series_inconclusive: Rate | None = None
    by_abundance: tuple[Band, ...] = ()
    confused: tuple[Confusion, ...] = ()  # most often first
    confused_pairs: int = 0  # in all: `confused` may hold only the first of them

    @property
    def design(self) -> str:
        return f"{self.questioned_injections} against {self.reference_injections}"


class Criteria(Model):
    """Acceptance limits, set before the study is run. Limits are fractions: 0.05 is 5%."""

    false_association: float = Field(gt=0, le=1)  # on the one-sided 95% upper bound
    false_exclusion: float = Field(gt=0, le=1)  # on the one-sided 95% upper bound
    inconclusive: float = Field(ge=0, le=1)  # on the observed rates, of same and of different compounds
    compounds: int = Field(ge=2)  # the least number

    def limited(self, rates: ErrorRates) -> tuple[tuple[str, float, float], ...]:
        """Each limited figure: its name, its value in `rates`, and its limit."""
        return (
            ("upper bound on false associations", rates.false_association.upper, self.false_association),
            ("upper bound on false exclusions", rates.false_exclusion.upper, self.false_exclusion),
            ("inconclusive rate for the same compound", rates.inconclusive_same.rate, self.inconclusive),
            (
                "inconclusive rate for different compounds",
                rates.inconclusive_different.rate,
                self.inconclusive,
            ),
        )


def shortfalls(criteria: Criteria, rates: ErrorRates) -> list[str]:
    """One sentence for each criterion that the rates miss. An empty list means that the validation passed."""
    missed = [
        f"The {what} is {100 * value:.4g}%, over the limit of {100 * limit:.4g}%."
        for what, value, limit in criteria.limited(rates)
        if value > limit
    ]
    if rates.compounds < criteria.compounds:
        missed.append(f"The study has {rates.compounds} compounds, and needs at least {criteria.compounds}.")
    return missed

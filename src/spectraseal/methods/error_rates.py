"""Measured error rates, and the conditions under which a report may quote them."""

import math
from collections import Counter
from typing import Literal

from pydantic import Field

from spectraseal.model import JsonObject, Model

# How the spectra were obtained: as exported files, from raw runs by one choice of scans, or from under a neighbour.
Taken = Literal["exported", "apex", "mean", "fit", "deconvolved", "other"]
TAKEN_IN_WORDS: dict[Taken, str] = {
    "exported": "exported spectra",
    "apex": "single scans of raw runs",
    "mean": "means of scans of raw runs",
    "fit": "whole peaks of raw runs",
    "deconvolved": "deconvolved peaks of raw runs",
    "other": "spectra taken in several ways, or with their background left in",
}
LEVEL = 0.95
# A bound above this, from a study with few errors, is told to a lay reader in words. The project's own choice.
USEFUL_BOUND = 0.1
_STEPS = 1e7  # between 0 and 1, to one of which a bound is rounded up
_NAMED = 10  # compounds in one sentence


class Basis(Model):
    """All that decides the verdict on two sets of spectra. Rates apply to an analysis only where it is equal.

    How the spectra were taken, how many there were, and the retention rule are a study's design: see `ErrorRates`.
    """

    engine: int
    test: str
    parameters: JsonObject  # in full, defaults included
    bin_boundary: float
    mz_range: tuple[int, int]
    threshold: float
    noise: str  # "none", "fitted, n=3", "published: NAME" or "given: SLOPE, INTERCEPT, n=3"
    calibration: str  # "none", "shipped", or the SHA-256 of a lab's own
    agreeing: tuple[JsonObject, ...] = ()  # each further test that must agree, with its parameters
    # The noise model's numbers. Null with a model in engine 1's records, and where each draw fitted its own.
    noise_values: JsonObject | None = None

    @property
    def label(self) -> str:
        """The test, and how it departs from its defaults: such as "welch, noise model, confidence 99"."""
        from spectraseal.methods.registry import TESTS

        defaults = TESTS[self.test].parameters().to_json() if self.test in TESTS else {}
        words = ["+".join((self.test, *(str(agreeing_test["test"]) for agreeing_test in self.agreeing)))]
        if self.noise != "none":
            words.append("noise model")
        elif "sd" in self.parameters:
            words.append("replicate sd")
        for name, value in self.parameters.items():
            if name not in ("sd", "fitted_spectra") and value != defaults.get(name):
                words.append(
                    f"{name.replace('_', ' ')} {format(value, 'g' if isinstance(value, float) else '')}"
                )
        return ", ".join(words)


class Rate(Model):
    events: int
    comparisons: int
    units: int  # the compounds behind the comparisons
    upper: float  # one-sided 95% bound on events / comparisons
    bound: Literal["resampled by compound", "exact on compounds", "binomial floor"]  # engine 2: always exact

    @property
    def rate(self) -> float:
        return self.events / self.comparisons if self.comparisons else 0.0


def upper_bound(rate: float, units: float) -> float:
    """The Clopper-Pearson bound on a rate that was seen in so many independent units.

    It is rounded up to 1e-7, so that the last bits of a platform's arithmetic do not reach a signed record.
    """
    from scipy.special import betaincinv

    if rate >= 1 or not units:
        return 1.0
    bound = float(betaincinv(rate * units + 1, units - rate * units, LEVEL))
    return min(1.0, math.ceil(bound * _STEPS - 1e-6) / _STEPS)


class Confusion(Model):
    """Two different compounds that the test called indistinguishable."""

    first: str
    second: str
    events: int
    comparisons: int


class Lapse(Model):
    """A compound that was excluded from itself, or left inconclusive."""

    compound: str
    comparisons: int  # with itself, as are the next two
    excluded: int
    inconclusive: int
    unparted: int  # inconclusive against other compounds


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
    lapses: tuple[Lapse, ...] = ()  # most often first
    taken: Taken | None = None  # null in engine 1's records, as is the next
    retention: JsonObject | None = None  # the rule whose check the rates include

    @property
    def design(self) -> str:
        return f"{self.questioned_injections} against {self.reference_injections}"

    @property
    def design_in_words(self) -> str:
        """Such as "1 against 1, whole peaks of raw runs, with retention"."""
        if self.taken is None:
            return self.design
        check = "with retention" if self.retention else "spectra alone"
        return f"{self.design}, {TAKEN_IN_WORDS[self.taken]}, {check}"


class Criteria(Model):
    """Acceptance limits, set before the study is run. Limits are fractions: 0.05 is 5%."""

    # Each is on the one-sided 95% upper bound. A limit of 0 means instead that no such error may be seen.
    false_association: float = Field(ge=0, le=1)
    false_exclusion: float = Field(ge=0, le=1)
    inconclusive: float = Field(ge=0, le=1)  # on the observed rates, of same and of different compounds
    compounds: int = Field(ge=1)  # the least number

    @property
    def in_words(self) -> str:
        association, exclusion = (
            f"an upper bound of at most {100 * limit:g}% on {what}s" if limit else f"no {what}"
            for what, limit in (
                ("false association", self.false_association),
                ("false exclusion", self.false_exclusion),
            )
        )
        return (
            f"At least {self.compounds} compound{'s' * (self.compounds > 1)}, {association}, {exclusion}, "
            f"and at most {100 * self.inconclusive:g}% inconclusive."
        )

    def limited(self, rates: ErrorRates) -> tuple[tuple[str, float, float], ...]:
        """Each limited figure: its name, its value in `rates`, and its limit."""

        def of_errors(name: str, rate: Rate, limit: float) -> tuple[str, float, float]:
            return (
                (f"upper bound on {name}", rate.upper, limit)
                if limit
                else (f"rate of {name}", rate.rate, limit)
            )

        return (
            of_errors("false associations", rates.false_association, self.false_association),
            of_errors("false exclusions", rates.false_exclusion, self.false_exclusion),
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
        f"The {what} is {100 * value:.4g}%, over the limit of {100 * limit:.4g}%. {blame}".strip()
        for (what, value, limit), blame in zip(criteria.limited(rates), _blame(rates), strict=True)
        if value > limit
    ]
    if rates.compounds < criteria.compounds:
        missed.append(f"The study has {rates.compounds} compounds, and needs at least {criteria.compounds}.")
    return missed


def _blame(rates: ErrorRates) -> tuple[str, str, str, str]:
    """The compounds behind each figure of `Criteria.limited`, in a sentence."""
    confused = Counter[str]()
    for pair in rates.confused:
        confused.update({pair.first: pair.events, pair.second: pair.events})
    excluded = Counter({lapse.compound: lapse.excluded for lapse in rates.lapses})
    undecided = Counter({lapse.compound: lapse.inconclusive for lapse in rates.lapses})
    unparted = Counter({lapse.compound: lapse.unparted for lapse in rates.lapses})
    too_few = "There was no such error: the study has too few compounds for this limit."
    return (
        _named("Associated with another compound", confused)
        or too_few * (not rates.false_association.events),
        _named("Excluded from itself", excluded) or too_few * (not rates.false_exclusion.events),
        _named("Inconclusive against itself", undecided),
        _named("Inconclusive against another compound", unparted),
    )


def _named(what: str, times: Counter[str]) -> str:
    found = [f"{name} ({number:,})" for name, number in (+times).most_common()]
    more = f", and {len(found) - _NAMED} more" if len(found) > _NAMED else ""
    return f"{what}, with the number of times: {', '.join(found[:_NAMED])}{more}." if found else ""

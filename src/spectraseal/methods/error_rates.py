"""Measured error rates, and the conditions under which a report may quote them."""

from typing import Any, Literal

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


class Rate(Model):
    events: int
    comparisons: int
    units: int  # the independent units (compounds) behind the comparisons
    upper: float  # one-sided 95% bound on events / comparisons
    bound: Literal["resampled by compound", "exact on compounds"]


class Confusion(Model):
    """Two different compounds that the test called indistinguishable."""

    first: str
    second: str
    events: int
    comparisons: int


class ErrorRates(Model):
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
    confused: tuple[Confusion, ...] = ()  # most often first

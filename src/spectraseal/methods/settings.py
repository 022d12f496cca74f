"""A method: one deciding test, any supporting ones, and how the spectra are prepared for them."""

import hashlib
from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from spectraseal.errors import InputError
from spectraseal.methods.base import ComparisonTest, NominalMz
from spectraseal.methods.error_rates import Basis
from spectraseal.methods.matching.rmp import RmpParameters
from spectraseal.methods.noise.model import DEFAULT_THRESHOLD, NoiseModel
from spectraseal.methods.registry import get_test
from spectraseal.methods.retention import InternalStandard, RetentionRule
from spectraseal.model import JsonObject, Model
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.version import ENGINE


class Choice(Model):
    """A test and its parameters. Make one with `choose`, which writes every default out."""

    test: str
    parameters: JsonObject

    def resolve(self) -> tuple[ComparisonTest[Model], Model]:
        """The test, and the parameters as its own model."""
        test = get_test(self.test)
        known = test.parameters.model_fields
        for key in self.parameters:
            if key not in known:
                raise InputError(
                    f"The {self.test} test has no parameter '{key}'. It has: {', '.join(known)}."
                )
        return test, test.parameters.parse(self.parameters, f"The {self.test} test")

    @property
    def shown(self) -> JsonObject:
        """The parameters that a reader needs to see."""
        return {
            key: value for key, value in self.parameters.items() if value != "" and key != "fitted_spectra"
        }

    def uses_noise_model(self, *, available: bool) -> bool:
        test, parameters = self.resolve()
        return test.uses_noise_model(parameters, available=available)

    def uses_calibration(self) -> bool:
        test, parameters = self.resolve()
        return test.uses_calibration(parameters)


def choose(test: str, parameters: Mapping[str, object] | None = None) -> Choice:
    """Check the parameters and fill in the defaults. Values may be strings, as typed on a command line."""
    _, parsed = Choice.model_validate({"test": test, "parameters": dict(parameters or {})}).resolve()
    return Choice(test=test, parameters=parsed.to_json())


class Settings(Model):
    deciding: Choice = Field(default_factory=lambda: choose("welch"))
    supporting: tuple[Choice, ...] = ()
    bin_boundary: float = Field(default=DEFAULT_BOUNDARY, gt=0, lt=1)
    mz_range: tuple[NominalMz, NominalMz] = DEFAULT_RANGE
    threshold: float = Field(default=DEFAULT_THRESHOLD, gt=0, le=1e12)  # the instrument's, in counts
    rmp: RmpParameters = Field(default_factory=RmpParameters)
    retention: RetentionRule | None = None
    normality: bool = False  # also check each side's replicates; this never changes the verdict
    agree: bool = False  # inconclusive unless every supporting test ends as the deciding one does

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.mz_range[0] >= self.mz_range[1]:
            raise ValueError("the m/z range must run from low to high")
        names = [choice.test for choice in self.choices]
        if len(set(names)) < len(names):
            raise ValueError("a test can be named only once, as deciding or as supporting")
        if self.agree and not self.supporting:
            raise ValueError("tests can be required to agree only where there is a supporting test")
        return self

    @property
    def agreeing(self) -> tuple[Choice, ...]:
        """The supporting tests that have a part in the verdict."""
        return self.supporting if self.agree else ()

    @property
    def choices(self) -> tuple[Choice, ...]:
        return (self.deciding, *self.supporting)

    def uses_noise_model(self, *, available: bool) -> bool:
        """Whether any of the tests does."""
        return any(choice.uses_noise_model(available=available) for choice in self.choices)

    @property
    def internal_standard(self) -> InternalStandard | None:
        return self.retention.internal_standard if self.retention else None

    @property
    def scans(self) -> Literal["apex", "fit"]:
        """How to take a spectrum from a run, unless the user says."""
        return "fit" if any(choice.test == "tolerance" for choice in self.choices) else "apex"

    def uses_calibration(self) -> bool:
        return any(choice.uses_calibration() for choice in self.choices)

    def threshold_with(self, noise_model: NoiseModel | None) -> float:
        """The instrument threshold in force: the noise model's own, where the deciding test uses one."""
        if noise_model is not None and self.deciding.uses_noise_model(available=True):
            return noise_model.threshold
        return self.threshold


def published_pair() -> Settings:
    """The method of published tests, for replicates: welch and minmax, which must agree."""
    return Settings(deciding=choose("welch"), supporting=(choose("minmax"),), agree=True)


_NOISE_VALUES = ("slope", "intercept", "n", "threshold")  # all that a test uses of a noise model


def basis_of(
    settings: Settings, noise_model: NoiseModel | None = None, calibration: JsonObject | None = None
) -> Basis:
    """What decides the verdict on the spectra, for matching an analysis to measured error rates."""
    import rfc8785

    deciders = (settings.deciding, *settings.agreeing)
    model = noise_model if any(choice.uses_noise_model(available=True) for choice in deciders) else None
    calibrated = "none"
    if any(choice.uses_calibration() for choice in deciders):
        calibrated = (
            "shipped" if calibration is None else hashlib.sha256(rfc8785.dumps(dict(calibration))).hexdigest()
        )
    deciding, *agreeing = (_in_full(choice, model) for choice in deciders)
    return Basis(
        engine=ENGINE,
        test=deciding.test,
        parameters=deciding.parameters,
        agreeing=tuple(choice.to_json() for choice in agreeing),
        bin_boundary=settings.bin_boundary,
        mz_range=settings.mz_range,
        threshold=settings.threshold_with(noise_model),
        noise="none" if model is None else _kind_of(model),
        noise_values=None if model is None else {key: getattr(model, key) for key in _NOISE_VALUES},
        calibration=calibrated,
    )


def _in_full(choice: Choice, model: NoiseModel | None) -> Choice:
    """With nothing left to defaults, so that rates match whichever way the same choice was written."""
    values = choice.resolve()[1].to_json()
    if values.get("sd") == "auto":
        values["sd"] = "replicates" if model is None else "model"
    return Choice(test=choice.test, parameters=values)


def _kind_of(model: NoiseModel) -> str:
    return {
        "fitted": f"fitted, n={model.n}",
        "published": f"published: {model.name}",
        "given": f"given: {model.slope!r}, {model.intercept!r}, n={model.n}",
    }[model.origin]

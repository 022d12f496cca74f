"""The options of `compare` and `screen`, which have no lab to take a method from."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options.method import Tests
from spectraseal.cli.terminal.output import warn
from spectraseal.cli.terminal.usage import option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.api import Calibration, FrequencyTable, NoiseModel, Settings


@dataclass(frozen=True)
class Comparing(Tests, heading="The deciding test, and what it needs"):
    method: Annotated[
        str | None,
        option(
            "TEST",
            "The deciding test: tolerance, welch, minmax, pca, calibrated, score-threshold, ion-ratio or "
            "ten-percent. The default is welch, or tolerance if there are no replicates and no noise model.",
        ),
    ] = None
    noise_model: Annotated[
        str | None,
        option(
            "NAME",
            "A published noise model: alkanes, amphetamines, amphetamines-library, salvinorin or "
            "salvinorin-instruments.",
        ),
    ] = None
    noise_slope: Annotated[float | None, option("NUMBER", "The slope of your own noise model.")] = None
    noise_intercept: Annotated[float | None, option("NUMBER", "The intercept of your own noise model.")] = (
        None
    )
    noise_n: Annotated[
        int | None,
        option("N", "How many replicates of each standard the model was fitted to. The default is 3."),
    ] = None
    molecular_ion: Annotated[
        int | None, option("MZ", "The m/z of the molecular ion, which the welch and ten-percent tests use.")
    ] = None
    other_series: Annotated[
        bool, option("--other-series", "The reference is from another day, tune or instrument.")
    ] = False
    table: Annotated[Path | None, option("FILE", "Your own ion-frequency table, as a JSON or CSV file.")] = (
        None
    )
    calibration: Annotated[
        Path | None, option("FILE.json", "Your own calibration, for the calibrated test.")
    ] = None

    @property
    def named_test(self) -> str | None:
        return self.method or (None if self.tolerance is None else "tolerance")

    def settings_for(self, method: str, *, normality: bool = False) -> "Settings":
        """A noise model brings the threshold that it was fitted at."""
        model = self.chosen_noise_model()
        given = self if model is None else replace(self, threshold=model.threshold)
        return Tests.settings_for(given, method, normality=normality)

    def tolerance_instead(self, *, normality: bool = False) -> "Settings | None":
        """The tolerance test, for when welch lacks replicates. None if the options name a test or suit only welch."""
        if self.named_test or self.chosen_noise_model() is not None:
            return None
        try:
            return self.settings_for("tolerance", normality=normality)
        except InputError:
            return None

    def chosen_noise_model(self) -> "NoiseModel | None":
        own = {"slope": self.noise_slope, "intercept": self.noise_intercept, "n": self.noise_n}
        if all(value is None for value in own.values()):
            return None if self.noise_model is None else api.published_model(self.noise_model, self.threshold)
        if self.noise_model is not None:
            raise InputError(
                "Give either --noise-model or your own model's --noise-slope and --noise-intercept."
            )
        if self.noise_slope is None or self.noise_intercept is None:
            raise InputError("A noise model needs both --noise-slope and --noise-intercept. Give both.")
        values = {
            key: value for key, value in {**own, "threshold": self.threshold}.items() if value is not None
        }
        return api.NoiseModel.parse(values, "The noise model")

    def usable_model(self, settings: "Settings", model: "NoiseModel | None") -> "NoiseModel | None":
        """Refuse options that no chosen test takes. An unused noise model is dropped, with a warning."""
        tests = " or ".join(choice.test for choice in settings.choices)
        takes_ion = any(choice.resolve()[0].uses_molecular_ion for choice in settings.choices)
        if self.molecular_ion is not None and not takes_ion:
            raise InputError(f"--molecular-ion does not apply to {tests}. Leave it out.")
        if self.calibration is not None and not settings.uses_calibration():
            raise InputError(f"--calibration does not apply to {tests}. Leave it out.")
        if model is not None and not settings.uses_noise_model(available=True):
            warn(f"The noise model was not used: as set, {tests} needs none.")
            return None
        return model

    def frequency_table(self) -> "FrequencyTable | None":
        return None if self.table is None else api.load_table(self.table)

    def own_calibration(self) -> "Calibration | None":
        return None if self.calibration is None else api.load_calibration(self.calibration)

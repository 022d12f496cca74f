"""The options of `compare` and `screen`, which have no lab to take a method from."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import Tests, settings_from_options
from spectraseal.cli.terminal.declaring import listed_under
from spectraseal.cli.terminal.output import warn
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.api import Calibration, FrequencyTable, NoiseModel, Settings


@listed_under("The deciding test, and what it needs")
@dataclass(frozen=True)
class Comparing:
    tests: Tests
    method: Annotated[
        str | None,
        f"--method TEST  The deciding test: {shared.TESTS}. "
        "The default is welch, or tolerance if there are no replicates and no noise model.",
    ]
    noise_model: Annotated[str | None, f"--noise-model NAME  A published noise model: {shared.NOISE_MODELS}."]
    noise_slope: Annotated[float | None, "--noise-slope NUMBER  The slope of your own noise model."]
    noise_intercept: Annotated[
        float | None, "--noise-intercept NUMBER  The intercept of your own noise model."
    ]
    noise_n: Annotated[
        int | None,
        "--noise-n N  How many replicates of each standard the model was fitted to. The default is 3.",
    ]
    molecular_ion: shared.MolecularIon
    other_series: Annotated[bool, "--other-series  The reference is from another day, tune or instrument."]
    table: Annotated[Path | None, "--table FILE  Your own ion-frequency table, as a JSON or CSV file."]
    calibration: Annotated[
        Path | None, "--calibration FILE.json  Your own calibration, for the calibrated test."
    ]

    @property
    def named_test(self) -> str | None:
        return self.method or (None if self.tests.get("tolerance") is None else "tolerance")

    def settings_for(self, method: str, *, normality: bool = False) -> "Settings":
        """Make the settings for this deciding test. A noise model brings the threshold that it was fitted at."""
        model = self.chosen_noise_model()
        tests = self.tests if model is None else self.tests | {"threshold": model.threshold}
        return settings_from_options(method, normality=normality, **tests)

    def tolerance_instead(self, *, normality: bool = False) -> "Settings | None":
        """Give the settings to use if welch lacks replicates, or None if the options name a test or need welch."""
        if self.named_test or self.chosen_noise_model() is not None:
            return None
        try:
            return self.settings_for("tolerance", normality=normality)
        except InputError:
            return None

    def chosen_noise_model(self) -> "NoiseModel | None":
        threshold = self.tests.get("threshold")
        own = {"slope": self.noise_slope, "intercept": self.noise_intercept, "n": self.noise_n}
        if all(value is None for value in own.values()):
            return None if self.noise_model is None else api.published_model(self.noise_model, threshold)
        if self.noise_model is not None:
            raise InputError(
                "Give either --noise-model or your own model's --noise-slope and --noise-intercept."
            )
        if self.noise_slope is None or self.noise_intercept is None:
            raise InputError("A noise model needs both --noise-slope and --noise-intercept. Give both.")
        values = {key: value for key, value in {**own, "threshold": threshold}.items() if value is not None}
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

"""Does a noise model still fit its instrument? Judged on fresh replicates of a control standard."""

import math
from collections.abc import Sequence

import numpy as np

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.base import Note
from spectraseal.methods.noise.fit import noise_points
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.notes import fit_range_notes
from spectraseal.methods.sides import bin_standards
from spectraseal.model import Model
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Floats, Spectrum

# Both are the project's own choices.
DEFAULT_LIMIT = 3.0  # the factor by which a control's noise may differ from the model's
_FEWEST_IONS = 5  # a control with fewer ions above the threshold is refused
# The fewest injections from which a control's scatter is judged. The project's own choice.
_LEAST_REPLICATES = 3


class ControlResult(Model):
    passed: bool
    ratio: float  # observed over predicted sd, as a geometric mean over the ions
    limit: float  # the control passes if the ratio is from 1 / limit to limit
    replicates: int
    ions: int
    base_mz: int
    base_abundance: float
    text: str
    notes: tuple[Note, ...] = ()


def check_control(
    replicates: Sequence[Spectrum],
    noise_model: NoiseModel,
    mz_range: tuple[int, int] = DEFAULT_RANGE,
    boundary: float = DEFAULT_BOUNDARY,
    limit: float = DEFAULT_LIMIT,
) -> ControlResult:
    """Compare the replicates' scatter with the model's.

    The limit is a factor and not a confidence level. All ions rise and fall with the amount injected, so they
    are not independent, and a test that took them to be would fail nearly every control.
    """
    if not 1 < limit < math.inf:
        raise InputError(f"The control limit is a factor above 1, such as {DEFAULT_LIMIT:g}, not {limit:g}.")
    (group,) = bin_standards([replicates], mz_range, boundary, least=_LEAST_REPLICATES)
    mean, sd = noise_points([group.matrix], noise_model.threshold)
    if len(mean) < _FEWEST_IONS:
        raise RefusedError(
            f"A control needs {_FEWEST_IONS} ions above the threshold of {noise_model.threshold:g} counts in "
            f"every replicate, and this one has {len(mean)}. Use a stronger standard."
        )
    ratio = scatter_ratio(mean, sd, len(replicates), noise_model)
    text = f"The control's scatter is {ratio:.2g} times what the noise model predicts"
    if ratio > limit:
        text += f", over the limit of {limit:g}. With this model, one compound could look like two."
    elif ratio < 1 / limit:
        text += f", under the limit of {1 / limit:.2g}. With this model, real differences could be missed."
    else:
        text += f", within the limits of {1 / limit:.2g} to {limit:g}."
    passed = 1 / limit <= ratio <= limit
    return ControlResult(
        passed=passed,
        ratio=ratio,
        limit=limit,
        replicates=len(replicates),
        ions=len(mean),
        base_mz=int(group.mz[group.mean.argmax()]),
        base_abundance=group.base_peak,
        text=text if passed else f"{text} Repeat the control, and if it fails again fit a new model.",
        notes=tuple(fit_range_notes(noise_model, [group])),
    )


def scatter_ratio(mean: Floats, sd: Floats, replicates: int, model: NoiseModel) -> float:
    """The observed standard deviations over the predicted ones, as a geometric mean.

    The logarithm of a standard deviation from few replicates is too low on average. Both are corrected for that.
    """
    from scipy.special import digamma

    def bias(n: int) -> float:
        return float(digamma((n - 1) / 2) - math.log((n - 1) / 2)) / 2

    return math.exp(float(np.log(sd / model.sd(mean)).mean()) - bias(replicates) + bias(model.n))

"""Spectra made to have printed means and standard deviations, so that a worked number goes through `compare`."""

from collections.abc import Mapping, Sequence

import numpy as np

from spectraseal.methods.base import Outcome
from spectraseal.methods.engine import SidesToCompare, prepare
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.settings import Settings, choose
from spectraseal.spectra.spectrum import Spectrum


def spectrum(peaks: Mapping[float, float] | Mapping[int, float]) -> Spectrum:
    mz, abundance = np.array(sorted(peaks.items()), dtype=np.float64).T
    return Spectrum(mz=mz, abundance=abundance, relative=False)


def triplicate(means: Mapping[int, float], sds: Mapping[int, float]) -> list[Spectrum]:
    """Three injections with exactly these means and sample standard deviations."""
    return [spectrum({mz: mean + step * sds.get(mz, 0) for mz, mean in means.items()}) for step in (-1, 0, 1)]


def method(test: str, **parameters: object) -> Settings:
    return Settings(deciding=choose(test, parameters))


def outcome(
    questioned: Sequence[Spectrum],
    reference: Sequence[Spectrum],
    settings: Settings,
    model: NoiseModel | None = None,
) -> Outcome:
    """The deciding test's part of `compare`, for studies that have no use for hundreds of match probabilities."""
    first, second, context, _ = prepare(SidesToCompare.of(questioned, reference), settings, model)
    test, parameters = settings.deciding.resolve()
    return test.run(first.matrix, second.matrix, parameters, context)

"""Replicates 1-3 of the NIST standards against 4-6, with a noise model from 7-9."""

import numpy as np

from spectraseal.methods.base import DISTINGUISHABLE, INDISTINGUISHABLE, Context
from spectraseal.methods.engine import compare
from spectraseal.methods.noise.fit import fit_noise_model
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.published.pca import PcaDetails
from spectraseal.methods.settings import Settings, choose
from spectraseal.spectra.nominal import DEFAULT_RANGE
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials

_QUESTIONED, _REFERENCE, _NOISE = slice(0, 3), slice(3, 6), slice(6, 9)


def run(inputs: Inputs, materials: Materials) -> Observations:
    standards, boundary = materials.nist, inputs["bin_boundary"]
    model = fit_noise_model([member.replicates[_NOISE] for member in standards.members], boundary=boundary)
    assert model.fit is not None
    observations = Observations(
        {"noise": [model.slope, model.intercept, model.fit.r_squared], "noise-ions": model.fit.ions}
    )

    stack, same = standards.stack(DEFAULT_RANGE, boundary), np.eye(len(standards), dtype=bool)
    context = Context(mz=np.arange(DEFAULT_RANGE[0], DEFAULT_RANGE[1] + 1), noise_model=model)
    choices = {name: choose(**variant) for name, variant in inputs["variants"].items()}
    for name, choice in choices.items():
        test, parameters = choice.resolve()
        verdicts, _ = test.all_pairs(stack[:, _QUESTIONED], stack[:, _REFERENCE], parameters, context)
        errors = verdicts[same] == DISTINGUISHABLE, verdicts[~same] == INDISTINGUISHABLE
        observations.observed[name] = [int(kind.sum()) for kind in errors]

    printed = NoiseModel(slope=inputs["slope"], intercept=inputs["intercept"])
    settings = Settings(
        deciding=choices["welch-down"], supporting=(choices["pca-999"],), bin_boundary=boundary
    )
    for name, codes in inputs["pairs"].items():
        first, second = (standards.members[standards.index(code)].replicates for code in codes)
        result = compare(first[_QUESTIONED], second[_REFERENCE], settings, noise_model=printed)
        observations.observed[f"{name}.ions"] = list(result.discriminating_mz)
        t = PcaDetails.model_validate(result.supporting[0].details).t
        observations.observed[f"{name}.pca"] = np.inf if t is None else t
    return observations


def run_design(inputs: Inputs, materials: Materials) -> Observations:
    """Bodnar Willard's design at the product's defaults: Set 1 against Set 2, then the RMP of each match."""
    standards, settings = materials.nist, Settings(deciding=choose("welch"))
    model = fit_noise_model([member.replicates[_NOISE] for member in standards.members])
    same = [
        compare(member.replicates[_QUESTIONED], member.replicates[_REFERENCE], settings, noise_model=model)
        for member in standards.members
    ]
    stack, (test, parameters) = (
        standards.stack(settings.mz_range, settings.bin_boundary),
        settings.deciding.resolve(),
    )
    context = Context(mz=np.arange(settings.mz_range[0], settings.mz_range[1] + 1), noise_model=model)
    verdicts, _ = test.all_pairs(stack[:, _QUESTIONED], stack[:, _REFERENCE], parameters, context)
    return Observations(
        {
            "drugs.associated": float(np.mean([result.verdict == "indistinguishable" for result in same])),
            "drugs.discriminated": float(np.mean(verdicts[standards.different_pairs()] == DISTINGUISHABLE)),
            "drugs.rmp": max((result.rmp.log10 for result in same if result.rmp), default=0.0),
        }
    )

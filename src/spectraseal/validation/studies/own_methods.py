"""This project's own additions: the likelihood ratio, and the model of dependent ions."""

from spectraseal.validation.studies import calibrated as calibrated_study
from spectraseal.validation.studies import ion_patterns as rmp_study
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials
from spectraseal.validation.suite.shipped_rates import load_shipped

# The check asks that the prediction be too small by this factor. The project's own choice.
_FAR_TOO_FEW = 1000


def run_likelihood(inputs: Inputs, materials: Materials) -> Observations:
    return calibrated_study.likelihood_ratios(
        materials.nist, materials.cross_validated, materials.progress, draws=inputs["draws"]
    )


def run_dependence(inputs: Inputs, materials: Materials) -> Observations:
    observations, figures = rmp_study.run(materials.massbank, materials.progress)
    materials.rmp, shipped = figures, load_shipped().rmp
    observations.observed |= {
        "likelihood-gain": figures["dependent"]["mean_log10"] - figures["independent"]["mean_log10"],
        "understated": figures["independent"]["predicted_matches"]
        < figures["observed_matches"] / _FAR_TOO_FEW,
        "shipped": sorted(key for key in figures | shipped if figures.get(key) != shipped.get(key)),
    }
    return observations

"""Fit the noise model to replicate groups of one instrument (Bodnar Willard 2014)."""

from collections.abc import Sequence

import numpy as np

from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.base import ROUNDING, Note
from spectraseal.methods.noise.model import DEFAULT_THRESHOLD, NoiseFit, NoiseModel
from spectraseal.methods.sides import bin_standards
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY, DEFAULT_RANGE
from spectraseal.spectra.spectrum import Floats, Spectrum

MIXED_EXTRACTION = "mixed"

# A fit gets a warning if it rests on fewer groups of replicates, or fewer injections in a group, than these.
# Bodnar Willard's dissertation fits a model to five samples of three replicates. Making that the minimum is our choice.
_ADVISED_GROUPS, _ADVISED_INJECTIONS = 5, 3
# Counting noise alone gives a slope of 0.5, and noise in proportion to the signal gives 1. The margin above 1
# is the project's own choice.
_STEEPEST_EXPECTED_SLOPE = 1.1
# A line with a standard error needs three points, whose logarithms differ by more than rounding error.
_LEAST_IONS, _LEAST_SPREAD = 3, 1e-9


def fit_noise_model(
    groups: Sequence[Sequence[Spectrum]],
    threshold: float = DEFAULT_THRESHOLD,
    mz_range: tuple[int, int] = DEFAULT_RANGE,
    boundary: float = DEFAULT_BOUNDARY,
) -> NoiseModel:
    """Fit a model to groups of replicate injections, each of one solution. Its n is the size of the smallest group."""
    binned = bin_standards(groups, mz_range, boundary, least=2)
    spectra = [spectrum for group in groups for spectrum in group]
    instruments = {
        name.strip().casefold() for spectrum in spectra if (name := spectrum.acquisition.instrument)
    }
    if len(instruments) > 1:
        raise RefusedError(
            f"The spectra come from more than one instrument ({', '.join(sorted(instruments))}). "
            "Fit a separate noise model for each instrument."
        )
    extractions = {spectrum.extraction for spectrum in spectra}
    extraction = extractions.pop() if len(extractions) == 1 else MIXED_EXTRACTION
    model = fit_matrices([group.matrix for group in binned], threshold)
    return model.model_copy(update={"extraction": extraction})


def noise_points(groups: Sequence[Floats] | Floats, threshold: float) -> tuple[Floats, Floats]:
    """The mean and sample sd of every ion above the threshold in all replicates of its group.

    An ion with equal counts in every replicate has no logarithm of its sd, and is left out.
    """
    kept = [group[:, (group > threshold).all(axis=0)] for group in groups]
    mean = np.concatenate([ions.mean(axis=0) for ions in kept])
    sd = np.concatenate([ions.std(axis=0, ddof=1) for ions in kept])
    varies = sd > ROUNDING * mean
    return mean[varies], sd[varies]


def fit_matrices(groups: Sequence[Floats] | Floats, threshold: float = DEFAULT_THRESHOLD) -> NoiseModel:
    """The fit to groups that are already binned: one row an injection."""
    if not 0 < threshold < np.inf:
        raise InputError(f"The instrument threshold must be above 0 counts, and it is {threshold:g}.")
    mean, sd = noise_points(groups, threshold)
    x, y = np.log10(mean), np.log10(sd)
    if x.size < _LEAST_IONS or min(np.ptp(x), np.ptp(y)) < _LEAST_SPREAD:
        raise RefusedError(
            f"Too few different ions ({x.size}) are above the threshold of {threshold:g} counts in every "
            "replicate to fit a line. Use stronger standards, or more of them."
        )
    dx, dy = x - x.mean(), y - y.mean()
    slope = (dx * dy).sum() / (dx**2).sum()
    residual = ((dy - slope * dx) ** 2).sum()
    slope_se = np.sqrt(residual / (x.size - 2) / (dx**2).sum())
    fit = NoiseFit(
        slope_se=float(slope_se),
        intercept_se=float(slope_se * np.sqrt((x**2).mean())),
        r_squared=float(1 - residual / (dy**2).sum()),
        ions=x.size,
        groups=len(groups),
        abundance_range=(float(mean.min()), float(mean.max())),
    )
    line = {"slope": float(slope), "intercept": float(y.mean() - slope * x.mean()), "threshold": threshold}
    n = min(len(group) for group in groups)
    return NoiseModel.parse({**line, "n": n, "origin": "fitted", "fit": fit}, "The fitted noise model")


def fit_notes(model: NoiseModel) -> tuple[Note, ...]:
    """What whoever approves a fitted model should know."""
    notes = []
    if model.fit is not None and (model.fit.groups < _ADVISED_GROUPS or model.n < _ADVISED_INJECTIONS):
        text = (
            f"The model rests on {model.fit.groups} × {model.n} injections. "
            "Five groups of three are the recommended least."
        )
        notes.append(Note(code="small-fit", text=text))
    if model.extraction == MIXED_EXTRACTION:
        text = "The spectra were not all taken from their runs in the same way, and noise depends on that."
        notes.append(Note(code="mixed-extraction", text=text))
    if not 0 < model.slope <= _STEEPEST_EXPECTED_SLOPE:
        text = (
            f"The slope is {model.slope:.2f}, where about 0.5 to 1 is expected. "
            "Check that each group contains injections of one solution."
        )
        notes.append(Note(code="unusual-slope", text=text))
    return tuple(notes)

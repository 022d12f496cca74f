"""Samokhin and Revelsky's critical values, decisions and ion-ratio windows.

The spectra here are made up, to have the statistics that the slides print.
"""

import math
from bisect import bisect_left

from spectraseal.methods.engine import compare
from spectraseal.methods.published.pca import PcaDetails
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.studies.papers.constructed import method, outcome, spectrum, triplicate
from spectraseal.validation.suite.findings import Inputs, Observations
from spectraseal.validation.suite.materials import Materials


def run(inputs: Inputs, materials: Materials) -> Observations:
    observations, statistics = Observations(), []
    for name, t in inputs["statistics"].items():
        sides = _sides_with(t)
        results = [compare(*sides, method("pca", confidence=level)) for level in inputs["levels"]]
        observations.observed[name] = " and ".join(dict.fromkeys(result.verdict for result in results))
        details = [PcaDetails.model_validate(result.deciding.details) for result in results]
        observations.observed["critical"] = [at_level.limit for at_level in details]
        statistics.append(math.inf if details[0].t is None else details[0].t)
    observations.observed["statistics"] = statistics
    observations.observed["windows"] = [_widest_passing(size) for size in (0.6, 0.3, 0.15, 0.08)]
    return observations


def _sides_with(t: float) -> tuple[list[Spectrum], list[Spectrum]]:
    """Two ions with a constant total vary along one line, which is then the first component."""
    sd = 100.0
    shift = t * sd / math.sqrt(3 * 3 / (3 + 3))
    first, second = (triplicate({43: 6e4 + by, 57: 4e4 - by}, {43: sd, 57: -sd}) for by in (0, shift))
    return first, second


def _widest_passing(size: float) -> float:
    """The largest excess, in percent of an ion of that relative size, that the ion-ratio test lets pass."""
    settings, reference = method("ion-ratio", ions=2), [spectrum({43: 1e6, 57: 1e6 * size})]
    percents = [half / 2 for half in range(121)]

    def fails(percent: float) -> bool:
        questioned = [spectrum({43: 1e6, 57: 1e4 * size * (100 + percent)})]
        return outcome(questioned, reference, settings).verdict == "distinguishable"

    return percents[bisect_left(percents, True, key=fails) - 1]

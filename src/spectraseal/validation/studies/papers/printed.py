"""The numbers of Bodnar Willard's paper and dissertation that follow from other printed numbers."""

from collections.abc import Mapping
from itertools import permutations

import numpy as np

from spectraseal.methods.comparison import Comparison
from spectraseal.methods.engine import compare
from spectraseal.methods.noise.model import published_model
from spectraseal.methods.published.welch.details import WelchDetails
from spectraseal.methods.retention import RetentionRule, check_retention
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.studies.papers.constructed import method, spectrum, triplicate
from spectraseal.validation.suite.findings import Inputs, Observations, Value
from spectraseal.validation.suite.materials import Materials

_BASE_MZ = 57  # of every n-alkane
_TRIDECANE_BASE = 154_944  # printed for Set 2 only


def run(inputs: Inputs, materials: Materials) -> Observations:
    return Observations({**_tridecane(inputs), **_decane(inputs), **_even_ions(inputs), **_retention(inputs)})


def _details(result: Comparison) -> WelchDetails:
    return WelchDetails.model_validate(result.deciding.details)


def _tridecane(inputs: Inputs) -> dict[str, Value]:
    model = published_model("alkanes")
    found: dict[str, Value] = {
        f"sd-{mean}": float(model.sd(np.array(float(mean)))) for mean, _ in inputs["tridecane_85"]
    }
    first, second = (
        triplicate({_BASE_MZ: _TRIDECANE_BASE, 85: mean}, {85: sd}) for mean, sd in inputs["tridecane_85"]
    )
    found["tridecane"] = [str(compare(first, second, noise_model=noise).verdict) for noise in (None, model)]
    return found


def _decane(inputs: Inputs) -> dict[str, Value]:
    def side(number: int) -> list[Spectrum]:
        ions = {int(mz): sets[number] for mz, sets in inputs["decane_ions"].items()}
        means = {_BASE_MZ: inputs["decane_base_peaks"][number], **{mz: ion[0] for mz, ion in ions.items()}}
        return triplicate(means, {mz: ion[1] for mz, ion in ions.items()})

    found: dict[str, Value] = {}
    for rounding in ("down", "up", "none"):
        settings = method("welch", df_rounding=rounding)
        details = _details(compare(side(0), side(1), settings))
        for mz, p in zip(details.ions.mz, details.ions.p, strict=True):
            found[f"p-{mz}-{rounding}"] = p
        found[f"lowest-level-{rounding}"] = details.lowest_associating or "none"
        modelled = compare(side(0), side(0), settings, noise_model=published_model("alkanes"))
        found[f"limit-{rounding}"] = _details(modelled).detection_limit["questioned"].counts or "none"
    return found


def _even_ions(inputs: Inputs) -> Mapping[str, Value]:
    """Each printed list becomes the only difference between two spectra."""
    counts, shares = [], []
    for ions in inputs["discriminating_ions"]:
        plain, extra = spectrum({_BASE_MZ: 1e6}), spectrum({_BASE_MZ: 1e6, **dict.fromkeys(ions, 4e5)})
        result = compare([extra], [plain], noise_model=published_model("alkanes"))
        counts.append(len(result.discriminating_mz))
        kinds = _details(result).discriminating
        shares.append(100 * kinds.even_share if kinds else 0.0)
    return {
        "even-shares": [round(share, 1) for share in shares],
        "even-total": float(np.average(shares, weights=counts)),
    }


def _retention(inputs: Inputs) -> dict[str, Value]:
    standard, alkanes, cases = RetentionRule(), inputs["alkane_times"], inputs["methamphetamine_cases"]
    one_percent, two_percent = (RetentionRule(rule="percent", tolerance=percent) for percent in (1, 2))
    standards = [check_retention(cases, [time], two_percent) for time in inputs["standard_times"]]
    methamphetamine = inputs["standard_times"][2]
    return {
        "alkane-tolerances": [standard.window(time) for time in alkanes],
        "alkane-matches": sum(
            bool(check_retention([a], [b], standard).passed) for a, b in permutations(alkanes, 2)
        ),
        "methamphetamine-time": standards[2].questioned or "none",
        "methamphetamine-tolerance-1": one_percent.window(methamphetamine),
        "methamphetamine-tolerance-2": two_percent.window(methamphetamine),
        "methamphetamine-standards": [number for number, check in enumerate(standards, 1) if check.passed],
    }

"""Why the tolerance test ended as it did, and what to do about an inconclusive result."""

from typing import Literal

import numpy as np

from spectraseal.methods.base import Verdict
from spectraseal.methods.tolerance.parameters import IN_COUNTS, LIBRARY, SCALED
from spectraseal.methods.tolerance.rule import LEAST_IONS, MOST_EXCUSED, MOST_FLOOR, Rule
from spectraseal.methods.tolerance.statistic import OTHER_TUNE, TOP_IONS, Differences, of_largest
from spectraseal.methods.wording import count, mz_list

Cause = Literal["weak", "few-ions", "in-doubt", "one-sided", "noisy", "other-series", "between-limits"]

# For the bench. A reason states only what was found, because documents quote it.
ADVICE: dict[str, str] = {
    "weak": "Inject more, or concentrate the solution. If the spectrum was cut, export the whole of it",
    "few-ions": "Use whole full-scan spectra, or inject more",
    "in-doubt": "Check the ion chromatograms, and improve the separation. Dilute a saturated peak",
    "one-sided": "Check the ion chromatograms, and improve the separation",
    "noisy": "Inject more, concentrate the solution, or add replicates",
    "other-series": "Run a standard in the same series",
    "between-limits": "Check for co-elution, background and overloading, and run both again at like amounts",
}


def reason_for(verdict: Verdict, found: Differences, rule: Rule, ions: list[int]) -> tuple[str, Cause | None]:
    """The reason, and for an inconclusive result a code for its cause. `found` holds one pair."""
    statistic, limit = float(found.statistic[0]), rule.parameters.association
    lead = f"The {TOP_IONS} ions that differ most average {statistic:.2f} times their tolerance"
    if verdict == "distinguishable":
        return (
            f"{lead}, and each spectrum has ions far above the other's, even allowing for {rule.margin.words}: "
            f"{mz_list(ions)}."
        ), None
    if verdict == "indistinguishable":
        return f"{lead}, within the limit of {limit:g}.", None
    cause, why = _too_blunt(found) or _in_doubt(found) or _not_excluded(found, rule)
    if statistic <= limit:
        return f"{lead}, within the limit of {limit:g}, but {why}.", cause
    return f"{lead} ({mz_list(ions)}), over the limit of {limit:g}, but {why}.", cause


def _too_blunt(found: Differences) -> tuple[Cause, str] | None:
    floors = found.floors[0]
    if floors.max() > MOST_FLOOR:
        return "weak", (
            f"the {('questioned', 'reference')[floors.argmax()]} spectrum is too weak to decide: ions under "
            f"{min(floors.max(), 1):.0%} of its base peak would go unseen"
        )
    if found.ions[0] < LEAST_IONS:
        return "few-ions", f"one side has only {count(int(found.ions[0]), 'ion')}"
    return None


def _in_doubt(found: Differences) -> tuple[Cause, str] | None:
    if found.excused_share[0] <= MOST_EXCUSED:
        return None
    return "in-doubt", (
        f"too much of the signal is unreliable: {mz_list(found.mz[found.excused[0]].tolist(), 6)} may belong to "
        "another compound, or be clipped or lost"
    )


def _not_excluded(found: Differences, rule: Rule) -> tuple[Cause, str]:
    excluding = found.excluding
    if of_largest(excluding)[0] > rule.parameters.exclusion_limit:
        side = "questioned" if excluding.max() > -excluding.min() else "reference"
        return "one-sided", (
            f"the large differences are all extra in the {side} spectrum, as from a compound that elutes with it"
        )
    largest = np.argsort(-found.ratio[0], kind="stable")[:TOP_IONS]
    largest = largest[found.ratio[0, largest] > rule.parameters.association]
    if (2 * found.noise[0, largest] > found.ratio[0, largest] * found.tolerance[0, largest]).any():
        return "noisy", "the spectra are noisy enough to differ so"
    if rule.margin not in (IN_COUNTS, SCALED) or abs(found.tilt[0]) > OTHER_TUNE:
        apart = "instruments" if rule.margin == LIBRARY else "days or tunes"
        return "other-series", f"one compound can differ this much between {apart}"
    return (
        "between-limits",
        "not by enough to exclude. One compound can differ this much, and so can two isomers",
    )

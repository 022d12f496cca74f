"""The tolerance test: this project's own, and unpublished. docs/tolerance.md gives the mathematics."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods.base import (
    DISTINGUISHABLE,
    VERDICTS,
    ComparisonTest,
    Context,
    Explanation,
    Note,
    Outcome,
    Verdict,
    rounded,
)
from spectraseal.methods.tolerance.explanation import explain_outcome
from spectraseal.methods.tolerance.parameters import LIBRARY, ToleranceParameters
from spectraseal.methods.tolerance.reasons import reason_for
from spectraseal.methods.tolerance.rule import Rule
from spectraseal.methods.tolerance.statistic import OTHER_TUNE, Differences
from spectraseal.methods.wording import mz_list
from spectraseal.spectra.spectrum import Floats


class Tolerance(ComparisonTest[ToleranceParameters]):
    name = "tolerance"
    title = "comparison against the tolerances of routine work"
    summary = (
        "The spectra are laid over each other, and each ion's difference is set against how much one compound's "
        "spectrum varies from one injection to another. A weak or noisy spectrum gives no answer."
    )
    source = "This software's own method. It has not been published or peer-reviewed"
    publication = "unpublished"
    parameters = ToleranceParameters
    uses_molecular_ion = True

    def run(
        self, questioned: Floats, reference: Floats, parameters: ToleranceParameters, context: Context
    ) -> Outcome:
        rule = Rule(questioned[None], reference[None], parameters, context)
        only = np.zeros(1, dtype=np.int64)
        ((_, found),) = rule.differences(only, only)
        verdict: Verdict = VERDICTS[DISTINGUISHABLE if rule.outright()[0, 0] else rule.verdicts(found)[0]]
        differing = _differing(verdict, found, parameters)
        reason, cause = reason_for(verdict, found, rule, differing)
        return Outcome(
            test=self.name,
            verdict=verdict,
            reason=reason,
            discriminating_mz=tuple(differing) if verdict == "distinguishable" else (),
            statistic=rounded(found.statistic)[0],
            details={"cause": cause, **_details(found, rule, context)},
            notes=tuple(_notes(verdict, found, rule)),
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: ToleranceParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        return Rule(questioned, reference, parameters, context).judge_all()

    def explain(self, outcome: Outcome, parameters: ToleranceParameters) -> Explanation:
        return explain_outcome(outcome, parameters)


def _differing(verdict: Verdict, found: Differences, parameters: ToleranceParameters) -> list[int]:
    """The ions that an exclusion rests on, or else those over the association limit."""
    beyond = np.abs(found.excluding[0]) > parameters.exclusion_limit
    if verdict != "distinguishable" or not beyond.any():
        beyond = found.ratio[0] > parameters.association
    return [int(ion) for ion in found.mz[beyond]]


def _details(found: Differences, rule: Rule, context: Context) -> dict[str, Any]:
    """Abundances, tolerances, floors and the detection limit are in percent of the base peak."""
    return {
        "association_limit": rule.parameters.association,
        "exclusion_limit": round(rule.parameters.exclusion_limit, 6),
        "exclusion_statistic": rounded(found.exclusion_statistic)[0],
        "allowing": rule.margin.words,
        "detection_limit": round(100 * rule.detection_limit(found), 6),
        "floors": rounded(100 * found.floors[0]),
        "tilt": rounded(found.tilt)[0],
        "in_doubt": found.mz[found.excused[0]].tolist(),
        "molecular_ion": context.molecular_ion,
        "ions": {
            "mz": found.mz.tolist(),
            "questioned": rounded(100 * found.questioned[0]),
            "reference": rounded(100 * found.reference[0]),
            "tolerance": rounded(100 * found.tolerance[0]),
            "ratio": rounded(found.ratio[0]),
            "excluding": rounded(found.excluding[0]),
        },
    }


def _notes(verdict: Verdict, found: Differences, rule: Rule) -> Iterator[Note]:
    if verdict == "indistinguishable" and found.excused.any():
        text = (
            f"The spectra differ at {mz_list(found.mz[found.excused[0]].tolist())}, which did not count in full: "
            "another compound may add to such an ion, or the instrument may have clipped or lost it."
        )
        yield Note(code="ions-in-doubt", text=text)
    if verdict != "distinguishable" and abs(tilt := found.tilt[0]) > OTHER_TUNE:
        text = (
            f"The ratio of the two spectra changes steadily with mass, by {2**tilt - 1:+.0%} for a "
            "doubling of m/z, and that trend was taken out. Tunes can differ so much, but injections "
            "of one day seldom do."
        )
        yield Note(code="strong-tilt", text=text)
    if verdict == "distinguishable" and rule.margin == LIBRARY:
        text = (
            "The stated confidence does not apply to a library spectrum: the tolerance test excludes about "
            "one in eleven of MassBank's pairs of records of one compound."
        )
        yield Note(code="library-tolerance", text=text)

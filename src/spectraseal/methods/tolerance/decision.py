"""The tolerance test: this project's own, and unpublished. docs/tolerance.md gives the mathematics."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from spectraseal.errors import RefusedError
from spectraseal.methods.base import (
    DISTINGUISHABLE,
    VERDICTS,
    ComparisonTest,
    Context,
    Explanation,
    Fits,
    Note,
    Outcome,
    Trial,
    Verdict,
    rounded,
)
from spectraseal.methods.tolerance.details import ComparedIons, ToleranceDetails
from spectraseal.methods.tolerance.explanation import explain_outcome
from spectraseal.methods.tolerance.parameters import LIBRARY, ToleranceParameters
from spectraseal.methods.tolerance.reasons import Cause, reason_for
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
        return next(_outcomes([Trial(questioned, reference, context)], parameters))

    def run_each(
        self, trials: Sequence[Trial], parameters: ToleranceParameters
    ) -> list[Outcome | RefusedError]:
        """Trials of the same shape and conditions are stacked, and measured at once."""
        alike: dict[Hashable, list[int]] = {}
        for place, trial in enumerate(trials):
            alike.setdefault(_kind_of(trial), []).append(place)
        outcomes: dict[int, Outcome] = {}
        for places in alike.values():
            outcomes.update(
                zip(places, _outcomes([trials[place] for place in places], parameters), strict=True)
            )
        return [outcomes[place] for place in range(len(trials))]

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: ToleranceParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        return Rule(questioned, reference, parameters, context).judge_all()

    def explain(self, outcome: Outcome, parameters: ToleranceParameters) -> Explanation:
        return explain_outcome(outcome, parameters)


def _kind_of(trial: Trial) -> Hashable:
    """All that the rule takes from a trial besides its spectra and their fits."""
    questioned, reference, context = trial
    return (
        (questioned.shape, reference.shape, context.mz.tobytes(), context.threshold, context.same_series),
        (
            context.questioned_has_counts,
            context.reference_has_counts,
            *(fits is None for fits in context.fits),
        ),
    )


def _outcomes(trials: Sequence[Trial], parameters: ToleranceParameters) -> Iterator[Outcome]:
    """For trials of one kind."""
    questioned, reference, contexts = zip(*trials, strict=True)
    fits = (
        _stacked([context.fits[0] for context in contexts]),
        _stacked([context.fits[1] for context in contexts]),
    )
    rule = Rule(np.array(questioned), np.array(reference), parameters, replace(contexts[0], fits=fits))
    places = np.arange(len(trials))
    outright = rule.outright_in_pairs()
    for part, measured in rule.differences(places, places):
        codes = np.where(outright[part], DISTINGUISHABLE, rule.verdicts(measured)).tolist()
        for row, (code, context) in enumerate(zip(codes, contexts[part], strict=True)):
            verdict, found = VERDICTS[code], measured.of_pair(row)
            differing = [] if verdict == "indistinguishable" else _differing(verdict, found, parameters)
            reason, cause = reason_for(verdict, found, rule, differing)
            yield Outcome(
                test=Tolerance.name,
                verdict=verdict,
                reason=reason,
                discriminating_mz=tuple(differing) if verdict == "distinguishable" else (),
                statistic=rounded(found.statistic)[0],
                details={} if context.brief else _details(found, cause, rule, context).to_json(),
                notes=() if context.brief else tuple(_notes(verdict, found, rule)),
            )


def _stacked(fits: Sequence[Fits | None]) -> Fits | None:
    parts = zip(*((side.error, side.doubt, side.floor) for side in fits if side), strict=True)
    return Fits(*map(np.array, parts)) if fits[0] else None


def _differing(verdict: Verdict, found: Differences, parameters: ToleranceParameters) -> list[int]:
    """The ions that an exclusion rests on, or else those over the association limit."""
    beyond = np.abs(found.excluding[0]) > parameters.exclusion_limit
    if verdict != "distinguishable" or not beyond.any():
        beyond = found.ratio[0] > parameters.association
    return [int(ion) for ion in found.mz[beyond]]


def _details(found: Differences, cause: Cause | None, rule: Rule, context: Context) -> ToleranceDetails:
    in_percent = 100 * np.concatenate([found.questioned, found.reference, found.tolerance])
    questioned, reference, tolerance = map(rounded, in_percent)
    exclusion_limit, exclusion_statistic, detection_limit, tilt = rounded(
        [
            rule.parameters.exclusion_limit,
            *found.exclusion_statistic,
            100 * rule.detection_limit(found),
            *found.tilt,
        ]
    )
    return ToleranceDetails(
        cause=cause,
        association_limit=rule.parameters.association,
        exclusion_limit=exclusion_limit,
        exclusion_statistic=exclusion_statistic,
        allowing=rule.margin.words,
        detection_limit=detection_limit,
        floors=rounded(100 * found.floors[0]),
        tilt=tilt,
        in_doubt=found.mz[found.excused[0]].tolist(),
        molecular_ion=context.molecular_ion,
        ions=ComparedIons(
            mz=found.mz.tolist(),
            questioned=questioned,
            reference=reference,
            tolerance=tolerance,
            ratio=rounded(found.ratio[0]),
            excluding=rounded(found.excluding[0]),
        ),
    )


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
            "one in fourteen of MassBank's pairs of records of one compound."
        )
        yield Note(code="library-tolerance", text=text)

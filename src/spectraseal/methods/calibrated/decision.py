"""The calibrated test: this project's own, and unpublished. docs/calibrated.md gives the mathematics."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from spectraseal.methods import wording
from spectraseal.methods.base import VERDICTS, ComparisonTest, Context, Explanation, Note, Outcome, rounded
from spectraseal.methods.calibrated.details import AlignedIons, CalibratedDetails, LikelihoodRatio
from spectraseal.methods.calibrated.explanation import explain_outcome
from spectraseal.methods.calibrated.rule import (
    LEAST_IONS,
    MOST_SCATTER,
    SHARP_DETECTION_LIMIT,
    CalibratedParameters,
    CalibratedRule,
    Judged,
    prepare,
)
from spectraseal.methods.calibrated.statistic import TOP_IONS
from spectraseal.spectra.spectrum import Floats

# A comparison gets a warning if it is outside what the calibration saw by more than these factors. They are
# the project's own choices.
_NOISE_MARGIN = 1.5  # three injections give the noise only to about this factor
_COUNT_MARGIN = 2.0  # for the size of the largest ion
_AMOUNT_MARGIN = 1.5  # for the ratio between the two sides' total signals

_COPY_WITHIN = 1e-9  # of the largest ion: injections that differ by less are copies of one another
_DECIMALS = 6  # of the statistic, as it is stored


class CalibratedTest(ComparisonTest[CalibratedParameters]):
    name = "calibrated"
    title = "calibrated comparison of the ions that differ most"
    summary = (
        "The spectra are laid over each other, and each ion's difference is measured against the scatter of "
        "the injections. The three largest differences are then set against those seen when known compounds "
        "were compared with themselves."
    )
    source = "This software's own method. It has not been published or peer-reviewed"
    publication = "unpublished"
    parameters = CalibratedParameters

    def run(
        self, questioned: Floats, reference: Floats, parameters: CalibratedParameters, context: Context
    ) -> Outcome:
        first, second = _without_copies(questioned), _without_copies(reference)
        rule = prepare(first[None], second[None], parameters, context)
        only = np.zeros(1, dtype=np.int64)
        ((_, judged),) = rule.judge(only, only)
        verdict, statistic = VERDICTS[judged.verdict[0]], float(judged.statistic[0])
        pairs, tolerant = judged.pairs, judged.tolerated[0]
        beyond = pairs.mz[np.abs(tolerant) > rule.exclusion].tolist() if verdict == "distinguishable" else []

        outside = list(_outside_calibration(rule, context))
        withheld = _why_no_ratio(rule, judged, outside)
        notes = [*outside, *_rule_notes(rule, parameters, context)]
        if verdict == "indistinguishable" and judged.detection_limit[0] > SHARP_DETECTION_LIMIT:
            text = (
                f"The noise could hide an ion of {judged.detection_limit[0]:.0%} of the base peak. In simulations "
                "with that much noise, the most similar other compound passed about one time in three."
            )
            notes.append(Note(code="high-detection-limit", text=text))
        if len(first) + len(second) < len(questioned) + len(reference):
            text = "Some replicates are copies of one another. The calibrated test counted each only once."
            notes.append(Note(code="copies-counted-once", text=text))
        curve, differences = rule.limits.likelihood, judged.differences
        details = CalibratedDetails(
            calibration=rule.calibration.name,
            compounds=rule.limits.compounds,
            injections=(len(first), len(second)),
            calibrated_injections=rule.limits.injections,
            association_limit=rule.association,
            exclusion_limit=rule.exclusion,
            exclusion_statistic=rounded(judged.tolerant)[0],
            tolerance=(rule.tolerance.of_ion, rule.tolerance.of_base),
            excluding_from_mz=int(rule.pairing.late_start[0, 0]) or None,
            detection_limit=rounded(100 * judged.detection_limit)[0],
            tilt=rounded(differences.tilt)[0],
            likelihood=LikelihoodRatio(
                log10_ratio=None if withheld else rounded(curve.log10_ratio(judged.statistic))[0],
                bound=curve.bound,
                reason=withheld,
            ),
            ions=AlignedIons(
                mz=pairs.mz.tolist(),
                questioned=rounded(100 * differences.questioned[0] / pairs.q.base[0]),
                reference=rounded(100 * differences.reference[0] / pairs.q.base[0]),
                z=rounded(differences.standardised(rule.associating)[0]),
                z_tolerant=rounded(tolerant),
            ),
        )
        return Outcome(
            test=self.name,
            verdict=verdict,
            reason=_reason(rule, judged, beyond),
            discriminating_mz=tuple(beyond),
            statistic=round(statistic, _DECIMALS),
            details=details.to_json(),
            notes=tuple(notes),
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: CalibratedParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        """The verdicts of `run`. An excluded pair may get a lower bound as its statistic."""
        if any(len(_without_copies(side)) < len(side) for stack in (questioned, reference) for side in stack):
            return super().all_pairs(questioned, reference, parameters, context)
        return prepare(questioned, reference, parameters, context).judge_all()

    def explain(self, outcome: Outcome, parameters: CalibratedParameters) -> Explanation:
        return explain_outcome(outcome, parameters)

    def uses_calibration(self, parameters: CalibratedParameters) -> bool:
        return True


def _without_copies(side: Floats) -> Floats:
    """The side without copies of an injection, at any scale. A copy would look like a replicate with no noise."""
    shapes = side / np.maximum(side.max(axis=1, keepdims=True), np.finfo(float).tiny)
    alike = np.abs(shapes[:, None] - shapes).max(axis=2) < _COPY_WITHIN
    return np.asarray(side[~np.tril(alike, -1).any(axis=1)])


def _why_insensitive(rule: CalibratedRule, judged: Judged) -> str | None:
    """Why these spectra could hide a large difference, if they could."""
    if not rule.can_associate:
        return "two single spectra of different series can hide a difference of compound. Add replicates"
    if judged.ions[0] < LEAST_IONS:
        return f"one side has only {wording.count(int(judged.ions[0]), 'ion')}. Use whole full-scan spectra"
    if judged.scatter[0] > MOST_SCATTER:
        return (
            f"one side's replicates disagree among themselves by {judged.scatter[0]:.0%} of the base peak. "
            "Check that they are of one solution and of the same chromatographic peak"
        )
    if judged.detection_limit[0] > rule.most_detection_limit:
        return (
            f"the noise could hide an ion of {judged.detection_limit[0]:.0%} of the base peak. "
            "Inject more, add replicates, or give the instrument's threshold if it is lower than the method's"
        )
    return None


def _reason(rule: CalibratedRule, judged: Judged, beyond: list[int]) -> str:
    statistic, tolerant = judged.statistic[0], judged.tolerant[0]
    allowed, remedy = "trace impurities", "Check for co-elution and background, or add replicates"
    if rule.library:
        allowed, remedy = "a library spectrum", "Measure a reference standard in the same series"
    elif rule.other_series:
        allowed, remedy = "the other series", "Measure the reference in the same series"
    elif rule.noise_unknown:
        allowed, remedy = "unmeasured noise", "Add replicates, in counts"
    if start := int(rule.pairing.late_start[0, 0]):
        allowed += f" and a scan from m/z {start}"
        remedy = f"One side has no ion under m/z {start}: if its scan began there, narrow the m/z range"
    average = f"{TOP_IONS} ions that differ most average"
    if beyond:
        return (
            f"After allowing for {allowed}, the {average} {tolerant:.1f} standard errors, over the exclusion "
            f"limit of {rule.exclusion:.1f} ({wording.mz_list(beyond)})."
        )
    lead = f"The {average} {statistic:.1f} standard errors"
    if statistic <= rule.association:
        within = f"{lead}, within the association limit of {rule.association:.1f}"
        return (
            f"{within}, but {insensitive}."
            if (insensitive := _why_insensitive(rule, judged))
            else f"{within}."
        )
    return (
        f"{lead}, over the association limit of {rule.association:.1f}. After allowing for {allowed} that is "
        f"{tolerant:.1f}, within the exclusion limit of {rule.exclusion:.1f}. One compound can differ this "
        f"much, and so can two isomers. {remedy}."
    )


def _outside_calibration(rule: CalibratedRule, context: Context) -> Iterator[Note]:
    calibration, pairing = rule.calibration, rule.pairing
    least, _, most = calibration.base_peak
    for role, side, counted in (
        ("questioned", pairing.questioned, context.questioned_has_counts),
        ("reference", pairing.reference, context.reference_has_counts),
    ):
        noise, base = side.noise[0], side.base[0, 0]
        if side.injections > 1 and not (
            calibration.noise[0] / _NOISE_MARGIN <= noise <= calibration.noise[1] * _NOISE_MARGIN
        ):
            kind = "noisier" if noise > calibration.noise[1] else "quieter"
            text = (
                f"The {role} replicates are {kind} than any in the calibration: an ion at a tenth of the "
                f"base peak varies by {noise:.2%}, against {calibration.noise[0]:.2%} to "
                f"{calibration.noise[1]:.2%}. The test used their own noise, but its error rates were not "
                "measured on such spectra."
            )
            yield Note(code=f"{kind}-than-calibration", text=text)
        if counted and not least / _COUNT_MARGIN <= base <= most * _COUNT_MARGIN:
            text = (
                f"The {role} base peak of {base:,.0f} counts is outside the calibration's {least:,.0f} to "
                f"{most:,.0f}. Its error rates were not measured on such spectra."
            )
            yield Note(code="counts-outside-calibration", text=text)
    ratio = float(pairing.questioned.total[0, 0] / pairing.reference.total[0, 0])
    ratio = max(ratio, 1 / ratio)
    counted = context.questioned_has_counts and context.reference_has_counts
    if counted and ratio > _AMOUNT_MARGIN * calibration.amount_ratio:
        text = (
            f"The two sides differ {ratio:,.1f}-fold in total signal, and the calibration's injections of "
            f"one compound {calibration.amount_ratio:.1f}-fold at most. A spectrum changes with the amount "
            "injected, so errors of both kinds may be more frequent than measured."
        )
        yield Note(code="amounts-outside-calibration", text=text)


def _rule_notes(rule: CalibratedRule, parameters: CalibratedParameters, context: Context) -> Iterator[Note]:
    series = rule.calibration.series
    only_past = (
        f"the calibrated test excludes only past a tolerance of {rule.tolerance.of_ion:.0%} of an ion and "
        f"{rule.tolerance.of_base:.0%} of the base peak"
    )
    if context.calibration is None:
        text = (
            "The calibrated test used the shipped calibration, from public spectra of one NIST instrument, "
            "and not one fitted to this laboratory's."
        )
        yield Note(code="shipped-calibration", text=text)
    if rule.library:
        text = (
            f"With a library spectrum, {only_past}. The stated false-exclusion rate does not apply here: the "
            "test excludes about one in seven of MassBank's pairs of records of one compound."
        )
        yield Note(code="library-tolerance", text=text)
    elif rule.other_series and series.compounds:
        text = (
            f"Across series, {only_past}, checked on {series.compounds} compounds. It also associates more "
            f"readily: it did so in {series.nearest_associated or 0:.0%} of their comparisons with the most "
            "similar other compound."
        )
        yield Note(code="series-tolerance-fitted", text=text)
    elif rule.other_series:
        text = (
            f"Across series, {only_past}. The stated false-exclusion rate was not measured across series, "
            "and between unlike instruments it is far higher."
        )
        yield Note(code="series-tolerance-default", text=text)
    elif rule.noise_unknown:
        text = (
            f"With no replicates in counts to give the noise, {only_past}. On a noisier instrument, false "
            "exclusions may be more frequent than stated."
        )
        yield Note(code="noise-unknown", text=text)
    if 100 - parameters.confidence < rule.limits.measured_to:
        text = (
            f"The calibration can show false-exclusion rates down to {rule.limits.measured_to:.2g}% only. "
            f"The exclusion limit for {100 - parameters.confidence:.2g}% is extrapolated."
        )
        yield Note(code="limit-extrapolated", text=text)


def _why_no_ratio(rule: CalibratedRule, judged: Judged, outside: list[Note]) -> str | None:
    """Why no likelihood ratio is given, if the comparison is unlike those from which the ratio was calibrated."""
    if rule.other_series:
        return "it is calibrated within one series only"
    if rule.pairing.late_start.any():
        return "the two sides may not have been scanned over the same range"
    if rule.noise_unknown:
        return "the noise of these injections is unknown"
    if any(note.code in ("noisier-than-calibration", "amounts-outside-calibration") for note in outside):
        return "these spectra are outside the calibration"
    if judged.statistic[0] > rule.exclusion >= judged.tolerant[0]:
        return "the differences may be impurities or background, which the calibration did not vary"
    if judged.tolerant[0] > rule.exclusion and rule.limits.likelihood.log10_ratio(judged.statistic)[0] > 0:
        return "no two of the calibration's compounds are alike enough to weigh so small a difference"
    insensitive = judged.detection_limit[0] > SHARP_DETECTION_LIMIT or _why_insensitive(rule, judged)
    return "these spectra could hide a large difference" if insensitive else None

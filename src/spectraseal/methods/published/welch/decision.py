"""An unequal-variance t-test at every m/z (Bodnar Willard, Waddell Smith & McGuffin 2014)."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.errors import RefusedError
from spectraseal.methods.base import (
    INCONCLUSIVE,
    ComparisonTest,
    Confidence,
    Context,
    Explanation,
    Note,
    Outcome,
    Verdict,
    finite,
    require_counts,
)
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.published.student import p_value
from spectraseal.methods.published.welch.details import (
    HIGH_MASS,
    LEVELS,
    LOW_ABUNDANCE,
    DiscriminatingIons,
    LevelVerdict,
    TestedIons,
    WelchDetails,
)
from spectraseal.methods.published.welch.explanation import explain_welch
from spectraseal.methods.published.welch.statistics import Rounding, Side, TTest, detection_limits, summarise
from spectraseal.methods.wording import count, mz_list
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats, Ints

# Bodnar Willard 2014 could not reliably match or tell apart spectra whose largest ion was under this many counts.
WEAK_BASE_PEAK = 5000.0

_TOO_WEAK = "A base peak of {:,.0f} counts is under the limit of {:,.0f}, too weak for this test to decide."
_LOW_POWER = Note(
    code="low-power",
    text="With this much scatter, the t-test could pass an ion as large as the base peak that one "
    "side lacks altogether. Finding no difference says little here.",
)


class WelchParameters(Model):
    confidence: Confidence = 99.9
    sd: Literal["auto", "replicates", "model"] = "auto"  # auto: the noise model, where there is one
    df_rounding: Rounding = "down"
    weak_limit: float = Field(default=WEAK_BASE_PEAK, ge=0)  # counts at the base peak; 0 turns the rule off


class Welch(ComparisonTest[WelchParameters]):
    name = "welch"
    title = "t-test at every m/z"
    summary = (
        "The height of every ion is compared between the two spectra, against the scatter expected from "
        "repeated injections. One ion that differs by more than that makes the spectra distinguishable."
    )
    source = (
        "M. A. Bodnar Willard, R. Waddell Smith and V. L. McGuffin, Statistical approach to establish "
        "equivalence of unabbreviated mass spectra, Rapid Commun. Mass Spectrom. 2014, 28, 83–95"
    )
    publication = "peer-reviewed"
    parameters = WelchParameters
    uses_molecular_ion = True

    def uses_noise_model(self, parameters: WelchParameters, *, available: bool) -> bool:
        return parameters.sd == "model" or (parameters.sd == "auto" and available)

    def run(
        self, questioned: Floats, reference: Floats, parameters: WelchParameters, context: Context
    ) -> Outcome:
        model, first, second, test = self._prepare(questioned, reference, parameters, context)
        seen = (first.mean > 0) | (second.mean > 0)
        mz, m1, m2 = context.mz[seen], first.mean[seen], second.mean[seen]
        t, df = test.statistics(m1 - m2, first.variance[seen], second.variance[seen])
        limit, p = test.limits(df), p_value(t, df)
        failing = t / limit > 1
        weak = bool(_weak(first, second, parameters, context).item())
        counted = (context.questioned_has_counts, context.reference_has_counts)
        limits = detection_limits(test, first, second, model, counted)

        discriminating = tuple(mz[failing].tolist())
        failures = {
            level: int((t / replace(test, confidence=level).limits(df) > 1).sum()) for level in LEVELS
        }
        verdicts = {level: _verdict(number, weak) for level, number in failures.items()}
        details = WelchDetails(
            form="one-sample" if second.n == 1 else "two-sample",
            sd="replicates" if model is None else "model",
            n=(first.n, second.n),
            base_peaks=(float(first.base), float(second.base)),
            ions=TestedIons(
                mz=mz.tolist(),
                questioned=m1.tolist(),
                reference=m2.tolist(),
                questioned_sd=first.sd[seen].tolist(),
                reference_sd=second.sd[seen].tolist(),
                t=[finite(value) for value in t],
                df=df.tolist(),
                limit=limit.tolist(),
                p=p.tolist(),
            ),
            levels=[
                LevelVerdict(confidence=level, verdict=verdicts[level], discriminating_ions=failures[level])
                for level in LEVELS
            ],
            lowest_associating=min((c for c in LEVELS if verdicts[c] == "indistinguishable"), default=None),
            highest_discriminating=max((c for c in LEVELS if verdicts[c] == "distinguishable"), default=None),
            p_range=(float(p.min()), float(p.max())),
            discriminating=_character(mz[failing], np.maximum(m1, m2)[failing], context),
            detection_limit={"questioned": limits[0], "reference": limits[1]},
        )

        reason = _reason(discriminating, len(mz), parameters)
        if weak:
            least = min(float(side.base) for side, has in zip((first, second), counted, strict=True) if has)
            reason = _TOO_WEAK.format(least, parameters.weak_limit)
        powerless = not discriminating and any(
            limit.percent is None or limit.percent > 100 for limit in limits
        )
        return Outcome(
            test=self.name,
            verdict=_verdict(len(discriminating), weak),
            reason=reason,
            discriminating_mz=discriminating,
            statistic=finite((t / limit).max()),
            details=details.to_json(),
            notes=(_LOW_POWER,) * powerless,
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: WelchParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        _, first, second, test = self._prepare(questioned, reference, parameters, context)
        largest = test.largest_ratios(first, second)
        weak = _weak(first, second, parameters, context)
        return np.where(weak, INCONCLUSIVE, largest > 1).astype(np.int8), largest

    def explain(self, outcome: Outcome, parameters: WelchParameters) -> Explanation:
        return explain_welch(outcome, parameters.confidence, parameters.df_rounding)

    def _prepare(
        self, questioned: Floats, reference: Floats, parameters: WelchParameters, context: Context
    ) -> tuple[NoiseModel | None, Side, Side, TTest]:
        n1, n2 = questioned.shape[-2], reference.shape[-2]
        library = n2 == 1 and not context.reference_has_counts
        model = None
        if self.uses_noise_model(parameters, available=context.noise_model is not None):
            if (model := context.noise_model) is None:
                raise RefusedError(
                    "The welch test is set to sd=model, but there is no noise model. Give one."
                )
            require_counts(n2, context)
        elif n1 < 2 or (n2 < 2 and not library):
            remedy = (
                "Add replicates, give a noise model, or choose the tolerance test."
                if context.questioned_has_counts
                else "Add replicates. No noise model can stand in for them, because the questioned spectrum "
                "is scaled and has no counts. Or choose the tolerance test."
            )
            raise RefusedError(
                "The welch test needs a standard deviation, and a single injection gives none: there are "
                f"{n1} questioned and {n2} reference. {remedy}"
            )
        first, second = summarise(questioned, model), summarise(reference, None if library else model)
        return model, first, second, TTest(first.n, second.n, parameters.confidence, parameters.df_rounding)


def _weak(first: Side, second: Side, parameters: WelchParameters, context: Context) -> NDArray[np.bool_]:
    return np.asarray(
        np.logical_or.outer(
            (first.base < parameters.weak_limit) & context.questioned_has_counts,
            (second.base < parameters.weak_limit) & context.reference_has_counts,
        )
    )


def _verdict(failures: int, weak: bool) -> Verdict:
    return "inconclusive" if weak else "distinguishable" if failures else "indistinguishable"


def _character(mz: Ints, size: Floats, context: Context) -> DiscriminatingIons | None:
    """What kind of ions tell the spectra apart. Each ion's `size` is that on the side where it is larger."""
    if not mz.size:
        return None
    compared = context.molecular_ion is not None and context.molecular_ion in context.mz
    return DiscriminatingIons(
        even_share=float(np.mean(mz % 2 == 0)),
        low_abundance_share=float(np.mean(size <= LOW_ABUNDANCE)),
        high_mass_share=float(np.mean(mz >= HIGH_MASS)),
        molecular_ion=context.molecular_ion in mz.tolist() if compared else None,
    )


def _reason(discriminating: tuple[int, ...], ions: int, parameters: WelchParameters) -> str:
    level = f"at {parameters.confidence:g}% confidence"
    if not discriminating:
        return f"None of the {count(ions, 'ion')} differs {level}."
    verb = "differs" if len(discriminating) == 1 else "differ"
    return f"{len(discriminating)} of {count(ions, 'ion')} {verb} {level}: {mz_list(discriminating)}."

"""The 10% rule, a laboratory procedure described in Bodnar Willard's dissertation (1.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.methods.base import (
    DISTINGUISHABLE,
    INCONCLUSIVE,
    INDISTINGUISHABLE,
    ROUNDING,
    VERDICTS,
    ComparisonTest,
    Context,
    Explanation,
    Note,
    Outcome,
    Plot,
    Series,
    Table,
    relative_mean,
)
from spectraseal.methods.matching.rmp import present_ions
from spectraseal.methods.wording import mz_list
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats

Flags = NDArray[np.bool_]


class TenPercentParameters(Model):
    limit: float = Field(default=10.0, gt=1, lt=100)  # percent of the base peak


class _CheckedIons(Model):
    mz: list[int]
    questioned: list[float]  # as shares of the largest ion
    reference: list[float]


class _TenPercentDetails(Model):
    ions: _CheckedIons
    missing_mz: list[int]
    extra_mz: list[int]
    molecular_ion_present: bool | None  # None if it was not checked
    in_blank: bool | None


@dataclass(frozen=True)
class _IonsSeen:
    """What the rule sees in each side of a stack."""

    size: Floats  # relative to the base peak
    major: Flags  # above the limit
    present: Flags
    floor: Floats  # the instrument threshold relative to the base peak; 0 for scaled spectra

    @classmethod
    def of(
        cls, stack: Floats, has_counts: bool, parameters: TenPercentParameters, context: Context
    ) -> "_IonsSeen":
        mean, size = stack.mean(axis=1), relative_mean(stack)
        threshold = context.threshold if has_counts else 0.0
        major = size > parameters.limit / 100 + ROUNDING
        return cls(size, major, present_ions(mean, threshold), threshold / mean.max(axis=1))


class TenPercent(ComparisonTest[TenPercentParameters]):
    name = "ten-percent"
    title = "10% rule"
    summary = (
        "Every ion above 10% of the base peak in either spectrum must be present in the other. The molecular "
        "ion must be present where it is expected, and the peak must not be in the blank."
    )
    source = (
        "A laboratory procedure described in M. A. Bodnar Willard, Development and application of a statistical "
        "approach to establish equivalence of unabbreviated mass spectra, dissertation, Michigan State "
        "University, 2013, section 1.1"
    )
    publication = "not peer-reviewed"
    parameters = TenPercentParameters
    uses_molecular_ion = True

    def run(
        self, questioned: Floats, reference: Floats, parameters: TenPercentParameters, context: Context
    ) -> Outcome:
        first, second = _sides(questioned[None], reference[None], parameters, context)
        missing = context.mz[(second.major & ~first.present)[0]].tolist()
        extra = context.mz[(first.major & ~second.present)[0]].tolist()
        expected, lacking, hidden = (bool(flags.item()) for flags in _molecular_ion(first, second, context))
        codes, failures = _decide(first, second, parameters, context)
        failing = sorted({*missing, *extra, *([context.molecular_ion] if lacking and not hidden else [])})

        limit = f"{parameters.limit:g}%"
        faults = [f"The questioned spectrum lacks {mz_list(missing)}."] if missing else []
        faults += [f"It has {mz_list(extra)}, which the reference lacks."] if extra and missing else []
        faults += [f"The reference lacks {mz_list(extra)}."] if extra and not missing else []
        faults += [f"The molecular ion, m/z {context.molecular_ion}, is missing."] if lacking else []
        reason = " ".join(faults) or f"Every ion above {limit} in either spectrum is present in the other."
        if _too_weak(first, second, parameters).item():
            reason = (
                f"A spectrum is too weak: an ion at {limit} of its base peak would be under the threshold."
            )
        elif codes.item() == INCONCLUSIVE:
            cause = "The peak is also in the blank." if context.in_blank else ""
            reason = cause or "The questioned spectrum is too weak to show the molecular ion."
        notes = []
        if context.in_blank is None:
            notes.append(
                Note(code="blank-unchecked", text="The 10% rule asks for a blank, and none was checked.")
            )
        if not expected:
            cause = "none was given" if context.molecular_ion is None else "the reference does not show it"
            text = f"The 10% rule did not check the molecular ion, because {cause}."
            notes.append(Note(code="molecular-ion-unchecked", text=text))
        shown = (first.major | second.major)[0] | ((context.mz == context.molecular_ion) & expected)
        ions = _CheckedIons(
            mz=context.mz[shown].tolist(),
            questioned=first.size[0, shown].tolist(),
            reference=second.size[0, shown].tolist(),
        )
        return Outcome(
            test=self.name,
            verdict=VERDICTS[codes.item()],
            reason=reason,
            discriminating_mz=tuple(failing),
            statistic=failures.item(),
            details=_TenPercentDetails(
                ions=ions,
                missing_mz=missing,
                extra_mz=extra,
                molecular_ion_present=not lacking if expected else None,
                in_blank=context.in_blank,
            ).to_json(),
            notes=tuple(notes),
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: TenPercentParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        return _decide(*_sides(questioned, reference, parameters, context), parameters, context)

    def explain(self, outcome: Outcome, parameters: TenPercentParameters) -> Explanation:
        limit = f"{parameters.limit:g}%"
        setting = f"every ion above {limit} of the base peak is present on both sides"
        meaning = (
            "An ion is present if it is above 1% of the base peak and above the instrument threshold. The rule "
            "does not compare heights and has no confidence level, so compounds with the same fragments pass it."
        )
        if not outcome.details:
            return Explanation(setting, meaning, ())
        details = _TenPercentDetails.model_validate(outcome.details)
        facts = (
            (
                "Missing from the questioned spectrum",
                mz_list(details.missing_mz) if details.missing_mz else "none",
            ),
            ("Extra in the questioned spectrum", mz_list(details.extra_mz) if details.extra_mz else "none"),
            (
                "Molecular ion",
                {True: "present", False: "missing", None: "not checked"}[details.molecular_ion_present],
            ),
            ("Peak in the blank", {True: "yes", False: "no", None: "not checked"}[details.in_blank]),
        )
        mz = details.ions.mz
        first, second = (
            [100 * size for size in side] for side in (details.ions.questioned, details.ions.reference)
        )
        marked = [row for row, ion in enumerate(mz) if ion in outcome.discriminating_mz]
        x = tuple(map(float, mz))
        tips = tuple(first[row] if first[row] > second[row] else -second[row] for row in marked)
        series = (
            Series("Questioned", x, tuple(first), "sticks"),
            Series("Reference", x, tuple(-size for size in second), "sticks"),
            Series("On one side only", tuple(x[row] for row in marked), tips, "marked"),
        )
        plot = Plot(
            caption=f"The ions above {limit} on either side: questioned upwards, reference downwards.",
            x_label="m/z",
            x_quantity="mz",
            y_label="% of the base peak",
            series=series if marked else series[:2],
            y_lines=((parameters.limit, limit), (-parameters.limit, limit)),
        )
        rows = tuple(
            (str(ion), f"{first[row]:.1f}", f"{second[row]:.1f}", "fails" if row in marked else "passes")
            for row, ion in enumerate(mz)
        )
        header = ("m/z", "Questioned", "Reference", "Result")
        table = Table("The ions checked, in percent of the base peak", header, rows, frozenset(marked))
        return Explanation(setting, meaning, facts, (plot,), (table,))


def _sides(
    questioned: Floats, reference: Floats, parameters: TenPercentParameters, context: Context
) -> tuple[_IonsSeen, _IonsSeen]:
    return (
        _IonsSeen.of(questioned, context.questioned_has_counts, parameters, context),
        _IonsSeen.of(reference, context.reference_has_counts, parameters, context),
    )


def _too_weak(first: _IonsSeen, second: _IonsSeen, parameters: TenPercentParameters) -> Flags:
    return np.asarray(np.maximum.outer(first.floor, second.floor) >= parameters.limit / 100)


def _molecular_ion(first: _IonsSeen, second: _IonsSeen, context: Context) -> tuple[Flags, Flags, Flags]:
    """For each pair: whether the molecular ion is expected, whether it is lacking, and whether it was too small to see.

    The molecular ion is that of the unbroken molecule. It is often under 1% of the largest ion, so it counts as
    present if it merely passes the instrument's threshold.
    """
    column = context.mz == context.molecular_ion
    observed, wanted = first.size[:, column].sum(axis=1), second.size[:, column].sum(axis=1)
    expected = wanted > second.floor
    lacking = np.logical_and.outer(observed <= first.floor, expected)
    return expected, lacking, lacking & np.greater_equal.outer(first.floor, wanted)


def _decide(
    first: _IonsSeen, second: _IonsSeen, parameters: TenPercentParameters, context: Context
) -> tuple[NDArray[np.int8], Floats]:
    """Verdict codes, and the number of ions above the limit that the other side lacks."""
    one_sided = (~first.present).astype(float) @ second.major.T + first.major.astype(
        float
    ) @ ~second.present.T
    _, lacking, hidden = _molecular_ion(first, second, context)
    cases = [
        _too_weak(first, second, parameters),
        (one_sided > 0) | (lacking & ~hidden),
        hidden | bool(context.in_blank),
    ]
    codes = np.select(cases, [INCONCLUSIVE, DISTINGUISHABLE, INCONCLUSIVE], INDISTINGUISHABLE)
    return codes.astype(np.int8), one_sided

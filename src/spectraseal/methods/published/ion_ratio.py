"""Tolerance windows on a few ions' relative abundances (Samokhin & Revelsky, after 2002/657/EC)."""

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.errors import RefusedError
from spectraseal.methods.base import (
    INCONCLUSIVE,
    ComparisonTest,
    Context,
    Explanation,
    MzList,
    Outcome,
    Plot,
    Series,
    Table,
    relative_mean,
)
from spectraseal.methods.wording import count, mz_list
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats, Ints

_EDGE = 1e-9  # a value typed exactly on a limit stays on it

# How far an ion may be from its expected size, as a share of that size. An ion above 50% of the largest ion may
# be off by 10%, and so on. The figures are Samokhin's, after European Commission Decision 2002/657/EC.
_SIZE_BANDS = (0.5, 0.2, 0.1)
_BAND_TOLERANCES = (0.10, 0.15, 0.20)
_SMALL_ION_TOLERANCE = 0.50


class IonRatioParameters(Model):
    ions: int = Field(default=4, ge=2, le=100)  # the reference's largest: its base peak and three more
    mz: MzList = ()  # named ions, checked instead of the largest


class _IonRatios(Model):
    """Parallel lists. Sizes are shares of the largest ion, and a tolerance is a share of the reference's size."""

    mz: list[int]
    questioned: list[float]
    reference: list[float]
    tolerance: list[float]


class IonRatio(ComparisonTest[IonRatioParameters]):
    name = "ion-ratio"
    title = "ion-ratio windows"
    summary = (
        "A few ions of the reference are chosen. Each must have the same height in the questioned spectrum, "
        "relative to the base peak, within a fixed tolerance."
    )
    source = "The tolerances of Commission Decision 2002/657/EC, as given in Samokhin and Revelsky's slides"
    publication = "not peer-reviewed"
    parameters = IonRatioParameters

    def run(
        self, questioned: Floats, reference: Floats, parameters: IonRatioParameters, context: Context
    ) -> Outcome:
        first, second = relative_mean(questioned), relative_mean(reference)
        columns = np.sort(_columns(second, parameters, context.mz))
        mz, observed, expected = context.mz[columns], first[columns], second[columns]
        if not expected.all():
            reason = (
                f"The reference lacks {mz_list(mz[expected == 0].tolist())}, so there is no ratio to check."
            )
            if not parameters.mz:
                reason = f"The reference has fewer than the {parameters.ions} ions that the test checks."
            return Outcome(test=self.name, verdict="inconclusive", reason=reason)
        used = _window_used(observed, expected)
        outside = tuple(mz[used > 1 + _EDGE].tolist())
        reason = f"All {count(len(mz), 'ion')} checked are within tolerance ({mz_list(mz.tolist())})."
        if outside:
            reason = f"Outside tolerance: {mz_list(outside)}, of {count(len(mz), 'ion')} checked."
        ions = _IonRatios(
            mz=mz.tolist(),
            questioned=observed.tolist(),
            reference=expected.tolist(),
            tolerance=_tolerance(expected).tolist(),
        )
        return Outcome(
            test=self.name,
            verdict="distinguishable" if outside else "indistinguishable",
            reason=reason,
            discriminating_mz=outside,
            statistic=float(used.max()),
            details={"ions": ions.to_json()},
        )

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: IonRatioParameters, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        first, second = relative_mean(questioned), relative_mean(reference)
        columns = _columns(second, parameters, context.mz)
        expected = np.take_along_axis(second, columns, axis=1)
        usable = expected.all(axis=1)
        used = _window_used(first[:, columns], np.where(expected > 0, expected, 1.0)).max(axis=2)
        return np.where(usable, used > 1 + _EDGE, INCONCLUSIVE).astype(np.int8), np.where(
            usable, used, np.inf
        )

    def explain(self, outcome: Outcome, parameters: IonRatioParameters) -> Explanation:
        which = mz_list(parameters.mz) if parameters.mz else f"the reference's {parameters.ions} largest ions"
        setting = f"tolerance windows on {which}"
        meaning = (
            "The relative tolerance is 10% for an ion above 50% of the base peak, 15% above 20%, 20% above 10%, "
            "and 50% for the rest. The windows are a convention with no confidence level, and no other "
            "ion is looked at."
        )
        if not outcome.details:
            return Explanation(setting, meaning, ())
        ions = _IonRatios.model_validate(outcome.details["ions"])
        listed = list(zip(ions.mz, ions.questioned, ions.reference, ions.tolerance, strict=True))
        fails = [mz in outcome.discriminating_mz for mz in ions.mz]
        rows = tuple(
            (
                str(mz),
                f"{100 * q:.2f}",
                f"{100 * r:.2f}",
                f"{100 * r * (1 - w):.2f} to {100 * r * (1 + w):.2f}",
                word,
            )
            for (mz, q, r, w), word in zip(
                listed, ("outside" if failed else "within" for failed in fails), strict=True
            )
        )
        header = ("m/z", "Questioned", "Reference", "Window", "Result")
        marked = frozenset(row for row, failed in enumerate(fails) if failed)
        shifts = [(q - r) / (r * w) for _, q, r, w in listed]

        def series(label: str, failed: bool) -> Series:
            kept = [row for row in range(len(listed)) if fails[row] == failed]
            x, y = tuple(float(ions.mz[row]) for row in kept), tuple(shifts[row] for row in kept)
            return Series(label, x, y, "marked" if failed else "points")

        plot = Plot(
            caption="Each ion's difference from the reference, in units of its tolerance.",
            x_label="m/z",
            x_quantity="mz",
            y_label="Difference / tolerance",
            series=tuple(points for points in (series("Within", False), series("Outside", True)) if points.x),
            y_lines=((1.0, "upper limit"), (-1.0, "lower limit")),
        )
        facts = (("Ions checked", str(len(listed))), ("Outside tolerance", str(len(marked))))
        table = Table("Relative abundances, in percent of the base peak", header, rows, marked)
        return Explanation(setting, meaning, facts, (plot,), (table,))


def _columns(reference: Floats, parameters: IonRatioParameters, mz: Ints) -> Ints:
    """The columns to check, for one reference or a stack. Among equal ions the lower m/z comes first."""
    if not parameters.mz:
        return np.argsort(-reference, axis=-1, kind="stable")[..., : parameters.ions]
    if beyond := [ion for ion in parameters.mz if ion not in mz]:
        raise RefusedError(
            f"The ion-ratio test names {mz_list(beyond)}, outside the compared m/z {mz[0]}-{mz[-1]}. "
            "Name other ions, or widen the range."
        )
    return np.broadcast_to(np.searchsorted(mz, parameters.mz), (*reference.shape[:-1], len(parameters.mz)))


def _tolerance(expected: Floats) -> Floats:
    return np.select(
        [expected > limit + _EDGE for limit in _SIZE_BANDS], _BAND_TOLERANCES, _SMALL_ION_TOLERANCE
    )


def _window_used(observed: Floats, expected: Floats) -> Floats:
    return np.asarray(np.abs(observed - expected) / (expected * _tolerance(expected)))

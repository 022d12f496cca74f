"""The retention-time check: the three rules of Bodnar Willard's dissertation, and two corrections before them.

Times can be taken relative to an internal standard, which takes out the run's own drift. And an overloaded
peak moves with the amount, so a difference that the two peaks' sizes and shapes explain is not held against them.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from operator import attrgetter
from statistics import fmean
from typing import Literal, NamedTuple, Self

from pydantic import Field, model_validator

from spectraseal.methods.time_scale import shares_a_peak
from spectraseal.model import Model
from spectraseal.spectra.acquisition import names_differ
from spectraseal.spectra.spectrum import Fit, Landmark, Spectrum

# These three were read from the seven standards of the etizolam sequence, which span a tenfold range of amounts.
_SKEWED = 1.25  # the wider half of a peak's width over the narrower, from which the peak counts as skewed
SKEWED_REACH = 1.5  # widths at half height by which a skewed peak may lie from a trace of its compound
_EVEN_REACH = 0.5  # the same for a symmetric peak

# The standard rule, as shares of the time. It is from Bodnar Willard's dissertation.
_EARLY_MINUTES, _EARLY_WINDOW, _LATE_WINDOW = 3.0, 0.02, 0.01

_TIME = attrgetter("time")


class InternalStandard(Model):
    """The compound that is added to every vial. Its peak is the largest one near `time` with that base peak."""

    time: float = Field(gt=0)  # minutes
    base_mz: int | None = Field(default=None, ge=1)
    window: float = Field(default=0.2, gt=0)  # minutes either side
    name: str = ""

    def time_in(self, landmarks: Sequence[Landmark]) -> float | None:
        time, window, base_mz = self.time, self.window, self.base_mz
        # The peaks are in order of time, and this is asked for every run of every standard in each comparison.
        first, stop = (bisect_left(landmarks, time + reach * window, key=_TIME) for reach in (-2, 2))
        near = [
            peak
            for peak in landmarks[first:stop]
            if abs(peak.time - time) <= window and base_mz in (None, peak.base_mz)
        ]
        return max(near, key=lambda peak: peak.height).time if near else None

    def describe(self) -> str:
        ion = f"m/z {self.base_mz} " if self.base_mz else ""
        return f"{self.name or 'the internal standard'} ({ion}near {self.time:g} min)"


class RetentionRule(Model):
    """`standard` is 2% up to 3 minutes and 1% after. The other two rules take a tolerance, either way."""

    rule: Literal["standard", "percent", "minutes"] = "standard"
    tolerance: float | None = Field(default=None, gt=0, le=100)
    internal_standard: InternalStandard | None = None  # times are then taken relative to its peak in each run
    amount: bool = True  # allow for a peak that moves with the amount; this needs fitted peaks on both sides

    @model_validator(mode="after")
    def _tolerance_fits(self) -> Self:
        if (self.rule == "standard") != (self.tolerance is None):
            raise ValueError("the percent and minutes rules take a tolerance, and the standard rule does not")
        return self

    def window(self, time: float) -> float:
        """The minutes allowed either side of a reference at `time`."""
        if self.tolerance is None:
            return time * (_EARLY_WINDOW if time <= _EARLY_MINUTES else _LATE_WINDOW)
        return self.tolerance if self.rule == "minutes" else time * self.tolerance / 100

    def describe(self) -> str:
        words = "within 2% up to 3 min and 1% after"
        if self.tolerance is not None:
            words = f"within {self.tolerance:g}{' min' if self.rule == 'minutes' else '%'}"
        if self.internal_standard is not None:
            words += f", relative to {self.internal_standard.describe()}"
        return words if self.amount else f"{words}, with no allowance for the amount"


class RetentionCheck(Model):
    """Times are the sides' means as measured, in minutes."""

    passed: bool | None  # None where the check could not be made
    questioned: float | None = None
    reference: float | None = None
    window: float | None = None
    text: str
    # What is taken off `questioned - reference` before it is held to the window. None where it does not apply.
    drift: float | None = None  # by the internal standard
    amount_shift: float | None = None


def compare_retention(
    questioned: Sequence[Spectrum],
    reference: Sequence[Spectrum],
    rule: RetentionRule,
    *,
    same_instrument: bool = True,
) -> RetentionCheck:
    """`check_retention`, after the corrections that the rule asks for.

    Times from different GC methods exclude nothing. They count as agreeing only where a second peak, such as an
    internal standard, shows that the two methods give the same times.
    """
    check = _corrected(questioned, reference, rule, same_instrument=same_instrument)
    pairs = [(ours, theirs) for ours in questioned for theirs in reference]
    named = ((ours.acquisition.method, theirs.acquisition.method) for ours, theirs in pairs)
    methods = next((pair for pair in named if names_differ(*pair)), None)
    if methods is None or check.passed is None:
        return check
    if check.passed and all(shares_a_peak(ours.landmarks, theirs) for ours, theirs in pairs):
        return check
    text = (
        f"The files name different GC methods ({methods[0]} and {methods[1]}), so their retention times cannot "
        f"be compared ({_figures(check)})."
    )
    return check.model_copy(update={"passed": None, "text": text})


def _corrected(
    questioned: Sequence[Spectrum],
    reference: Sequence[Spectrum],
    rule: RetentionRule,
    *,
    same_instrument: bool,
) -> RetentionCheck:
    spectra, split = [*questioned, *reference], len(questioned)
    stated = [spectrum.retention_time for spectrum in spectra]
    measured = levelled = [time for time in stated if time is not None]
    marker, fits = rule.internal_standard, [spectrum.fit for spectrum in spectra if spectrum.fit is not None]
    markers = [marker.time_in(spectrum.landmarks) for spectrum in spectra] if marker else []
    by_amount = rule.amount and len(fits) == len(spectra)
    comparable = same_instrument and 0 < split < len(measured) == len(stated)
    if not comparable or None in markers or not (marker or by_amount):
        plain = check_retention(stated[:split], stated[split:], rule, same_instrument=same_instrument)
        if comparable and marker:
            text = _no_marker(marker, spectra[markers.index(None)])
            return plain.model_copy(update={"passed": None, "text": text})
        return plain
    if marker is not None:
        levelled = _levelled(measured, [time or 0.0 for time in markers], split)
    moved = _at_one_amount(levelled, fits, split) if by_amount else levelled
    as_measured, as_levelled, as_moved = (
        fmean(times[:split]) - fmean(times[split:]) for times in (measured, levelled, moved)
    )
    corrected = RetentionCheck(
        passed=None,
        questioned=fmean(measured[:split]),
        reference=fmean(measured[split:]),
        window=rule.window(fmean(moved[split:])),
        text="",
        drift=None if marker is None else as_measured - as_levelled,
        amount_shift=as_levelled - as_moved if by_amount else None,
    )
    passed, text = _judge(moved[:split], moved[split:], rule, _figures(corrected))
    return corrected.model_copy(update={"passed": passed, "text": text})


def check_retention(
    questioned: Sequence[float | None],
    reference: Sequence[float | None],
    rule: RetentionRule,
    *,
    same_instrument: bool = True,
) -> RetentionCheck:
    """Hold times, as they are given, to the rule's window."""
    q, r = ([time for time in side if time is not None] for side in (questioned, reference))
    for name, known, given in (("questioned", q, questioned), ("reference", r, reference)):
        if not known or len(known) < len(given):
            text = f"Retention times could not be compared, because a {name} spectrum states none."
            return RetentionCheck(passed=None, text=text)
    check = RetentionCheck(
        passed=None, questioned=fmean(q), reference=fmean(r), window=rule.window(fmean(r)), text=""
    )
    passed, text = None, f"Retention times from different instruments cannot be compared ({_figures(check)})."
    if same_instrument:
        passed, text = _judge(q, r, rule, _figures(check))
    return check.model_copy(update={"passed": passed, "text": text})


class Expectation(NamedTuple):
    """Where to look for a reference in another run."""

    rule: RetentionRule
    time: float  # in minutes, or as a multiple of the internal standard's time if the rule has one
    room: float  # the minutes by which the amount can move its peak

    @classmethod
    def of(cls, rule: RetentionRule, reference: Sequence[Spectrum]) -> "Expectation | None":
        """None where the reference states no time, or one of its runs lacks the internal standard."""
        marker, times = rule.internal_standard, []
        for spectrum in reference:
            unit = 1.0 if marker is None else marker.time_in(spectrum.landmarks)
            if spectrum.retention_time is None or not unit:
                return None
            times.append(spectrum.retention_time / unit)
        widths = [spectrum.fit.width for spectrum in reference if spectrum.fit is not None and rule.amount]
        return cls(rule, fmean(times), SKEWED_REACH * max(widths, default=0.0))

    def place(self, unit: float) -> tuple[float, float]:
        """A time, and the minutes either side of it. `unit` is the internal standard's time in that run, or 1."""
        return self.time * unit, self.rule.window(self.time * unit) + self.room


def _judge(
    questioned: Sequence[float], reference: Sequence[float], rule: RetentionRule, figures: str
) -> tuple[bool | None, str]:
    """Hold each injection to the window around the reference's mean, so that no stray one hides in a mean."""
    centre = fmean(reference)
    window = rule.window(centre) + 1e-9
    inside, steady = ([abs(time - centre) <= window for time in side] for side in (questioned, reference))
    if not all(steady):
        return None, f"The reference's own retention times scatter beyond the window ({figures})."
    if any(inside) and not all(inside):
        return (
            None,
            f"Some questioned injections are inside the retention window and some outside ({figures}).",
        )
    return all(inside), f"The retention times {'agree' if all(inside) else 'differ'}: {figures}."


def _figures(check: RetentionCheck) -> str:
    allowed = []
    if check.drift is not None:
        allowed.append(f"{round(check.drift, 3) + 0:+.3f} min for the internal standard's drift")
    if check.amount_shift is not None and round(check.amount_shift, 3):
        allowed.append(f"{check.amount_shift:+.3f} min for the amount injected")
    figures = (
        f"{check.questioned:.3f} min against the reference's {check.reference:.3f} ± {check.window:.3f} min"
    )
    return f"{figures}, allowing {' and '.join(allowed)}" if allowed else figures


def _no_marker(marker: InternalStandard, spectrum: Spectrum) -> str:
    name = spectrum.name or "a spectrum"
    cause = (
        f"the run of {name} has no such peak. Check that it was added, and the injection"
        if spectrum.landmarks
        else f"{name} was not taken from a whole run. Give the runs, as FILE@TIME"
    )
    return f"Retention times could not be taken relative to {marker.describe()}, because {cause}."


def _levelled(times: Sequence[float], markers: Sequence[float], split: int) -> list[float]:
    """As if the internal standard had come at the reference's mean time in every run."""
    usual = fmean(markers[split:])
    return [time * usual / marker for time, marker in zip(times, markers, strict=True)]


def _at_one_amount(times: Sequence[float], fits: Sequence[Fit], split: int) -> list[float]:
    """Each time moved toward that of the reference nearest in size, as far as its own size could explain."""
    sizes = [math.log(max(fit.area, 1e-30)) for fit in fits]
    questioned = fmean(sizes[:split])
    anchor = min(range(split, len(fits)), key=lambda i: abs(sizes[i] - questioned))
    moved = []
    for time, fit in zip(times, fits, strict=True):
        earliest, latest = _reach(fit, fits[anchor])
        moved.append(time - min(max(time - times[anchor], earliest), latest))
    return moved


def _reach(fit: Fit, other: Fit) -> tuple[float, float]:
    """The least and the most minutes by which a peak can follow another of its compound, by amount alone.

    A peak that fronts is overloading the column, and comes later as it grows. One that tails comes earlier.
    """
    if fit.area < other.area:
        earliest, latest = _reach(other, fit)
        return -latest, -earliest
    span = fit.width * (1 - other.area / max(fit.area, 1e-30))
    if fit.tailing < 1 / _SKEWED:
        return 0.0, SKEWED_REACH * span
    if fit.tailing > _SKEWED:
        return -SKEWED_REACH * span, 0.0
    return -_EVEN_REACH * span, _EVEN_REACH * span

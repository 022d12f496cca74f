"""A standard that no component matches: is it not detected, or is the question open?

"Not detected" needs evidence that the instrument was looking, and comes with a limit. "Inconclusive" needs a
failure of that evidence, or something that resembles the standard and that nothing else explains. A neighbouring
peak that is another compound only raises the limit.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from spectraseal.methods import wording
from spectraseal.methods.gross import spectra_plainly_differ
from spectraseal.methods.survey.ceiling import MAIN_IONS, Ceiling, Window, Windows
from spectraseal.methods.survey.contests import BETTER_FIT
from spectraseal.methods.survey.coverage import Blind, Coverage
from spectraseal.methods.survey.results import Finding, Remedy
from spectraseal.methods.survey.searched_run import ReferenceStack
from spectraseal.methods.survey.targets import Attempt, Target
from spectraseal.methods.time_scale import on_one_day
from spectraseal.spectra.nominal import among
from spectraseal.spectra.spectrum import Floats

# Cosines of root abundances, chosen on the first half of the etizolam sequence.
_CLOSELY = 0.9
_BROADLY = 0.8  # allows for another instrument, or for a part of the spectrum
# How far from its time a spectrum closely like the standard's may be the standard. These are conventions.
_DRIFT = 2.0  # windows
_SHIFT = 0.1  # of its time, where the column may have been trimmed since the standard was run
_RAISED = 4.0  # times the limit of a quiet stretch, from which a neighbour is said to have raised it
_USELESS = 0.5  # where the background alone could hide this share of the standard, the run shows nothing
_TAIL = 6.0  # widths at half height over which a large peak still adds to its ions

_NO_MARKER = (
    "The internal standard is missing from this run or from the standard's, so an injection may have failed."
)


@dataclass(frozen=True, slots=True)
class KnownPeak:
    """What a component is known to be."""

    name: str
    # That compound's own spectrum, binned. With none, another compound could be merged into the peak unseen.
    spectrum: Floats | None = None
    statistic: float | None = None  # of the comparison by which a standard matched it


def conclude_absences(absences: Sequence["Absence"], coverage: Coverage | None) -> list[Finding]:
    """The finding of each standard. The limits of those that the run may lack are worked out together."""
    opened = [absence.finding_or_window() for absence in absences]
    windows = [window for window in opened if isinstance(window, Window)]
    ceilings = iter(
        Windows(coverage.searched, coverage.noise, windows).ceilings() if coverage and windows else ()
    )
    return [
        absence.finding_under(next(ceilings)) if isinstance(first, Window) else first
        for absence, first in zip(absences, opened, strict=True)
    ]


class Absence:
    """`explained` holds the components that are other compounds, by their numbers."""

    def __init__(
        self,
        target: Target,
        coverage: Coverage | None,
        explained: Mapping[int, KnownPeak],
        *,
        marker_missing: bool,
    ) -> None:
        self.target, self.explained = target, explained
        self.coverage = coverage  # None for a run with no signal
        self.marker_missing = marker_missing  # the run lacks its internal standard
        centre, span = self._place = target.place or (0.0, 0.0)
        # The minutes in which the standard's top could lie. An overloaded peak can be in time outside the usual.
        self._start, self._end = centre - span, centre + span
        for attempt in target.attempts:
            if attempt.retention.passed:
                self._start = min(self._start, attempt.component.time)
                self._end = max(self._end, attempt.component.time)

    def finding_or_window(self) -> Finding | Window:
        """An inconclusive finding, or else the window whose traces must decide."""
        target, start, end = self.target, self._start, self._end
        if target.place is None and target.standard.time is None:
            reason = "The standard states no retention time."
            return target.finding("not-covered", reason, blind="no-time", remedy="standard-as-run")
        if target.place is None:
            return target.finding("internal-standard", _NO_MARKER, remedy="inject-again")
        if self.coverage is None:
            reason = "The run has no signal."
            return target.finding("not-covered", reason, blind="no-signal", remedy="inject-again")
        scanned = self.coverage.scanned(target.ions, start, end)
        if isinstance(scanned, Blind):
            reason = f"The run cannot show a peak {_between(start, end)}: {scanned.words}."
            remedy: Remedy = "inject-again" if scanned.kind == "scans-missing" else "full-scan"
            return target.finding("not-covered", reason, blind=scanned.kind, remedy=remedy)
        resemblance = next(self._resemblances(), None) if target.alike else None
        if resemblance := resemblance or self._with_ions_unscanned():
            return resemblance
        if target.time_scale == "likely":  # the compound could then be anywhere in the run
            start, end = target.searched.scan_times[0], target.searched.scan_times[-1]
        return Window(scanned, start, end)

    def finding_under(self, ceiling: Ceiling) -> Finding:
        return self._obstacle(ceiling) or self._not_detected(ceiling)

    def _resemblances(self) -> Iterator[Finding]:
        """A finding for each component that is like the standard, and that nothing else explains."""
        target = self.target
        for attempt in target.attempts:
            if attempt.retention.passed is not False and not self._is_another_compound(attempt):
                yield self._undecided(attempt)
        least = _CLOSELY if target.time_scale == "same" else _BROADLY
        for number in target.resembling(least, self._drift):
            if self._is_known(number):
                continue
            attempt = target.attempt(number)
            # A clipped peak is distorted, and is also the peak that moves furthest.
            distorted = attempt.component.saturated and not self._plainly_differs(attempt)
            if target.time_scale != "same" or distorted or not attempt.spectrum_differs:
                reason = f"A spectrum like the standard's lies outside its window, at {attempt.component.time:.3f} min."
                yield target.finding(
                    "undecided",
                    reason,
                    None if attempt.spectrum_differs else attempt,
                    remedy="standard-beside",
                )

    def _is_known(self, number: int) -> bool:
        return number in self.explained or self.target.searched.components[number - 1].bleed

    def _is_another_compound(self, attempt: Attempt) -> bool:
        if (known := self.explained.get(attempt.number)) is None:
            # The test excludes a compound from itself now and then, so a close likeness keeps the question open.
            alike = attempt.likeness >= _CLOSELY and not self._plainly_differs(attempt)
            return attempt.spectrum_differs and not alike
        if known.spectrum is None:
            return attempt.spectrum_differs
        if attempt.spectrum_differs or known.statistic is None or attempt.statistic is None:
            return True
        return attempt.statistic > BETTER_FIT * known.statistic

    def _plainly_differs(self, attempt: Attempt) -> bool:
        """A spectrum that was parted from a neighbour's may have lost or gained ions, so it never does."""
        searched, (low, high) = self.target.searched, self.target.searched.mz_range
        found = searched.spectra[attempt.number - 1]
        plain = spectra_plainly_differ(found, self.target.spectrum, np.arange(low, high + 1))
        return plain and not attempt.component.fit.deconvolved

    def _undecided(self, attempt: Attempt) -> Finding:
        at = f"The component at {attempt.component.time:.3f} min"
        if attempt.spectrum_differs:
            reason = f"{at} is distinguishable from the standard, but is so like it that it could hide some."
            return self.target.finding("hidden", f"{reason} {attempt.objection}", attempt, remedy="separate")
        reason = f"{at} resembles the standard, but is no match. {attempt.objection or ''}".strip()
        if attempt.component.saturated:
            return self.target.finding("saturated", reason, attempt, remedy="dilute")
        remedy: Remedy = "separate" if attempt.component.fit.deconvolved else "more-sample"
        if attempt.retention.passed is None:
            remedy = "standard-beside"
        return self.target.finding("undecided", reason, attempt, remedy=remedy)

    @property
    def _drift(self) -> float:
        """The minutes by which the standard's time could be wrong in this run."""
        target, (centre, span) = self.target, self._place
        if target.time_scale != "same":
            return math.inf
        run, stated = target.searched.run.acquisition, target.standard.same_series
        same_day = all(on_one_day(run, spectrum.acquisition) for spectrum in target.standard.spectra)
        fixed = target.rule.internal_standard is not None or (same_day if stated is None else stated)
        return max(_DRIFT * span, 0 if fixed else _SHIFT * centre)

    def _with_ions_unscanned(self) -> Finding | None:
        """A component may be the standard with some of its ions cut off, by a scan range that no file states."""
        searched = self.target.searched
        inside = range(bisect_left(searched.times, self._start), bisect_right(searched.times, self._end))
        if not (places := [place for place in inside if not self._is_known(place + 1)]):
            return None
        here = searched.traces.masses_in(searched.scans_between(self._start, self._end))
        held = searched.traces.masses[
            (searched.traces.masses >= here[0]) & (searched.traces.masses <= here[-1])
        ]
        if set(self.target.ions.mz[:MAIN_IONS]) <= set(held.tolist()):
            return None
        low, high = searched.mz_range
        likeness = searched.likeness(
            ReferenceStack(self.target.spectrum[None] * among(np.arange(low, high + 1), held))
        )[0]
        for place in (place for place in places if likeness[place] >= _BROADLY):
            reason = (
                f"The component at {searched.times[place]:.3f} min is like the standard in the ions that the run "
                "contains there, and may lack the others only because they were not scanned."
            )
            return self.target.finding("undecided", reason, remedy="full-scan")
        return None

    def _obstacle(self, ceiling: Ceiling) -> Finding | None:
        """What stands against "not detected" where no component resembles the standard."""
        target, (ions, start, end) = self.target, ceiling.window
        if ceiling.rises and (rising := self._rising(ceiling.window)) is not None:
            named = wording.mz_list(sorted(ions.mz[:MAIN_IONS]))
            reason = f"Its main ions ({named}) rise together at {rising:.3f} min, but no spectrum there matches it."
            return target.finding("trace", reason, remedy="more-sample")
        if math.isinf(ceiling.most):
            reason = f"Its ions saturated the detector {_between(start, end)}, so any amount of it could be hidden."
            return target.finding("saturated", reason, remedy="dilute")
        if target.counts and ceiling.quiet > _USELESS * target.counts:
            reason = f"The background {_between(start, end)} could hide {self._size(ceiling.quiet)}."
            return target.finding("hidden", reason, remedy="stronger-standard")
        if self.marker_missing:
            return target.finding("internal-standard", _NO_MARKER, remedy="inject-again")
        if target.time_scale == "other":
            reason = (
                "The standard is from another instrument or method, so its time may not apply to this run."
            )
            return target.finding("not-covered", reason, blind="other-method", remedy="standard-beside")
        if target.time_scale == "unknown":
            reason = (
                "Nothing shows that the standard was run on this instrument and by this method, so its time may "
                "not hold in this run."
            )
            return target.finding("not-covered", reason, blind="unknown-method", remedy="standard-beside")
        return None

    def _rising(self, window: Window) -> float | None:
        """The time at which the standard's main ions rise by more than the compounds around the window give them.

        A component inside the window counts as such a compound only if another standard matches it or it was
        compared, since the standard could be merged into it.
        """
        searched, neighbours = self.target.searched, []
        for place, (time, width) in enumerate(zip(searched.times, searched.widths, strict=True)):
            if not window.start - _TAIL * width <= time <= window.end + _TAIL * width:
                continue
            if (known := self.explained.get(place + 1)) and known.spectrum is not None:
                neighbours.append(known.spectrum)
            elif not window.start <= time <= window.end or place + 1 in self.target.nearby:
                neighbours.append(searched.spectra[place])
        assert searched.noise is not None
        return Windows(searched, searched.noise, [window]).rising(neighbours)

    def _not_detected(self, ceiling: Ceiling) -> Finding:
        target = self.target
        neighbour = self._neighbour(ceiling)
        sentences = [f"No component matches it {_between(ceiling.window.start, ceiling.window.end)}."]
        if neighbour is not None:
            known = self.explained.get(neighbour)
            peak = f"The peak at {target.searched.times[neighbour - 1]:.3f} min"
            sentences.append(
                f"{peak}{f' ({known.name})' if known else ''} shares its ions, which raises the limit."
            )
        sentences.append(
            f"An amount below the detection limit, {self._size(ceiling.most)}, could have been missed."
        )
        if target.alike and (elsewhere := self._look_alike_elsewhere()) is not None:
            sentences.append(f"A spectrum like its own lies outside its window, at {elsewhere:.3f} min.")
        return target.finding(
            "no-peak" if neighbour is None else "other-compound",
            " ".join(sentences),
            limit_counts=ceiling.most,
            neighbour=neighbour,
        )

    def _neighbour(self, ceiling: Ceiling) -> int | None:
        """The number of the component that raised the limit, if any did."""
        searched = self.target.searched
        if ceiling.most <= _RAISED * ceiling.quiet or not searched.components:
            return None
        columns, weights = [mz - searched.mz_range[0] for mz in ceiling.window.ions.mz], {}
        for place, (time, width) in enumerate(zip(searched.times, searched.widths, strict=True)):
            if (away := abs(time - ceiling.time_of_most) / width) <= _TAIL:
                given = searched.spectra[place].take(columns).sum()
                weights[place + 1] = given * 2 ** (-4 * away**2)  # as if each peak were Gaussian
        return max(weights, key=weights.__getitem__) if any(weights.values()) else None

    def _look_alike_elsewhere(self) -> float | None:
        """The time of an unexplained component that is closely like the standard, but too far off to be it."""
        start, end, times = self._start, self._end, self.target.searched.times
        alike = (
            number for number in self.target.resembling(_CLOSELY, math.inf) if not self._is_known(number)
        )
        return next((times[n - 1] for n in alike if not start <= times[n - 1] <= end), None)

    def _size(self, counts: float) -> str:
        if self.target.counts:
            return f"{_percent(counts / self.target.counts)} of the standard's signal"
        return f"{counts:,.0f} counts of m/z {self.target.ions.mz[0]}"


def _between(start: float, end: float) -> str:
    return f"from {start:.3f} to {end:.3f} min"


def _percent(share: float) -> str:
    """Rounded up to two figures, since it is a limit."""
    step = 10.0 ** (math.floor(math.log10(100 * share)) - 1)
    return f"{math.ceil(100 * share / step) * step:,g}%"

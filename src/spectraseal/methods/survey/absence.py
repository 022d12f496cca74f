"""A standard that no component matches: is it not detected, or is the question open?

"Not detected" needs evidence that the instrument was looking, and comes with a limit. "Inconclusive" needs a
failure of that evidence, or something that resembles the standard and that nothing else explains. A neighbouring
peak that is another compound only raises the limit.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spectraseal.methods import wording
from spectraseal.methods.gross import spectra_plainly_differ
from spectraseal.methods.survey.ceiling import MAIN_IONS, Ceiling
from spectraseal.methods.survey.coverage import Blind, Coverage
from spectraseal.methods.survey.results import Finding, Remedy
from spectraseal.methods.survey.targets import Attempt, Target
from spectraseal.methods.time_scale import on_one_day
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
# A standard explains a peak away from another only if the other's statistic is this many times its own. Chosen on
# the development drugs of the constructed street sequences.
_BETTER_FIT = 1.5

_NO_MARKER = (
    "The internal standard is missing from this run or from the standard's, so an injection may have failed."
)


@dataclass(frozen=True, slots=True)
class Explanation:
    """What a component is known to be."""

    name: str
    # That compound's own spectrum, binned. With none, another compound could be merged into the peak unseen.
    spectrum: Floats | None = None
    statistic: float | None = None  # of the comparison by which a standard matched it


@dataclass(frozen=True, eq=False)
class Absence:
    """`explained` holds the components that are other compounds, by their numbers."""

    target: Target
    coverage: Coverage | None  # None for a run with no signal
    explained: Mapping[int, Explanation]
    marker_missing: bool = False  # the run lacks its internal standard

    def finding(self) -> Finding:
        target = self.target
        if target.standard.time is None:
            reason = "The standard states no retention time."
            return target.finding("not-covered", reason, blind="no-time", remedy="standard-as-run")
        if target.place is None:
            return target.finding("internal-standard", _NO_MARKER, remedy="inject-again")
        if self.coverage is None:
            reason = "The run has no signal."
            return target.finding("not-covered", reason, blind="no-signal", remedy="inject-again")
        start, end = self._window
        scanned = self.coverage.scanned(target.ions, start, end)
        if isinstance(scanned, Blind):
            reason = f"The run cannot show a peak {_between(start, end)}: {scanned.words}."
            remedy: Remedy = "inject-again" if scanned.kind == "scans-missing" else "full-scan"
            return target.finding("not-covered", reason, blind=scanned.kind, remedy=remedy)
        if resemblance := next(self._resemblances(), None):
            return resemblance
        if target.time_scale == "likely":  # the compound could then be anywhere in the run
            start, end = (float(time) for time in target.searched.run.times[[0, -1]])
        ceiling = Ceiling(target.searched, self.coverage.noise, scanned, start, end)
        return self._obstacle(ceiling) or self.not_detected(ceiling)

    @cached_property
    def _place(self) -> tuple[float, float]:
        assert self.target.place is not None
        return self.target.place

    @cached_property
    def _window(self) -> tuple[float, float]:
        """The minutes in which the standard's top could lie. An overloaded peak can be in time outside the usual."""
        centre, span = self._place
        in_time = [attempt.component.time for attempt in self.target.attempts if attempt.retention.passed]
        return min([centre - span, *in_time]), max([centre + span, *in_time])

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
        yield from self._with_ions_unscanned()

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
        return attempt.statistic > _BETTER_FIT * known.statistic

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

    def _with_ions_unscanned(self) -> Iterator[Finding]:
        """A component may be the standard with some of its ions cut off, by a scan range that no file states."""
        searched, (start, end) = self.target.searched, self._window
        places = np.flatnonzero((searched.times >= start) & (searched.times <= end))
        places = np.array(
            [place for place in places.tolist() if not self._is_known(place + 1)], dtype=np.int64
        )
        if not places.size or self.coverage is None:
            return
        low, high = searched.mz_range
        masses, here = np.arange(low, high + 1), self.coverage.held_in(searched.scans_between(start, end))
        held = np.isin(masses, self.coverage.held_masses) & (masses >= here[0]) & (masses <= here[-1])
        if held[self.target.ions.mz[:MAIN_IONS] - low].all():
            return
        for place in places[searched.likeness(self.target.spectrum * held, places) >= _BROADLY]:
            reason = (
                f"The component at {searched.times[place]:.3f} min is like the standard in the ions that the run "
                "contains there, and may lack the others only because they were not scanned."
            )
            yield self.target.finding("undecided", reason, remedy="full-scan")

    def _obstacle(self, ceiling: Ceiling) -> Finding | None:
        """What stands against "not detected" where no component resembles the standard."""
        target, where = self.target, _between(ceiling.start, ceiling.end)
        if ceiling.rising() is not None and (rising := ceiling.rising(self._neighbours(ceiling))) is not None:
            named = wording.mz_list(sorted(ceiling.ions.mz[:MAIN_IONS].tolist()))
            reason = f"Its main ions ({named}) rise together at {rising:.3f} min, but no spectrum there matches it."
            return target.finding("trace", reason, remedy="more-sample")
        if math.isinf(ceiling.most):
            reason = f"Its ions saturated the detector {where}, so any amount of it could be hidden."
            return target.finding("saturated", reason, remedy="dilute")
        if target.counts and ceiling.quiet > _USELESS * target.counts:
            reason = f"The background {where} could hide {self._size(ceiling.quiet)}."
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

    def _neighbours(self, ceiling: Ceiling) -> list[Floats]:
        """The spectra of the compounds around the window that are not the standard.

        A component inside the window is among them only if another standard matches it or it was compared, since
        the standard could be merged into it.
        """
        searched, spectra = self.target.searched, []
        reach = _TAIL * searched.widths
        near = (searched.times + reach >= ceiling.start) & (searched.times - reach <= ceiling.end)
        compared = {attempt.number for attempt in self.target.attempts}
        for place in np.flatnonzero(near).tolist():
            inside = ceiling.start <= searched.times[place] <= ceiling.end
            if (known := self.explained.get(place + 1)) and known.spectrum is not None:
                spectra.append(known.spectrum)
            elif not inside or place + 1 in compared:
                spectra.append(searched.spectra[place])
        return spectra

    def not_detected(self, ceiling: Ceiling) -> Finding:
        target = self.target
        neighbour = self._neighbour(ceiling)
        sentences = [f"No component matches it {_between(ceiling.start, ceiling.end)}."]
        if neighbour is not None:
            known = self.explained.get(neighbour)
            peak = f"The peak at {target.searched.times[neighbour - 1]:.3f} min"
            sentences.append(
                f"{peak}{f' ({known.name})' if known else ''} shares its ions, which raises the limit."
            )
        sentences.append(f"More than {self._size(ceiling.most)} would have been seen.")
        if (elsewhere := self._look_alike_elsewhere()) is not None:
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
        away = np.abs(searched.times - ceiling.time_of_most) / searched.widths
        given = searched.spectra[:, ceiling.ions.mz - searched.mz_range[0]].sum(axis=1)
        weight = np.where(away <= _TAIL, given * np.exp2(-4 * away**2), 0)  # as if each peak were Gaussian
        return int(weight.argmax()) + 1 if weight.any() else None

    def _look_alike_elsewhere(self) -> float | None:
        """The time of an unexplained component that is closely like the standard, but too far off to be it."""
        (start, end), times = self._window, self.target.searched.times
        alike = (
            number for number in self.target.resembling(_CLOSELY, math.inf) if not self._is_known(number)
        )
        return next((float(times[n - 1]) for n in alike if not start <= times[n - 1] <= end), None)

    def _size(self, counts: float) -> str:
        if self.target.counts:
            return f"{_percent(counts / self.target.counts)} of the standard's signal"
        return f"{counts:,.0f} counts of m/z {self.target.ions.mz[0]}"


def _between(start: float, end: float) -> str:
    return f"from {start:.3f} to {end:.3f} min"


def _percent(share: float) -> str:
    """Rounded up to two figures, since it is a limit."""
    step = 10.0 ** (np.floor(np.log10(100 * share)) - 1)
    return f"{np.ceil(100 * share / step) * step:,g}%"

"""A run as a survey reads it. Whatever does not depend on the standard is worked out here, once."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from spectraseal.chromatography.blank import BlankFinding, check_blank
from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import Deconvolution, deconvolved, try_to_deconvolve
from spectraseal.chromatography.ion_traces import RunTraces
from spectraseal.chromatography.run import Run
from spectraseal.methods.survey.results import FROM_BLANK
from spectraseal.spectra.nominal import among, nominal_matrix, nominal_mz
from spectraseal.spectra.spectrum import Doubt, Floats, Spectrum


class ReferenceStack:
    """Binned spectra as shares of their base peaks, laid out so that many can be set against a run at once."""

    def __init__(self, spectra: Floats) -> None:
        shares = spectra / np.maximum(spectra.max(axis=1, keepdims=True), np.finfo(float).tiny)
        self.roots = np.sqrt(shares)
        # Their ions, end to end. The first column is always listed, so that no spectrum's part is empty.
        rows, self.columns = np.nonzero((shares > 0) | (np.arange(shares.shape[1]) == 0))
        self.shares, self.starts = shares[rows, self.columns], (self.columns == 0).nonzero()[0]


class SearchedRun:
    """Its components are in order of time, and a component's number is its place in that order plus 1."""

    def __init__(self, run: Run, mz_range: tuple[int, int], blanks: Sequence[Run]) -> None:
        self.run, self.mz_range, self._blanks = run, mz_range, blanks
        self.components, self.noise = deconvolved(run)  # a run with no signal has no noise
        self.landmarks = self.components[0].spectrum.landmarks if self.components else ()
        self.times = [component.time for component in self.components]
        self.widths = [component.fit.width for component in self.components]
        # One row for each component, over the method's range.
        self.spectra = nominal_matrix([component.spectrum for component in self.components], mz_range)
        # For each component, whether each blank has that peak too.
        self.in_blanks: list[tuple[BlankFinding, ...]] = [
            tuple(check_blank(blank, component.spectrum) for blank in blanks) for component in self.components
        ]
        self.scan_times: list[float] = run.times.tolist()

    def spectrum_of(self, number: int) -> Spectrum:
        """A component's spectrum, with the ions that a peak of the blank could give it marked as shared.

        A septum or a vial's cap gives peaks in every run. Deconvolution cannot part one of those from a compound
        that elutes at the very same time, but the blank shows which ions are its.
        """
        component = self.components[number - 1]
        spectrum, fit = component.spectrum, component.fit
        beneath = [
            peak.spectrum for peak in self._blank_peaks if abs(peak.time - component.time) <= fit.width
        ]
        if not beneath:
            return spectrum
        own, given = self.spectra[number - 1], nominal_matrix(beneath, self.mz_range).max(axis=0)
        shared = (own > 0) & (given >= FROM_BLANK * own)
        if shared[own.argmax()]:  # the component is the blank's peak, and is compared as it is
            return spectrum
        marked = among(nominal_mz(fit.mz), shared.nonzero()[0] + self.mz_range[0])
        return replace(spectrum, fit=replace(fit, doubt=fit.doubt | int(Doubt.SHARED) * marked))

    @cached_property
    def _blank_peaks(self) -> list[Component]:
        return [
            peak
            for blank in self._blanks
            for peak in (try_to_deconvolve(blank) or Deconvolution((), None)).components
        ]

    def likeness(self, references: ReferenceStack) -> Floats:
        """The cosine of the root abundances of each reference (a row) with those of each component (a column).

        Ions of a reference that would be too small to see in a component are not held against the component.
        """
        found, tiny = self.spectra, np.finfo(float).tiny
        floors = np.array([component.fit.floor for component in self.components])
        floors = floors / np.maximum(found.max(axis=1), tiny)  # as shares of each component's base peak
        is_visible = (found > 0).take(references.columns, axis=1) | (references.shares >= floors[:, None])
        visible = np.add.reduceat(is_visible * references.shares, references.starts, axis=1).T
        lengths = np.sqrt(np.maximum(found.sum(axis=1) * visible, tiny))
        return np.asarray(references.roots @ np.sqrt(found).T / lengths)

    @cached_property
    def traces(self) -> RunTraces:
        return RunTraces(self.run)

    def scans_between(self, start: float, end: float) -> slice:
        return slice(bisect_left(self.scan_times, start), bisect_left(self.scan_times, end))

    def clipped_ions(self, start: float, end: float) -> set[int]:
        """The m/z that saturated the detector in those minutes, by the file's marks or by a flat top."""
        return {mz for mz, first, last in self._clipped if first <= end and last >= start}

    @cached_property
    def _clipped(self) -> list[tuple[int, float, float]]:
        """Each m/z that was clipped, with the minutes from which and to which it was."""
        marks = [(mz, time, time) for time, mz in self.run.saturated]
        for fit in (component.fit for component in self.components if component.saturated):
            marks += ((mz, fit.front, fit.front + fit.width) for mz in fit.doubtful(Doubt.CLIPPED).tolist())
        bins = nominal_mz(np.array([mark[0] for mark in marks])).tolist()
        return [(mz, first, last) for mz, (_, first, last) in zip(bins, marks, strict=True)]

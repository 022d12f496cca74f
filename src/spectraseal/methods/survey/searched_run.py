"""A run as a survey reads it. Whatever does not depend on the standard is worked out here, once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import deconvolved
from spectraseal.chromatography.components.noise import Noise
from spectraseal.chromatography.ion_traces import ion_traces
from spectraseal.chromatography.run import Run
from spectraseal.spectra.nominal import nominal_matrix, nominal_mz
from spectraseal.spectra.spectrum import Doubt, Floats, Ints, Landmark


@dataclass(frozen=True, eq=False)
class SearchedRun:
    run: Run
    mz_range: tuple[int, int]  # the method's

    @cached_property
    def components(self) -> Sequence[Component]:
        """In order of time. A component's number is its place here plus 1."""
        return deconvolved(self.run).components

    @property
    def noise(self) -> Noise | None:
        """None for a run with no signal."""
        return deconvolved(self.run).noise

    @property
    def landmarks(self) -> Sequence[Landmark]:
        return self.components[0].spectrum.landmarks if self.components else ()

    @cached_property
    def times(self) -> Floats:
        """Of the components."""
        return np.array([component.time for component in self.components])

    @cached_property
    def widths(self) -> Floats:
        return np.array([component.fit.width for component in self.components])

    @cached_property
    def spectra(self) -> Floats:
        """One row for each component, over the method's range."""
        return nominal_matrix([component.spectrum for component in self.components], self.mz_range)

    @cached_property
    def _roots(self) -> Floats:
        return np.sqrt(self.spectra)

    @cached_property
    def _floors(self) -> Floats:
        """For each component, the share of its base peak under which an ion would not have been seen."""
        floors = np.array([component.fit.floor for component in self.components])
        shares: Floats = floors / np.maximum(self.spectra.max(axis=1), np.finfo(float).tiny)
        return shares

    def likeness(self, reference: Floats, among: Ints | slice) -> Floats:
        """For the components at those places, the cosine of their root abundances with the reference's.

        Ions of the reference that would be too small to see in a component are not held against it.
        """
        found = self.spectra[among]
        visible = (found > 0) | (reference >= self._floors[among, None] * reference.max())
        lengths = np.sqrt(found.sum(axis=1) * (visible @ reference))
        cosines: Floats = self._roots[among] @ np.sqrt(reference) / np.where(lengths > 0, lengths, 1)
        return cosines

    @cached_property
    def all_traces(self) -> tuple[Ints, Floats]:
        """The run's nominal masses, and their abundances with a row for each scan."""
        masses, abundances = ion_traces(self.run, 0, len(self.run) - 1)
        return masses, np.ascontiguousarray(abundances)  # or `take` would copy every mass, to pick a few

    def traces(self, scans: slice, mz: Ints) -> Floats:
        """A row for each scan and a column for each m/z, which may be in any order or never occur in the run."""
        masses, abundances = self.all_traces
        columns = masses[:-1].searchsorted(mz)
        chosen: Floats = abundances[scans].take(columns, axis=1) * (masses[columns] == mz)
        return chosen

    def scans_between(self, start: float, end: float) -> slice:
        return slice(int(self.run.times.searchsorted(start)), int(self.run.times.searchsorted(end)))

    def clipped_ions(self, start: float, end: float) -> Ints:
        """The m/z that saturated the detector in those minutes, by the file's marks or by a flat top."""
        clipped = [*self.run.saturated_ions(start, end)]
        for fit in (component.fit for component in self.components if component.saturated):
            if fit.front <= end and fit.front + fit.width >= start:
                clipped += fit.doubtful(Doubt.CLIPPED).tolist()
        return nominal_mz(np.array(clipped, dtype=np.float64))

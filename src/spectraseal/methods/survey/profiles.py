"""The standards that runs are searched for. Whatever does not depend on the run is worked out here, once a sequence."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from spectraseal.methods.retention import Expectation, RetentionRule
from spectraseal.methods.sides import Side
from spectraseal.methods.survey.ceiling import OwnIons
from spectraseal.methods.survey.searched_run import ReferenceStack
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Spectrum

_STANDARDS_KEPT = 1024  # several times the standards of the largest method that we know of


@dataclass(frozen=True, slots=True, eq=False)
class Profile:
    """What a standard's own runs show of its compound."""

    side: Side  # its runs, as the reference of a comparison
    spectrum: Floats  # the mean of its runs, over the method's range
    ions: OwnIons
    counts: float | None  # of its base peak, or None if the runs are not in counts
    expectation: Expectation | None  # None if its runs give no time at which to look


@lru_cache(maxsize=2)  # a sequence's samples and blanks are all searched for the same standards
def profiles(
    standards: tuple[tuple[Spectrum, ...], ...], mz_range: tuple[int, int], rule: RetentionRule
) -> tuple[tuple[Profile, ...], ReferenceStack]:
    """Of one or more standards, each given as the spectra of its runs."""
    found = tuple(_profile(spectra, mz_range, rule) for spectra in standards)
    return found, ReferenceStack(np.array([profile.spectrum for profile in found]))


@lru_cache(maxsize=_STANDARDS_KEPT)
def _profile(spectra: tuple[Spectrum, ...], mz_range: tuple[int, int], rule: RetentionRule) -> Profile:
    mean: Floats = np.add.reduce(nominal_matrix(spectra, mz_range)) / len(spectra)
    ions = OwnIons.of(mean, mz_range[0])
    in_counts = all(spectrum.has_counts for spectrum in spectra)
    counts = ions.base_peak_in(mean, mz_range[0]) if in_counts else None
    return Profile(Side("reference", spectra), mean, ions, counts, Expectation.of(rule, spectra))

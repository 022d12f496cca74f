"""The compounds of a library that a method could take for one of its standards.

A library's spectra come from other instruments, so the comparison test would tell a compound even from itself, and
cannot be asked. The screen is the cosine of root abundances, with a lower limit for a compound of the same formula.
This is the project's own method, and unpublished. The `isomers` protocol of the validation suite measures it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from spectraseal.methods.isomers import names
from spectraseal.methods.isomers.identity import Composition, Compounds, Known, is_labelled
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.spectra.nominal import nominal_matrix
from spectraseal.spectra.spectrum import Floats, Spectrum

# The least likeness of a look-alike, as a share of that of the library's own entry for the standard. The three were
# chosen with NIST's standards in view: all but two of the pairs that the tolerance test confuses there pass 0.96.
ISOMER = 0.90
FORMULA_UNKNOWN = 0.93
# Of a compound with another formula, and not as a share. It also catches an isomer whose formula is mistyped.
OTHER_FORMULA = 0.97
_POOREST_OWN = 0.9  # an own entry that is less alike than this lowers the limits no further
_SMALLEST_ION = 0.002  # of the base peak. Many libraries keep no smaller ion
_LATEST_START = 51  # m/z. An entry with no lighter ion may have been scanned from there
_BINNED_AT_ONCE = 2_000


@dataclass(frozen=True, slots=True)
class Alike:
    """One compound of the library."""

    number: int  # as `Compounds` numbers it
    name: str
    likeness: float
    isomer: bool | None  # None where the library does not say enough of its formula, or of the standard's


@dataclass(frozen=True, slots=True)
class Screened:
    recognised: bool  # the library has the standard under a name that it goes by
    alike: tuple[Alike, ...]  # the most alike first


class LookAlikeLibrary:
    """A library, binned once for all of a method's standards."""

    def __init__(self, spectra: Sequence[Spectrum], mz_range: tuple[int, int]) -> None:
        numbered = [
            (number, entry)
            for number, entry in enumerate(spectra, 1)
            if not (not_full_scan_ei(entry) or is_labelled(entry))
        ]
        self._entries, self._mz_range = [entry for _, entry in numbered], mz_range
        self._known = [Known.of(entry, number) for number, entry in numbered]
        self.compounds = Compounds(self._known)
        self._numbers = np.array([self.compounds.number_of(place) for place in range(len(numbered))], int)
        rows, columns, roots = [np.zeros(0, int)], [np.zeros(0, int)], [np.zeros(0)]
        for start in range(0, len(numbered), _BINNED_AT_ONCE):
            part = _roots(nominal_matrix(self._entries[start : start + _BINNED_AT_ONCE], mz_range))
            row, column = np.nonzero(part)
            rows, columns, roots = [*rows, row + start], [*columns, column], [*roots, part[row, column]]
        self._row, self._column, self._root = map(np.concatenate, (rows, columns, roots))
        lightest = np.array([entry.mz[0] if entry.mz.size else 0 for entry in self._entries])
        self._start = np.clip(np.minimum(lightest.round(), _LATEST_START) - mz_range[0], 0, None).astype(int)

    def screen(self, standard: Known, spectra: Sequence[Spectrum], mass: int | None = None) -> Screened:
        """`spectra` are the lab's runs of the standard, and `mass` is its molecular ion, if the lab states it."""
        own = self.compounds.recognise(standard)
        is_own = np.isin(self._numbers, list(own))
        to_runs = self._likeness(spectra)
        if not to_runs.size:
            return Screened(False, ())
        # With no entry of its own, the most alike is most likely the standard under another name, or its isomer.
        places = np.flatnonzero(is_own) if own else np.array([to_runs.argmax()])
        anchor = int(places[to_runs[places].argmax()])
        scale = max(float(to_runs[anchor]), _POOREST_OWN)
        compositions = [Composition.of(self._entries[place]) for place in places]
        likeness = to_runs / scale
        if own:  # two entries of one library are often from one instrument
            likeness = np.maximum(likeness, self._likeness([self._entries[anchor]]))
        found: dict[int, Alike] = {}
        for place in sorted(np.flatnonzero(~is_own & (likeness >= ISOMER)), key=lambda at: -to_runs[at]):
            composition = self._composition(int(place))
            as_entry = _any([composition.is_isomer_of(other) for other in compositions])
            isomer = as_entry if own else None
            if isomer is None:
                isomer = composition.is_isomer_of(Composition(mass=mass))
            near = isomer is None and likeness[place] >= FORMULA_UNKNOWN
            if isomer or as_entry or near or to_runs[place] >= OTHER_FORMULA:
                number = int(self._numbers[place])
                found.setdefault(number, Alike(number, self._name(number), float(to_runs[place]), isomer))
        return Screened(bool(own), tuple(found.values()))

    def entries_of(self, standard: Known) -> list[Spectrum]:
        own = np.isin(self._numbers, list(self.compounds.recognise(standard)))
        return [self._entries[place] for place in np.flatnonzero(own)]

    def _composition(self, place: int) -> Composition:
        """An entry that states none, as a salt's may not, has that of its compound's other entries."""
        of_compound = (place, *np.flatnonzero(self._numbers == self._numbers[place]))
        stated = (Composition.of(self._entries[at]) for at in of_compound)
        return next((composition for composition in stated if composition.mass), Composition())

    def _name(self, number: int) -> str:
        """Of its entries' names, the first that is no salt's."""
        given = [self._known[place].name for place in np.flatnonzero(self._numbers == number)]
        return min(given, key=names.is_salt)

    def _likeness(self, spectra: Sequence[Spectrum]) -> Floats:
        """Of each entry to the mean of the spectra, over the masses that both may have scanned."""
        binned = nominal_matrix(spectra, self._mz_range)
        mean = _roots((binned / np.maximum(binned.sum(axis=1, keepdims=True), 1e-30)).mean(axis=0)[None])[0]
        masses = self._column + self._mz_range[0]
        scanned = np.ones(masses.size, bool)
        for low, high in {spectrum.acquisition.scan_range or (0, np.inf) for spectrum in spectra}:
            scanned &= (masses >= low) & (masses <= high)
        count = len(self._entries)
        shared = np.bincount(self._row, self._root * mean[self._column] * scanned, count)
        theirs = np.bincount(self._row, self._root**2 * scanned, count)
        ours = np.cumsum(mean[::-1] ** 2)[::-1][np.minimum(self._start, mean.size - 1)]
        # Rounded, so that no processor's last digit decides on which side of a limit an entry falls.
        return np.asarray((shared / np.sqrt(np.maximum(theirs * ours, 1e-30))).round(9))


def _roots(binned: Floats) -> Floats:
    shares = binned / np.maximum(binned.max(axis=1, keepdims=True), 1e-30)
    return np.asarray(np.sqrt(shares * (shares >= _SMALLEST_ION)))


def _any(answers: Sequence[bool | None]) -> bool | None:
    return True if True in answers else False if False in answers else None

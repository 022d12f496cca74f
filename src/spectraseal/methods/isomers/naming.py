"""A standard's look-alikes in one lab: each is ruled out, set aside, or not ruled out."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple

from spectraseal.methods.isomers.identity import Known
from spectraseal.methods.isomers.library import LookAlikeLibrary, Screened
from spectraseal.methods.isomers.names import key_of
from spectraseal.methods.isomers.results import LookAlike, LookAlikes, Status
from spectraseal.spectra.spectrum import Spectrum

# For the name of another of the lab's standards: whether its own runs rule it out.
Judge = Callable[[str], Status]


class SetAside(NamedTuple):
    standard: str
    look_alike: str
    reason: str


class Naming:
    """A library, with what the lab's register calls each standard and what its manager has set aside."""

    def __init__(
        self, library: LookAlikeLibrary, register: Iterable[Known] = (), set_aside: Iterable[SetAside] = ()
    ) -> None:
        self._library = library
        self._register = {key_of(name): known for known in register for name in (*known.synonyms, known.name)}
        self._set_aside = {
            (key_of(decision.standard), key_of(decision.look_alike)): decision.reason
            for decision in set_aside
        }
        self._screened: dict[Hashable, Screened] = {}
        self._recognised: dict[str, frozenset[int]] = {}

    def look_alikes(
        self,
        standard: str,
        spectra: Sequence[Spectrum],
        mass: int | None = None,
        others: Sequence[str] = (),
        judge: Judge = lambda other: "not-ruled-out",
    ) -> LookAlikes:
        """`spectra` are the standard's runs, and `others` the lab's other standards that `judge` can answer for."""
        known = self._known(standard)
        key = (standard, mass, *(spectrum.abundance.tobytes() for spectrum in spectra))
        if key not in self._screened:
            self._screened[key] = self._library.screen(known, spectra, mass)
        screened, compounds = self._screened[key], []
        for alike in screened.alike:
            run_as = next((other for other in others if alike.number in self._numbers(other)), None)
            status = judge(run_as) if run_as else "not-ruled-out"
            reason = self._set_aside.get((key_of(known.name), key_of(alike.name)), "")
            is_set_aside = status == "not-ruled-out" and bool(reason)
            compounds.append(
                LookAlike(
                    name=alike.name,
                    isomer=alike.isomer,
                    status="set-aside" if is_set_aside else status,
                    standard=run_as,
                    reason=reason if is_set_aside else "",
                )
            )
        return LookAlikes(compounds=tuple(compounds), recognised=screened.recognised)

    def entries_of(self, standard: str) -> list[Spectrum]:
        """The library's own spectra of a standard."""
        return self._library.entries_of(self._known(standard))

    def _known(self, standard: str) -> Known:
        return self._register.get(key_of(standard), Known(standard))

    def _numbers(self, standard: str) -> frozenset[int]:
        if standard not in self._recognised:
            self._recognised[standard] = self._library.compounds.recognise(self._known(standard))
        return self._recognised[standard]

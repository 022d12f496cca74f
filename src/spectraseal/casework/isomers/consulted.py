"""The library that a result consults, with what the lab had on record about its compounds at that moment."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from spectraseal.casework.cases.state import Case
from spectraseal.casework.computation import Inputs, library_spectra
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.resources.kinds import Approved, LibraryAdded
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.casework.standards.rules import set_aside_in
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.isomers.identity import Known
from spectraseal.methods.isomers.library import LookAlikeLibrary
from spectraseal.methods.isomers.naming import Naming, SetAside
from spectraseal.methods.isomers.results import LookAlikes
from spectraseal.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class Consulted:
    library: LibraryAdded
    register: tuple[Known, ...] = ()
    set_aside: tuple[SetAside, ...] = ()

    @classmethod
    def of(cls, lab: Governance, library: str | None, before: int | None = None) -> Self | None:
        """`before` is the number of a result's own record, so that later decisions do not change its replay."""
        if library is None:
            return None
        approvals = (entry for entry in lab.all(Approved) if before is None or entry.record.seq < before)
        approved = (lab.entries[approval.body.subject].body for approval in approvals)
        register = {
            lot.name: Known(lot.compound, lot.synonyms, tuple(lot.identifiers.values()))
            for lot in approved
            if isinstance(lot, StandardRegistered)
        }
        set_aside = (
            SetAside(register[decision.standard].name, decision.look_alike, decision.reason)
            for decision in set_aside_in(lab, before)
            if decision.standard in register
        )
        return cls(lab.get(LibraryAdded, library).body, tuple(register.values()), tuple(set_aside))

    @property
    def key(self) -> tuple[object, ...]:
        """Equal wherever consulting it gives the same."""
        return self.library.file.sha256, *self.library.read_options.items(), self.register, self.set_aside

    def names(self, reader: Reader) -> list[str]:
        return [Known.of(entry, n).name for n, entry in enumerate(library_spectra(self.library, reader), 1)]

    def naming(self, reader: Reader, mz_range: tuple[int, int]) -> Naming:
        def binned() -> LookAlikeLibrary:
            return LookAlikeLibrary(library_spectra(self.library, reader), mz_range)

        def name() -> Naming:
            library = reader.once(("look-alike library", self.library.title, mz_range), binned)
            return Naming(library, self.register, self.set_aside)

        return reader.once(("naming", self.key, mz_range), name)


def look_alikes_of_peak(
    inputs: Inputs, result: Comparison, consulted: Consulted | None, case: Case, reader: Reader
) -> LookAlikes | None:
    """Of a picked peak that matches its standard. The case's other analyses may rule some out: see `findings`."""
    if consulted is None or result.verdict != "indistinguishable":
        return None
    standard = case.spectra[inputs.reference[0]].standard or ""
    mean = Spectrum(np.array(result.reference.mz, float), np.array(result.reference.abundance))
    return consulted.naming(reader, result.mz_range).look_alikes(standard, [mean], inputs.molecular_ion)

"""What a sequence is checked with: a method's tools, and whatever a lab knows of its standards."""

from collections.abc import Callable, Collection, Hashable, Sequence
from dataclasses import dataclass, field

from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cases.surveying import StandardRuns, SurveyOrder
from spectraseal.casework.computation import Tools
from spectraseal.casework.governance import Instrument
from spectraseal.casework.intake import Reader
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.casework.standards.lots import Lot
from spectraseal.methods.survey.results import Survey

_NO_LAB = "unregistered"


@dataclass
class Reference:
    """One compound, and the runs of its standard that the sequence uses."""

    compound: str
    registered: Entry[StandardRegistered] | None = None
    runs: list[Evidence] = field(default_factory=list)  # each at its peak
    is_earlier: bool = False  # they are another sequence's
    # Both by the hash of each run's data file.
    lots: dict[str, Lot] = field(default_factory=dict)  # empty with no lab
    concentrations: dict[str, float] = field(default_factory=dict)  # in µg/mL, where the worklist states them

    def by_lot(self) -> list[tuple[Lot, list[Evidence]]]:
        groups: dict[tuple[str, str], tuple[Lot, list[Evidence]]] = {}
        for run in self.runs:
            lot = self.lots[run.files[0].sha256]
            groups.setdefault((lot.entry.hash, lot.basis), (lot, []))[1].append(run)
        return list(groups.values())

    @property
    def molecular_ion(self) -> int | None:
        return self.registered.body.molecular_ion if self.registered else None


@dataclass(frozen=True)
class Bench:
    """With no lab, there is no instrument, no library, no register and no earlier run."""

    tools: Tools
    routine: Routine
    reader: Reader
    instrument: Instrument | None = None
    library: Consulted | None = None
    on_record: Collection[str] = ()  # the lab's cases that the sequence's names and remarks could mean
    # For a name in a worklist or a method: its entry in the register, with none of its runs.
    look_up: Callable[[str], Reference] = Reference
    # For a compound that the sequence does not inject: its earlier runs that may still be used, or why there are none.
    earlier: Callable[[Reference], Reference | str] = lambda reference: ""
    _standard_runs: dict[Hashable, StandardRuns] = field(default_factory=dict, init=False, repr=False)
    _spectra: dict[Hashable, CaseSpectrum] = field(default_factory=dict, init=False, repr=False)

    def survey(self, run: Evidence, references: Sequence[Reference]) -> Survey:
        return self.order(run, references).result(self.reader)

    def order(
        self,
        run: Evidence,
        references: Sequence[Reference],
        blank: Evidence | None = None,
        *,
        named: bool = False,
    ) -> SurveyOrder:
        """With `named`, the run is searched exactly as its case's record will be.

        That adds the library's candidates and look-alikes. Only such a search in a lab is recorded, so every
        other search is brief.
        """
        blanks = [CaseSpectrum(id="B", role="blank", instrument=self._here, evidence=blank)] if blank else []
        sample = CaseSpectrum(id="Q", role="questioned", instrument=self._here, evidence=run)
        spectra = self.as_spectra(references)
        standards = self._standard_runs.setdefault(tuple(map(id, spectra)), StandardRuns(spectra))
        library = self.library if named else None
        return SurveyOrder(
            sample,
            standards,
            blanks,
            self.tools,
            library,
            brief=not named or self.instrument is None,
        )

    @property
    def _here(self) -> str:
        return self.instrument.registration.body.instrument if self.instrument else _NO_LAB

    def as_spectra(self, references: Sequence[Reference]) -> list[CaseSpectrum]:
        """The standards' runs, in the form in which a case stores them."""
        return [self._as_spectrum(reference, run) for reference in references for run in reference.runs]

    def _as_spectrum(self, reference: Reference, run: Evidence) -> CaseSpectrum:
        # The run is held by what is kept under the key, so no other run can take its identity.
        if (key := (reference.compound, id(run))) not in self._spectra:
            self._spectra[key] = CaseSpectrum(
                id="R",
                role="reference",
                standard=reference.compound,
                molecular_ion=reference.molecular_ion,
                instrument=self._here,
                evidence=run,
            )
        return self._spectra[key]

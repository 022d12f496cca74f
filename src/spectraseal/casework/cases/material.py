"""A case's spectra, and which of them each result must use. Pure."""

from typing import NamedTuple

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.kinds import AnalysisRecorded, CaseSpectrum
from spectraseal.casework.records.body import Body, Entry

Ids = tuple[str, ...]


class Pair(NamedTuple):
    """What one analysis compares."""

    item: str
    component: str
    standard: str

    @classmethod
    def of(cls, analysis: AnalysisRecorded) -> "Pair":
        return cls(analysis.item, analysis.component, analysis.standard)

    def __str__(self) -> str:
        return f"item {self.item}{f' ({self.component})' if self.component else ''} against {self.standard}"


class Material:
    def __init__(self) -> None:
        self.spectra: dict[str, CaseSpectrum] = {}
        self.added_by: dict[str, Entry[Body]] = {}  # by spectrum id
        self.rejections: dict[str, Entry[cases.SpectrumRejected]] = {}  # likewise

    def _add_spectra(self, entry: Entry[cases.SpectraAdded]) -> None:
        for spectrum in entry.body.spectra:
            self.spectra[spectrum.id] = spectrum
            self.added_by[spectrum.id] = entry

    def _reject(self, entry: Entry[cases.SpectrumRejected]) -> None:
        self.rejections[entry.body.spectrum] = entry

    def active(self, role: str) -> list[CaseSpectrum]:
        """The spectra of a role that are not rejected."""
        return [s for s in self.spectra.values() if s.role == role and s.id not in self.rejections]

    def peaks(self) -> list[CaseSpectrum]:
        """The questioned spectra that the analyst picked."""
        return [s for s in self.active("questioned") if not s.is_whole_run]

    def runs(self) -> list[CaseSpectrum]:
        """The questioned runs that were added whole, to be surveyed."""
        return [s for s in self.active("questioned") if s.is_whole_run]

    def questioned(self, item: str, component: str) -> Ids:
        return tuple(s.id for s in self.peaks() if (s.item, s.component) == (item, component))

    def other_peaks(self, item: str, component: str) -> Ids:
        return tuple(s.id for s in self.peaks() if s.item == item and s.component != component)

    def serving(self, role: str, item: str | None, questioned: Ids) -> list[CaseSpectrum]:
        """The references or the blanks that these questioned spectra of an item are held against."""
        return [
            s
            for s in self.active(role)
            if s.item in (None, item) and (not s.serves or not set(s.serves).isdisjoint(questioned))
        ]

    def inputs(self, pair: Pair) -> tuple[Ids, Ids, Ids]:
        """The ids of the questioned, reference and blank spectra that an analysis of `pair` must use."""
        questioned = self.questioned(pair.item, pair.component)
        references = self.serving("reference", pair.item, questioned)
        return (
            questioned,
            tuple(s.id for s in references if s.standard == pair.standard),
            tuple(s.id for s in self.serving("blank", pair.item, questioned)),
        )

    def survey_inputs(self, run: str) -> tuple[Ids, Ids, Ids]:
        """The ids of the questioned, reference and blank spectra that a survey of this run would use."""
        references, blanks = (self.serving(r, self.spectra[run].item, (run,)) for r in ("reference", "blank"))
        return (run,), tuple(s.id for s in references), tuple(s.id for s in blanks)

    def records_of(self, spectrum_ids: Ids) -> Ids:
        """The hashes of the records that added these spectra."""
        return tuple(sorted({self.added_by[spectrum_id].hash for spectrum_id in spectrum_ids}))

    def targets(self) -> list[tuple[str, str]]:
        """Each item and component that has picked peaks."""
        return list(dict.fromkeys((s.item or "", s.component) for s in self.peaks()))

    def pairs(self) -> list[Pair]:
        """All that could be analysed."""
        references = self.active("reference")
        standards = dict.fromkeys(s.standard or "" for s in references)
        pairs = [Pair(*target, standard) for target in self.targets() for standard in standards]
        return (
            [pair for pair in pairs if self.inputs(pair)[1]] if any(s.serves for s in references) else pairs
        )

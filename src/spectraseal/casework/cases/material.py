"""A case's spectra, and which of them each result must use. Pure."""

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.cases.kinds import CaseSpectrum, Ids, Pair
from spectraseal.casework.records.body import Body, Entry
from spectraseal.methods.error_rates import Taken


class Material:
    def __init__(self) -> None:
        self.spectra: dict[str, CaseSpectrum] = {}
        self.added_by: dict[str, Entry[Body]] = {}  # by spectrum id
        self.rejections: dict[str, Entry[cases.SpectrumRejected]] = {}  # likewise

    def active(self, role: str) -> list[CaseSpectrum]:
        """The spectra of a role that are not rejected."""
        return [
            spectrum
            for spectrum in self.spectra.values()
            if spectrum.role == role and spectrum.id not in self.rejections
        ]

    def peaks(self) -> list[CaseSpectrum]:
        """The questioned spectra that the analyst picked."""
        return [spectrum for spectrum in self.active("questioned") if not spectrum.is_whole_run]

    def runs(self) -> list[CaseSpectrum]:
        """The questioned runs that were added whole, to be surveyed."""
        return [spectrum for spectrum in self.active("questioned") if spectrum.is_whole_run]

    def questioned(self, item: str, component: str) -> Ids:
        return tuple(peak.id for peak in self.peaks() if (peak.item, peak.component) == (item, component))

    def other_peaks(self, item: str, component: str) -> Ids:
        return tuple(peak.id for peak in self.peaks() if peak.item == item and peak.component != component)

    def applying_to(self, role: str, item: str | None, questioned: Ids) -> list[CaseSpectrum]:
        """The references or the blanks that apply to these questioned spectra of an item."""
        return [
            spectrum
            for spectrum in self.active(role)
            if spectrum.item in (None, item)
            and (not spectrum.serves or not set(spectrum.serves).isdisjoint(questioned))
        ]

    serving = applying_to  # its name in release 2, which programs may call

    def inputs(self, pair: Pair) -> tuple[Ids, Ids, Ids]:
        """The ids of the questioned, reference and blank spectra that an analysis of `pair` must use."""
        questioned = self.questioned(pair.item, pair.component)
        references = self.applying_to("reference", pair.item, questioned)
        return (
            questioned,
            tuple(reference.id for reference in references if reference.standard == pair.standard),
            tuple(blank.id for blank in self.applying_to("blank", pair.item, questioned)),
        )

    def survey_inputs(self, run: str) -> tuple[Ids, Ids, Ids]:
        """The ids of the questioned, reference and blank spectra that a survey of this run would use."""
        references, blanks = (
            self.applying_to(r, self.spectra[run].item, (run,)) for r in ("reference", "blank")
        )
        return (run,), tuple(reference.id for reference in references), tuple(blank.id for blank in blanks)

    def ways_taken(self, spectrum_ids: Ids, open_as: Taken | None = None) -> set[Taken]:
        """How these spectra were taken from their runs. `open_as` is for peaks whose scans the method chose."""
        ways: set[Taken] = set()
        for spectrum in (self.spectra[spectrum_id] for spectrum_id in spectrum_ids):
            if not spectrum.evidence.is_run:
                ways.add("exported")
            elif open_as and (spectrum.scans_open or spectrum.is_whole_run):
                ways.add(open_as)
            else:
                ways.add(spectrum.evidence.scans())
        return ways

    def records_of(self, spectrum_ids: Ids) -> Ids:
        """The hashes of the records that added these spectra."""
        return tuple(sorted({self.added_by[spectrum_id].hash for spectrum_id in spectrum_ids}))

    def targets(self) -> list[tuple[str, str]]:
        """Each item and component that has picked peaks."""
        return list(dict.fromkeys((peak.item or "", peak.component) for peak in self.peaks()))

    def pairs(self) -> list[Pair]:
        """Every pair of a picked peak and a standard that could be compared."""
        references = self.active("reference")
        standards = dict.fromkeys(reference.standard or "" for reference in references)
        pairs = [Pair(*target, standard) for target in self.targets() for standard in standards]
        return (
            [pair for pair in pairs if self.inputs(pair)[1]]
            if any(reference.serves for reference in references)
            else pairs
        )

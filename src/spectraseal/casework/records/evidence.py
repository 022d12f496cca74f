"""How a record points at a spectrum: the raw files, and the replayable steps that take it from them."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import Field

from spectraseal.casework.records import times
from spectraseal.casework.records.body import Count, Name, Sha256, StoredFile, When
from spectraseal.chromatography.extraction import Extraction
from spectraseal.methods.error_rates import Taken
from spectraseal.model import JsonObject, Model, parse_options


class Evidence(Model):
    label: str  # for people: the file's name with its @ or #
    files: Annotated[tuple[StoredFile, ...], Field(min_length=1)]  # the data file first
    engine: int
    format: str
    read_options: JsonObject  # a `ReadOptions`, which `parse_options` checks when the files are read
    is_run: bool
    index: Count | None  # which of the file's spectra
    time: float | None  # in minutes: the peak nearest to this time. With no index either, the whole run
    extraction_options: JsonObject | None  # for a peak: see `peak_extraction`

    # The remaining fields say what was found in the files. Replay checks them against the raw bytes.
    name: str
    fingerprint: Sha256  # a hash of the relative abundances, which a scaled or converted copy shares
    base_mz: float | None
    base_abundance: float | None
    has_counts: bool
    retention_time: float | None
    extraction: str
    sample: str | None
    instrument: str | None
    operator: str | None
    run_name: str | None
    acquired: When | None
    acquired_declared: bool  # True if the signer typed the time, because the file does not give it

    @property
    def is_whole_run(self) -> bool:
        return self.is_run and self.time is None and self.index is None

    @property
    def peak_extraction(self) -> Extraction:
        """How the peak was turned into a spectrum. Evidence that is not a peak has the default options."""
        return parse_options(Extraction, self.extraction_options or {})

    def scans(self, unstated: Taken = "apex") -> Taken:
        """Which scans of its run the spectrum was taken from."""
        return self.peak_extraction.scans if self.extraction_options else unstated

    @property
    def is_subtracted(self) -> bool:
        """False only if the analyst asked for a peak's background to be left in."""
        return self.peak_extraction.background

    def run_marks(self) -> set[tuple[str, ...]]:
        """Facts that identify the injection. Two spectra that have any one of them in common come from the same run."""
        marks: set[tuple[str, ...]] = {("abundances", self.fingerprint)}
        if self.is_run:
            marks.add(("file", self.files[0].sha256))
            if self.acquired and times.has_hour(self.acquired) and not self.acquired_declared:
                marks.add(("start", self.acquired, self.instrument or ""))
        else:
            marks.add(("file", self.files[0].sha256, str(self.index)))
            if self.run_name:
                marks.add(("name", self.run_name.lower(), self.acquired or ""))
        return marks


class Group(Model):
    """Replicate injections of one standard."""

    name: Name
    family: str = ""  # the same for groups that are isomers of each other
    series: str = ""  # tells apart one compound's groups from other days or tunes
    spectra: Annotated[tuple[Evidence, ...], Field(min_length=1)]


def files_of(spectra: Iterable[Evidence]) -> set[str]:
    return {file.sha256 for spectrum in spectra for file in spectrum.files}


def spectra_of(groups: Iterable[Group]) -> list[Evidence]:
    return [spectrum for group in groups for spectrum in group.spectra]

"""A survey as a function of records and raw bytes. Recording and replay both call it."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from operator import attrgetter

from pydantic_core import to_json

from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cases.state import Case
from spectraseal.casework.computation import (
    Inputs,
    Tools,
    molecular_ion_of,
    peak_of,
    tools_of,
)
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import FIT, Reader, sha256
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.resources.kinds import LibraryAdded
from spectraseal.casework.resources.libraries import index_of
from spectraseal.casework.standards.service import change_between
from spectraseal.methods.error_rates import Basis
from spectraseal.methods.survey.results import Candidate, Survey
from spectraseal.methods.survey.standards import Standard
from spectraseal.methods.survey.surveying import LibrarySearch, survey_run
from spectraseal.search.options import SearchOptions
from spectraseal.search.ranking import search
from spectraseal.spectra.spectrum import Spectrum

_CANDIDATES = SearchOptions(top=3)
_DECIDING = attrgetter("role", "standard", "molecular_ion", "instrument", "evidence", "scans_open")


@dataclass(frozen=True)
class Surveyed:
    result: Survey
    basis: Basis
    table_digest: str


def compute_survey(
    inputs: Inputs,
    library: str | None,
    lab: Governance,
    case: Case,
    reader: Reader,
    *,
    cache: bool = True,
    before: int | None = None,
) -> Surveyed:
    """Survey a run of a case. If `cache` is false, the library is indexed again from its raw bytes.

    A replay gives its record's number as `before`, so that what the lab recorded later has no part in it.
    """
    tools = tools_of(inputs.method, inputs.noise_model, lab, reader)
    (sample,), references, blanks = (
        [case.spectra[spectrum_id] for spectrum_id in ids]
        for ids in (inputs.questioned, inputs.reference, inputs.blanks)
    )
    source = Consulted.of(lab, library, before)
    result = survey_spectra(
        sample,
        references,
        blanks,
        tools,
        source,
        reader,
        same_series=inputs.same_series,
        cache=cache,
        column_changes=column_changes(lab, sample, references, before),
    )
    return Surveyed(result, tools.basis, tools.table_digest)


def column_changes(
    lab: Governance, sample: CaseSpectrum, references: Sequence[CaseSpectrum], before: int | None = None
) -> dict[str, str]:
    """By standard: the recorded change of column that may lie between one of its runs and the sample's."""
    instrument = lab.instrument(sample.instrument or "")
    recorded = (event for event in instrument.maintenance if before is None or event.record.seq < before)
    changed = replace(instrument, maintenance=[event for event in recorded if event.body.column_changed])
    return {
        reference.standard or "": change
        for reference in references
        if changed.maintenance and reference.instrument == sample.instrument
        if sample.evidence.acquired and reference.evidence.acquired
        if (change := change_between(changed, sample.evidence.acquired, reference.evidence.acquired))
    }


def survey_spectra(
    sample: CaseSpectrum,
    references: Sequence[CaseSpectrum],
    blanks: Sequence[CaseSpectrum],
    tools: Tools,
    library: Consulted | None,
    reader: Reader,
    *,
    same_series: bool | None = None,
    cache: bool = True,
    column_changes: Mapping[str, str] | None = None,
) -> Survey:
    """Survey a run that need not belong to a case.

    The reader keeps the result, so the same files are surveyed only once, even under other spectrum ids.
    """
    order = SurveyOrder(
        sample, StandardRuns(references), blanks, tools, library, same_series, cache, column_changes or {}
    )
    return order.result(reader)


@dataclass(frozen=True)
class StandardRuns:
    """The runs of the standards. Orders that share one of these do not work out its digest again."""

    spectra: Sequence[CaseSpectrum]

    @cached_property
    def digest(self) -> str:
        return _digest(self.spectra)

    @cached_property
    def lack_a_time(self) -> bool:
        return any(spectrum.is_whole_run for spectrum in self.spectra)


@dataclass(frozen=True)
class SurveyOrder:
    """All that a survey depends on, besides the bytes of its files. It can be sent to another process."""

    sample: CaseSpectrum
    references: StandardRuns
    blanks: Sequence[CaseSpectrum]
    tools: Tools
    library: Consulted | None = None
    same_series: bool | None = None
    cache: bool = True
    column_changes: Mapping[str, str] = field(default_factory=dict)
    brief: bool = False  # as for `compare_each`. A survey that is recorded or drawn is never brief

    @property
    def key(self) -> Hashable:
        """Equal for two orders that must give the same survey."""
        return (
            *(
                "survey",
                self.tools,
                self.library and self.library.key,
                self.same_series,
                self.cache,
                self.brief,
            ),
            *(
                _digest([self.sample, *self._blank_runs]),
                self.references.digest,
                *self.column_changes.items(),
            ),
        )

    @property
    def _blank_runs(self) -> list[CaseSpectrum]:
        return [blank for blank in self.blanks if blank.evidence.is_run]

    def result(self, reader: Reader) -> Survey:
        """The survey that the reader has kept, or else a new one."""
        return reader.once(self.key, lambda: self.carry_out(reader))

    def carry_out(self, reader: Reader) -> Survey:
        tools, library, changes = self.tools, self.library, self.column_changes
        return survey_run(
            reader.run(self.sample.evidence),
            [
                replace(standard, column_change=changes[standard.name])
                if standard.name in changes
                else standard
                for standard in self._standards(reader)
            ],
            tools.settings,
            blanks=[reader.run(blank.evidence) for blank in self._blank_runs],
            search=_search(library.library, reader, cache=self.cache) if library else None,
            naming=library.naming(reader, tools.settings.mz_range) if library else None,
            unknown_share=tools.unknown_share,
            brief=self.brief,
            **tools.given,
        )

    def _standards(self, reader: Reader) -> list[Standard]:
        """They are prepared once for all the samples of an instrument."""
        sample, blanks = self.sample, self._blank_runs
        # The blanks matter only where they help to find a standard's peak.
        deciding = blanks if self.references.lack_a_time else []
        key = ("standards", self.tools, self.same_series, self.references.digest, _digest(deciding))
        return reader.once(
            (*key, sample.instrument, sample.evidence.instrument),
            lambda: _standards(self.references.spectra, sample, blanks, self.same_series, self.tools, reader),
        )


def _digest(spectra: Iterable[CaseSpectrum]) -> str:
    """Of all in them that can change a survey."""
    return sha256(to_json(list(map(_DECIDING, spectra))))


def _standards(
    references: Sequence[CaseSpectrum],
    sample: CaseSpectrum,
    blanks: list[CaseSpectrum],
    same_series: bool | None,
    tools: Tools,
    reader: Reader,
) -> list[Standard]:
    members: dict[str, list[CaseSpectrum]] = {}
    for member in references:
        members.setdefault(member.standard or "", []).append(member)
    return [
        Standard(
            name,
            [_spectrum(member, sample, blanks, tools, reader) for member in own],
            molecular_ion_of(own),
            same_series if all(spectrum.instrument == sample.instrument for spectrum in own) else False,
        )
        for name, own in members.items()
    ]


def _spectrum(
    member: CaseSpectrum, sample: CaseSpectrum, blanks: list[CaseSpectrum], tools: Tools, reader: Reader
) -> Spectrum:
    """A standard's spectrum, with what the lab's records know: its name, and whose instrument it is from."""
    spectrum = reader.spectrum(peak_of(member, FIT, blanks, tools.settings, reader))
    is_here = member.instrument == sample.instrument
    instrument = sample.evidence.instrument if is_here else member.instrument or "outside the lab"

    def described() -> Spectrum:
        known = replace(spectrum.acquisition, sample=member.standard, instrument=instrument)
        # Its time on another instrument says nothing of where to look in this run.
        return replace(
            spectrum, acquisition=known, retention_time=spectrum.retention_time if is_here else None
        )

    return reader.once((spectrum, member.standard, instrument, is_here), described)


def _search(library: LibraryAdded, reader: Reader, *, cache: bool) -> LibrarySearch:
    index = partial(index_of, library, reader, _CANDIDATES, cache=cache)

    def candidates(spectra: Sequence[Spectrum]) -> list[list[Candidate]]:
        found = (
            search(spectra, reader.once(("index", library.title, cache), index), _CANDIDATES)
            if spectra
            else []
        )
        return [[Candidate(name=hit.name, score=hit.score) for hit in hits] for hits in found]

    return candidates

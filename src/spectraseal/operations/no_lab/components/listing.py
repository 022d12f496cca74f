"""Every component of whole runs, outside a case. Nothing here is recorded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from spectraseal.chromatography.components.component import Component
from spectraseal.chromatography.components.finding import find_components
from spectraseal.chromatography.extraction import Extraction
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError, SpectrasealError
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.runs import find_runs, load_ladder, read_run
from spectraseal.formats.sources.spectra import Selector, Sources, each_source, named, select
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.methods.sides import not_full_scan_ei
from spectraseal.methods.survey.results import Candidate, Survey
from spectraseal.methods.survey.standards import Standard, standard_peak
from spectraseal.methods.survey.surveying import survey_run
from spectraseal.operations.no_lab.reading import require_ladder
from spectraseal.parallel import in_order, processes_for, require_processes
from spectraseal.progress import Progress, silent
from spectraseal.spectra.spectrum import Floats, Spectrum

_RUNS_A_PROCESS = 4  # starting a process for fewer runs would cost more time than it saves
_MOST_GAPS = 6  # how many gaps in a run's scans a warning lists


@dataclass(frozen=True, slots=True, eq=False)
class ComponentList:
    """One run. `components[n]` holds the full spectrum and the shape of `survey.components[n]`."""

    file: str
    survey: Survey | None = None  # None if the file could not be used, and then `error` says why
    components: tuple[Component, ...] = ()
    warnings: tuple[str, ...] = ()
    error: str | None = None
    # The chromatogram: the time of each scan in minutes, and its total ion current.
    trace: tuple[Floats, Floats] | None = field(default=None, repr=False)


def list_components(
    runs: Sources,
    standards: Mapping[str, Sources] | None = None,
    settings: Settings | None = None,
    *,
    blanks: Sources = (),
    library: str | Path | None = None,
    top: int = 3,
    lab: str | Path | None = None,
    ladder: str | Path | None = None,
    first_carbon: int | None = None,
    options: ReadOptions = NO_OPTIONS,
    processes: int | None = 1,
    progress: Progress = silent,
) -> list[ComponentList]:
    """Deconvolve each run, and look in it for `standards`, by default with tolerance and the standard retention rule.

    Among several runs, one that cannot be read does not stop the rest. `processes=None` uses every core; a script
    that asks for more than one must make this call under `if __name__ == "__main__":`.
    """
    require_ladder(ladder, first_carbon)
    require_processes(processes)
    paths, passed_over = find_runs(runs)
    if not paths:
        raise InputError("There is no run. Give at least one.")
    settings = settings or Settings(deciding=choose("tolerance"), retention=RetentionRule())
    blank_runs = [read_run(path, options)[0] for path in find_runs(blanks)[0]]
    targets = [
        _standard(name, sources, blank_runs, settings, options) for name, sources in (standards or {}).items()
    ]
    passed_over += tuple(
        dict.fromkeys(
            f"The standard {standard.name}: {text}"
            for standard in targets
            for spectrum in standard.spectra
            for text in spectrum.warnings
        )
    )
    job = _Job(targets, settings, blank_runs, ladder, first_carbon, options)
    found = []
    for listed_run in in_order(job, paths, processes_for(len(paths), processes, _RUNS_A_PROCESS)):
        found.append(listed_run)
        progress("Finding components", len(found), len(paths))
    if len(found) == 1 and found[0].error:
        raise InputError(found[0].error)
    if library is not None:
        found, library_warnings = _with_candidates(found, library, top, lab, options, progress)
        passed_over += library_warnings
    return [replace(found[0], warnings=(*passed_over, *found[0].warnings)), *found[1:]]


@dataclass(frozen=True, slots=True)
class _Job:
    """All that is the same for every run. It is sent to each process once."""

    standards: Sequence[Standard]
    settings: Settings
    blanks: Sequence[Run]
    ladder: str | Path | None
    first_carbon: int | None
    options: ReadOptions

    def __call__(self, path: Path) -> ComponentList:
        try:
            run, warnings = read_run(path, self.options)
            alkanes = (
                None
                if self.ladder is None
                else load_ladder(self.ladder, run, self.first_carbon, self.options)
            )
        except SpectrasealError as error:
            return ComponentList(str(path), error=str(error))
        try:
            survey = survey_run(run, self.standards, self.settings, blanks=self.blanks)
        except SpectrasealError as error:
            return ComponentList(str(path), error=f"{path}: {error}")
        components = find_components(run)
        if len(run) and (cause := not_full_scan_ei(run.scan(0))):
            warnings += (f"This run {cause}.",)
        if gaps := [
            f"{run.times[scan - 1]:.2f} to {run.times[scan]:.2f}" for scan in run.restarts[:_MOST_GAPS]
        ]:
            more = " and elsewhere" if len(run.restarts) > _MOST_GAPS else ""
            warnings += (f"Scans are missing from {', '.join(gaps)} min{more}. A peak there is not listed.",)
        if alkanes is not None:
            warnings += alkanes.warnings
            components = tuple(
                replace(
                    component,
                    spectrum=replace(component.spectrum, retention_index=alkanes.index(component.time)),
                )
                for component in components
            )
        return ComponentList(
            str(path), survey, components, warnings, trace=(run.times, run.total_ion_current())
        )


def _standard(
    name: str, sources: Sources, blanks: Sequence[Run], settings: Settings, options: ReadOptions
) -> Standard:
    spectra: list[Spectrum] = []
    for source in each_source(sources):
        document = read_document(source.files, options)
        if document.run is not None and source.selector == Selector():
            try:
                spectra.append(standard_peak(document.run, blanks, settings.internal_standard).spectrum)
            except InputError as error:
                raise InputError(f"{source.label}: {error}") from None
        else:
            spectra += named(select(document, source.selector, Extraction(scans="fit"), source.label), source)
    return Standard(name, spectra)


def _with_candidates(
    found: list[ComponentList],
    library: str | Path,
    top: int,
    lab: str | Path | None,
    options: ReadOptions,
    progress: Progress,
) -> tuple[list[ComponentList], tuple[str, ...]]:
    """Add library candidates to each component. All the runs share one search, so the library is opened once."""
    from spectraseal.operations.no_lab.searching import search
    from spectraseal.search.options import SearchOptions

    spectra = [component.spectrum for listed in found for component in listed.components]
    if not spectra:
        return found, ()
    result = search(spectra, library, SearchOptions(top=top), lab=lab, options=options, progress=progress)
    hits = iter([tuple(Candidate(name=hit.name, score=hit.score) for hit in best) for best in result.hits])

    def searched(survey: Survey) -> Survey:
        components = tuple(entry.model_copy(update={"candidates": next(hits)}) for entry in survey.components)
        return survey.model_copy(update={"components": components})

    return [
        replace(listed_run, survey=searched(listed_run.survey)) if listed_run.survey else listed_run
        for listed_run in found
    ], result.warnings

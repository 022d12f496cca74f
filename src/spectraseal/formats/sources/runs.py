"""From what a user types to whole runs, for the steps that need a chromatogram and not a spectrum."""

from dataclasses import replace
from pathlib import Path

from spectraseal.arguments import as_list
from spectraseal.chromatography.retention_index import Ladder, find_ladder, ladder_mismatch
from spectraseal.chromatography.run import Run
from spectraseal.errors import InputError
from spectraseal.formats.document import NO_OPTIONS, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import Selector, Sources, locate, open_source
from spectraseal.formats.tables import ladder as ladder_table


def find_runs(sources: Sources) -> tuple[list[Path], list[str]]:
    """Each file and run folder that the sources name, once, and warnings of what was passed over."""
    paths: dict[Path, Path] = {}
    warnings: list[str] = []
    for source in as_list(sources):
        found, selector, passed_over = locate(source)
        if selector != Selector():
            raise InputError(f"{source}: the whole run is needed here. Leave out {selector}.")
        for path in found:
            paths.setdefault(path.absolute(), path)
        warnings += passed_over
    return list(paths.values()), warnings


def read_run(path: Path, options: ReadOptions = NO_OPTIONS) -> tuple[Run, tuple[str, ...]]:
    """The run in one file or .D folder, and the warnings that reading it gave."""
    try:
        source = open_source(path)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    document = read_document(source.files, options)
    if document.run is None:
        raise InputError(
            f"{source.label}: contains separate spectra ({len(document.spectra):,}), not a whole run, so it has no "
            "chromatogram. Give a .D folder, or a run as ANDI netCDF, mzML, mzXML or JCAMP-DX."
        )
    return document.run, source.warnings + document.warnings


def load_run(source: str | Path, options: ReadOptions = NO_OPTIONS) -> tuple[Run, tuple[str, ...]]:
    """The one run that `source` names, and any warnings."""
    paths, warnings = find_runs([source])
    if len(paths) > 1:
        raise InputError(f"{source}: names {len(paths)} files. Give one run, such as {paths[0]}.")
    run, found = read_run(paths[0], options)
    return run, (*warnings, *found)


def load_ladder(
    source: str | Path, run: Run, first_carbon: int | None = None, options: ReadOptions = NO_OPTIONS
) -> Ladder:
    """The alkanes of a run or of a typed table, with warnings if they do not suit `run`.

    A "ladder" is a series of alkanes, whose retention times serve as a scale for other peaks.
    """
    ladder, standard = read_ladder(source, first_carbon, options)
    mismatches = [] if standard is None else ladder_mismatch(run, standard)
    first, last = ladder.alkanes[0].time, ladder.alkanes[-1].time
    if len(run) and (first > run.times[-1] or last < run.times[0]):
        mismatches = [
            *mismatches,
            f"The alkanes, from {first:g} to {last:g} min, lie outside the run. Check their unit.",
        ]
    return replace(ladder, warnings=(*ladder.warnings, *mismatches))


def read_ladder(
    source: str | Path, first_carbon: int | None = None, options: ReadOptions = NO_OPTIONS
) -> tuple[Ladder, Run | None]:
    """The alkanes, and their run unless they were typed."""
    paths, _ = find_runs([source])
    may_be_typed = len(paths) == 1 and paths[0].is_file() and paths[0].stat().st_size < ladder_table.MAX_BYTES
    if may_be_typed:
        file = open_source(paths[0]).files[0]
        if ladder_table.recognises(file, options):
            if first_carbon is not None:
                raise InputError(f"{source}: numbers its alkanes itself. Leave out --first-carbon.")
            return ladder_table.read(file, options), None
    try:
        standard, warnings = load_run(source, options)
    except InputError as error:
        hint = ' If it is a typed ladder, head its columns "Carbons" and "Time (min)".'
        raise InputError(f"{error}{hint * may_be_typed}") from None
    try:
        ladder = find_ladder(standard, first_carbon)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return replace(
        ladder, warnings=tuple(f"{source}: {text}" for text in (*warnings, *ladder.warnings))
    ), standard

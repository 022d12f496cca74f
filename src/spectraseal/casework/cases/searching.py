"""Library searches that are recorded in a case."""

import re
from collections.abc import Iterator
from dataclasses import asdict
from typing import NamedTuple

import numpy as np

from spectraseal.casework.cases.kinds import Candidate, SearchRecorded
from spectraseal.casework.cases.rules import require_open
from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.isomers.unknowns import TYPED_WITHIN
from spectraseal.casework.lab import Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import LibraryAdded
from spectraseal.casework.resources.libraries import index_of
from spectraseal.casework.resources.rules import require_approved
from spectraseal.chromatography.components.finding import find_components
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.settings import Settings
from spectraseal.methods.sides import require_full_scan
from spectraseal.methods.survey.surveying import survey_run
from spectraseal.model import parse_options
from spectraseal.search.index import Index
from spectraseal.search.options import SearchOptions, require_retention_index
from spectraseal.search.ranking import search
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.version import ENGINE

# Of a whole run, the largest components are searched. `component` names any other, by its time.
_LEAST_PERCENT = 1.0
_MOST_COMPONENTS = 10


class _Peak(NamedTuple):
    """The subject of one search: picked spectra, or the component of a whole run at one retention time."""

    item: str
    component: str
    questioned: tuple[str, ...]
    retention_time: float | None = None


def search_case(
    session: Session,
    case_id: str,
    *,
    library: str | None = None,
    item: str | None = None,
    component: str | None = None,
    options: SearchOptions | None = None,
    retention_index: float | None = None,
) -> list[Entry[SearchRecorded]]:
    """Search an approved library for each item, or for one. The report lists the hits as other candidates.

    Of a run that was added whole, as a sequence's are, each sizeable component is searched, or the one whose time
    in minutes is given as `component`.
    """
    lab, case = session.case(case_id, SearchRecorded)
    require_open(case)
    none = "The lab has no approved library. See: spectraseal library --help"
    chosen = lab.choose(LibraryAdded, library, if_none=none)
    require_approved(lab, LibraryAdded, chosen.hash)
    require_retention_index(retention_index)
    reader = Reader(session.lab.file)
    items = [case.item(item).id] if item else list(case.items)
    targets = [
        _Peak(item_id, part, case.questioned(item_id, part))
        for item_id, part in case.targets()
        if item_id in items and component in (None, part)
    ]
    targets += _of_whole_runs(case, items, component, reader)
    if not targets and component is not None:
        raise RefusedError(
            f"No questioned spectra belong to the component '{component}'. See: spectraseal case show {case.id}"
        )
    if not targets:
        raise RefusedError(
            f"The runs of case {case.id} have no component of {_LEAST_PERCENT:g}% or more that is from an item. "
            "To search a smaller one, give its time: --component MINUTES"
            if any(run.item in items for run in case.runs())
            else f"There are no questioned spectra to search for. Next: spectraseal case add {case.id}"
        )
    if retention_index is not None and len(targets) > 1:
        raise InputError("A retention index belongs to one peak. Say which, with --item and --component.")
    options = (options or SearchOptions()).resolved()
    index = index_of(chosen.body, reader, options)
    bodies = []
    for number, (item_id, part, questioned, time) in enumerate(targets, len(case.all(SearchRecorded)) + 1):
        query = _query(questioned, time, retention_index, case, reader)
        bodies.append(
            SearchRecorded.of(
                case=case.id,
                id=f"S{number}",
                item=item_id,
                component=part,
                questioned=questioned,
                retention_time=time,
                spectra_records=case.records_of(questioned),
                library=chosen.hash,
                engine=ENGINE,
                options=asdict(options),
                retention_index=query.retention_index,
                hits=tuple(_hits(query, index, options)),
            )
        )
    return session.append_all(bodies)


def _of_whole_runs(case: Case, items: list[str], typed: str | None, reader: Reader) -> Iterator[_Peak]:
    for run in (run for run in case.runs() if run.item in items):
        recorded = case.surveyed.get(run.id)
        survey = recorded.body.result if recorded else survey_run(reader.run(run.evidence), [], Settings())
        if typed is None:
            own = (peak for peak in survey.components if peak.is_from_the_item and not peak.internal_standard)
            largest = sorted(own, key=lambda peak: -peak.area)[:_MOST_COMPONENTS]
            times = sorted(peak.retention_time for peak in largest if peak.area_percent >= _LEAST_PERCENT)
        elif time := re.fullmatch(r"([0-9]+(?:\.[0-9]+)?)(?: ?min)?", typed.strip()):
            gaps = sorted(
                (abs(peak.retention_time - float(time[1])), peak.retention_time) for peak in survey.components
            )
            times = [nearest for gap, nearest in gaps[:1] if gap <= TYPED_WITHIN]
        else:
            times = []
        yield from (_Peak(run.item or "", f"{time:.2f} min", (run.id,), time) for time in times)


def recompute_search(body: SearchRecorded, lab: Governance, case: Case, reader: Reader) -> list[Candidate]:
    """The hits again, from the raw library and with no cached index."""
    options = parse_options(SearchOptions, body.options)
    index = index_of(lab.get(LibraryAdded, body.library).body, reader, options, cache=False)
    return _hits(
        _query(body.questioned, body.retention_time, body.retention_index, case, reader), index, options
    )


def _query(
    questioned: tuple[str, ...], time: float | None, retention_index: float | None, case: Case, reader: Reader
) -> Spectrum:
    """One spectrum that contains the ions of all the injections. Binning it by mass gives their mean."""
    evidence = [case.spectra[spectrum].evidence for spectrum in questioned]
    if time is None:
        spectra = reader.spectra(evidence)
    else:
        components = sorted(find_components(reader.run(evidence[0])), key=lambda peak: abs(peak.time - time))
        if not components or abs(components[0].time - time) > TYPED_WITHIN:
            raise RefusedError(f"{evidence[0].label} has no component at {time:.2f} min.")
        spectra = [components[0].spectrum]
    require_full_scan("questioned", spectra)
    mz = np.concatenate([spectrum.mz for spectrum in spectra])
    abundance = np.concatenate([spectrum.abundance for spectrum in spectra]) / len(spectra)
    order = np.argsort(mz, kind="stable")
    stated = [spectrum.retention_index for spectrum in spectra if spectrum.retention_index is not None]
    if retention_index is None and stated:
        retention_index = sum(stated) / len(stated)
    return Spectrum(mz[order], abundance[order], ", ".join(questioned), retention_index=retention_index)


def _hits(query: Spectrum, index: Index, options: SearchOptions) -> list[Candidate]:
    return [
        Candidate(name=hit.name, score=hit.score, position=hit.number)
        for hit in search([query], index, options)[0]
    ]

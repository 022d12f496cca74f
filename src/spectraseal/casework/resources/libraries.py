"""Registered libraries, and searches that are recorded in a case."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from pathlib import Path

import numpy as np

from spectraseal.casework.cases.kinds import Candidate, SearchRecorded
from spectraseal.casework.cases.rules import require_open
from spectraseal.casework.cases.state import Case
from spectraseal.casework.computation import library_spectra
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import LibraryAdded
from spectraseal.casework.resources.rules import require_approved
from spectraseal.casework.resources.steps import next_version
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import Selector, resolve
from spectraseal.methods.sides import require_full_scan
from spectraseal.search.cache import open_index
from spectraseal.search.index import Index
from spectraseal.search.options import DEFAULTS, SearchOptions, require_retention_index
from spectraseal.search.ranking import search
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.version import ENGINE


def add_library(
    session: Session, name: str, file: str | Path, *, description: str = "", intake: Intake | None = None
) -> Entry[LibraryAdded]:
    """Store a library file under its hash, and index it on this computer."""
    session.require(LibraryAdded)
    intake = intake or Intake()
    source, *others = resolve(file)
    document = read_document(source.files[:1], intake.options)
    if others or source.selector != Selector() or document.run is not None:
        raise InputError(
            f"{file}: a library is one whole file of spectra. To join several: spectraseal convert"
        )
    stored = intake.keep(source.files[0].name, source.files[0].data)
    options = asdict(intake.options)
    index = open_index(stored.sha256, lambda: document.spectra, reading=_reading(options))
    intake.warnings += (*document.warnings, *index.notes)
    body = LibraryAdded.of(
        file=stored,
        description=description,
        spectra=len(document.spectra),
        read_options=options,
        name=name,
        version=next_version(session, LibraryAdded, name),
    )
    return session.append(body, intake.files)


def _reading(read_options: Mapping[str, object]) -> str:
    return json.dumps(read_options, sort_keys=True)


def _index(library: LibraryAdded, reader: Reader, options: SearchOptions, *, cache: bool = True) -> Index:
    reading = _reading(library.read_options)
    return open_index(
        library.file.sha256,
        lambda: library_spectra(library, reader),
        options,
        reading=reading,
        cache=cache,
    )


@dataclass(frozen=True, slots=True)
class RegisteredLibrary:
    """One version of a lab's library, for use outside a case. Its file is fetched only if it is needed."""

    body: LibraryAdded
    status: str
    reader: Reader

    def index(self, options: SearchOptions = DEFAULTS, *, cache: bool = True) -> Index:
        return _index(self.body, self.reader, options, cache=cache)

    def spectra(self) -> list[Spectrum]:
        return library_spectra(self.body, self.reader)


def find_library(lab_location: str, title: str) -> RegisteredLibrary:
    """NAME@VERSION, or NAME for the approved version, or else the newest."""

    def fetch(sha256: str) -> bytes:
        with Lab(lab_location) as again:
            return again.file(sha256)

    with Lab(lab_location) as lab:
        governance = lab.governance()
    library = governance.named(LibraryAdded, title, prefer_approved=True)
    return RegisteredLibrary(library.body, governance.standing[library.hash], Reader(fetch))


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
    """Search an approved library for each item, or for one. The report lists the hits as other candidates."""
    lab, case = session.case(case_id, SearchRecorded)
    require_open(case)
    chosen = _choose_library(lab, library)
    require_approved(lab, LibraryAdded, chosen.hash)
    require_retention_index(retention_index)
    targets = [
        target
        for target in case.targets()
        if (item is None or target[0] == case.item(item).id) and component in (None, target[1])
    ]
    if not targets and component is not None:
        raise RefusedError(
            f"No questioned spectra belong to the component '{component}'. See: spectraseal case show {case.id}"
        )
    if not targets:
        raise RefusedError(
            f"There are no questioned spectra to search for. Next: spectraseal case add {case.id}"
        )
    if retention_index is not None and len(targets) > 1:
        raise InputError("A retention index belongs to one peak. Say which, with --item and --component.")
    options = (options or SearchOptions()).resolved()
    reader = Reader(session.lab.file)
    index = _index(chosen.body, reader, options)
    bodies = []
    for number, (item_id, part) in enumerate(targets, len(case.all(SearchRecorded)) + 1):
        questioned = case.questioned(item_id, part)
        query = _query(questioned, retention_index, case, reader)
        bodies.append(
            SearchRecorded.of(
                case=case.id,
                id=f"S{number}",
                item=item_id,
                component=part,
                questioned=questioned,
                spectra_records=case.records_of(questioned),
                library=chosen.hash,
                engine=ENGINE,
                options=asdict(options),
                retention_index=query.retention_index,
                hits=tuple(_hits(query, index, options)),
            )
        )
    return session.append_all(bodies)


def _choose_library(lab: Governance, title: str | None) -> Entry[LibraryAdded]:
    if title is not None:
        return lab.named(LibraryAdded, title, prefer_approved=True)
    approved = lab.approved(LibraryAdded)
    if not approved:
        raise RefusedError("The lab has no approved library. See: spectraseal library --help")
    if len(approved) > 1:
        raise RefusedError(
            f"Say which library, with --library: {', '.join(entry.body.name for entry in approved)}."
        )
    return approved[0]


def recompute_search(body: SearchRecorded, lab: Governance, case: Case, reader: Reader) -> list[Candidate]:
    """The hits again, from the raw library and with no cached index."""
    try:
        options = SearchOptions(**body.options)
    except TypeError:
        raise RefusedError("its search options are not known to this version. Upgrade.") from None
    index = _index(lab.get(LibraryAdded, body.library).body, reader, options, cache=False)
    return _hits(_query(body.questioned, body.retention_index, case, reader), index, options)


def _query(
    questioned: tuple[str, ...], retention_index: float | None, case: Case, reader: Reader
) -> Spectrum:
    """One spectrum that holds the peaks of all the injections. Binning it by mass gives their mean."""
    spectra = reader.spectra(case.spectra[spectrum].evidence for spectrum in questioned)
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

"""Registered libraries."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path

from spectraseal.casework.computation import library_spectra
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import LibraryAdded
from spectraseal.casework.resources.steps import next_version
from spectraseal.errors import InputError
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import Selector, resolve
from spectraseal.search.cache import open_index
from spectraseal.search.index import Index
from spectraseal.search.options import DEFAULTS, SearchOptions
from spectraseal.spectra.spectrum import Spectrum


def add_library(
    session: Session, name: str, file: str | Path, *, description: str = "", intake: Intake | None = None
) -> Entry[LibraryAdded]:
    """Store a library file under its hash, and index it on this computer."""
    session.require(LibraryAdded)
    intake = intake or Intake()
    version = next_version(session, LibraryAdded, name)
    return session.append(_read_library(file, intake, name, version, description)[0], intake.files)


def unregistered_library(file: str | Path, intake: Intake, reader: Reader) -> LibraryAdded:
    """A library file in the form that a lab's records give one, for a check with no lab."""
    body, spectra = _read_library(file, intake, "given", 1, "")
    reader.once(("library", body.title), lambda: list(spectra))
    return body


def _read_library(
    file: str | Path, intake: Intake, name: str, version: int, description: str
) -> tuple[LibraryAdded, Sequence[Spectrum]]:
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
        version=version,
    )
    return body, document.spectra


def _reading(read_options: Mapping[str, object]) -> str:
    return json.dumps(read_options, sort_keys=True)


def index_of(library: LibraryAdded, reader: Reader, options: SearchOptions, *, cache: bool = True) -> Index:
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
        return index_of(self.body, self.reader, options, cache=cache)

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

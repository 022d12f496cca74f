"""What a search outside a case reads: its queries with their retention indices, and its library."""

import os.path
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import each_source, named, select
from spectraseal.formats.unreadable import refuse_other_folder
from spectraseal.search.cache import open_library_file
from spectraseal.search.index import Index
from spectraseal.search.options import SearchOptions
from spectraseal.search.ranking import window_notes
from spectraseal.spectra.spectrum import Spectrum


def queries_on_ladder(
    sources: Sequence[str], ladder: str, first: int | None, reading: ReadOptions, extraction: Extraction
) -> list[Spectrum]:
    """The queries, each with the retention index that the ladder gives to its retention time."""
    from spectraseal.chromatography.retention_index import ladder_mismatch
    from spectraseal.formats.sources.runs import read_ladder

    alkanes, standard = read_ladder(ladder, first, reading)
    queries = []
    for source in each_source(sources):
        document = read_document(source.files, reading)
        warnings = ["It is not from a whole run. The ladder applies only if the GC method was the same."]
        if document.run is not None:
            warnings = [] if standard is None else ladder_mismatch(document.run, standard)
        for query in named(select(document, source.selector, extraction, source.label), source):
            if (time := query.retention_time) is None:
                raise InputError(
                    f"{source.label}: states no retention time to place on the ladder. Give --retention-index."
                )
            if (index := alkanes.index(time)) is None:
                raise InputError(
                    f"{source.label}: {time:.3f} min is outside the ladder, which runs from "
                    f"{alkanes.alkanes[0].time:.3f} to {alkanes.alkanes[-1].time:.3f} min. Leave out --ladder."
                )
            queries.append(
                replace(
                    query, retention_index=index, warnings=(*query.warnings, *alkanes.warnings, *warnings)
                )
            )
    return queries


@dataclass(frozen=True, slots=True)
class Library:
    name: str  # the file as typed, or NAME@VERSION
    index: Index
    hashed_now: bool = True
    status: str | None = None  # whether a registered library is approved, superseded and so on

    def warnings(self, options: SearchOptions) -> list[str]:
        """The library's warnings. Call this after searching, when the index has been read."""
        notes = [*self.index.notes, *window_notes(self.index, options), *self.index.cache_notes]
        if self.status not in (None, "approved"):
            notes.append(f"The library {self.name} is not approved for casework. Its status: {self.status}.")
        return notes


def is_registered(library: str, lab: str | None) -> bool:
    """Whether the name means a library of the lab's. If a file has that name, it means the file."""
    return bool(lab) and not os.path.isfile(os.path.expanduser(library))  # noqa: PTH111, PTH113 (Path may raise)


def open_library(
    library: str, lab: str | None, options: SearchOptions, reading: ReadOptions, *, cache: bool
) -> Library:
    def parse(data: bytes) -> Sequence[Spectrum]:
        document = read_document([RawFile(library, data)], reading)
        if document.run is not None:
            raise InputError(
                f"{library}: is a GC-MS run, not a library. Give a file of named spectra, such as MSP."
            )
        first = document.spectra[0]
        return [replace(first, warnings=document.warnings + first.warnings), *document.spectra[1:]]

    if lab and is_registered(library, lab):
        from spectraseal.casework.resources.libraries import find_library

        registered = find_library(lab, library)
        return Library(
            registered.body.title, registered.index(options, cache=cache), status=registered.status
        )
    path = os.path.expanduser(library)  # noqa: PTH111 (these answer where Path raises)
    if os.path.isdir(path):  # noqa: PTH112
        refuse_other_folder(Path(library), (entry.name for entry in Path(path).iterdir()))
        raise InputError(
            f"{library}: is a folder. A library is one file, which `spectraseal convert` can make from it."
        )
    if not os.path.isfile(path):  # noqa: PTH113
        raise InputError(f"{library}: there is no such file. For a library registered in a lab, add --lab.")
    return Library(
        library, *open_library_file(Path(path), parse, options, reading=repr(reading), cache=cache)
    )

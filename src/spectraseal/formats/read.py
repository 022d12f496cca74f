"""Recognise a file's format from its content, and hand the file to that format's reader."""

import importlib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from spectraseal.errors import InputError
from spectraseal.formats import limits, unreadable
from spectraseal.formats.completion import complete
from spectraseal.formats.document import NO_OPTIONS, Document, RawFile, ReadOptions
from spectraseal.formats.text.decoding import OPENING_BYTES, preview, quoted, without_end_marks

Reader = Callable[[Sequence[RawFile], ReadOptions], Document]

# Modules with `recognises` and `read`, the most distinctive first. Each is imported only when its turn comes.
_WITH_SIGNATURE = (
    "agilent.chemstation",
    "agilent.masshunter",
    "andi.library",
    "andi.runs",
    "mzml.reader",
    "mzxml",
    "tables.workbook",
)
_TEXT = (
    "jcamp.reader",
    "sdf",
    "massbank",
    "mgf",
    "shimadzu",
    "xcalibur",
    "tables.whole_runs",
    "msp.reader",
    "tables.reader",
)


def read_document(files: Sequence[RawFile], options: ReadOptions = NO_OPTIONS) -> Document:
    """Read the data file `files[0]`; the others are its companions from the same .D folder.

    The result depends on the bytes and the options alone, so a recorded analysis can be replayed.
    """
    document = complete(_read_by_format([*map(without_end_marks, files[:1]), *files[1:]], options))
    return with_utc_offset(document, options.utc_offset) if options.utc_offset else document


def with_utc_offset(document: Document, offset: str) -> Document:
    """Add a UTC offset to a run whose file gives the time of its start without one."""
    if not re.fullmatch(r"[-+](?:0[0-9]|1[0-4]):[0-5][0-9]", offset):
        raise InputError(f"The UTC offset {quoted(offset)} is not understood. Write it as +02:00.")
    run = document.run
    if run is None or not re.search(r"[T ][0-9:.]+$", acquired := run.acquisition.acquired or ""):
        return document
    acquisition = replace(run.acquisition, acquired=f"{acquired}{offset}")
    return replace(document, run=replace(run, acquisition=acquisition), utc_offset=offset)


def _read_by_format(files: Sequence[RawFile], options: ReadOptions) -> Document:
    """What the format's own reader finds."""
    if options.decimal not in (None, "point", "comma"):
        raise InputError(f"The decimal mark {quoted(options.decimal)} is not known. Give point or comma.")
    if not files:
        raise InputError("There is no file to read.")
    file = files[0]
    limits.require_within(len(file.data), limits.MAX_FILE_BYTES, "bytes", file.name)
    if len(file.data) < OPENING_BYTES and not preview(file.data).strip():
        raise InputError(f"{file.name}: is empty. Export or copy it again.")
    reader = _reader(_WITH_SIGNATURE, file)
    if reader is None:
        unreadable.refuse_unless_text(file)
        reader = _reader(_TEXT, file)
    document = reader(files, options) if reader else None
    if document is None or (
        document.run is None and not any(found.base_abundance for found in document.spectra)
    ):
        raise InputError(
            f"{file.name}: contains no peak with an abundance above 0. Export the spectrum again."
        )
    return document


def _reader(names: Sequence[str], file: RawFile) -> Reader | None:
    for name in names:
        module = importlib.import_module(f"spectraseal.formats.{name}")
        if module.recognises(file.data):
            reader: Reader = module.read
            return reader
    return None

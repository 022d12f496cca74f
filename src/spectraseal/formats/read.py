"""Tell a file's format from its content, and hand it to that format's reader."""

import importlib
from collections.abc import Sequence

from spectraseal.errors import InputError
from spectraseal.formats import limits
from spectraseal.formats import unreadable as closed
from spectraseal.formats.document import NO_OPTIONS, Document, RawFile, ReadOptions
from spectraseal.formats.text.decoding import preview, quoted

# Modules with `recognises` and `read`, the most distinctive first. Each is imported only when its turn comes.
_SIGNED = ("agilent.chemstation", "andi", "mzml.reader", "mzxml", "tables.workbook")
_TEXT = ("jcamp.reader", "massbank", "mgf", "shimadzu", "xcalibur", "msp.reader", "tables.reader")


def read_document(files: Sequence[RawFile], options: ReadOptions = NO_OPTIONS) -> Document:
    """Read the data file `files[0]`; the others are its companions from the same .D folder.

    The result depends on the bytes and the options alone, so a recorded analysis can be replayed.
    """
    if options.decimal not in (None, "point", "comma"):
        raise InputError(f"The decimal mark {quoted(options.decimal)} is not known. Give point or comma.")
    if not files:
        raise InputError("There is no file to read.")
    file = files[0]
    limits.require_within(len(file.data), limits.MAX_FILE_BYTES, "bytes", file.name)
    if len(file.data) < 4096 and not preview(file.data).strip():
        raise InputError(f"{file.name}: is empty. Export or copy it again.")
    document = _first_reader(_SIGNED, files, options)
    if document is None:
        closed.refuse_unless_text(file)
        document = _first_reader(_TEXT, files, options)
    if document is None or (document.run is None and not any(one.base_abundance for one in document.spectra)):
        raise InputError(f"{file.name}: holds no peak with an abundance above 0. Export the spectrum again.")
    return document


def _first_reader(names: Sequence[str], files: Sequence[RawFile], options: ReadOptions) -> Document | None:
    for name in names:
        reader = importlib.import_module(f"spectraseal.formats.{name}")
        if reader.recognises(files[0].data):
            document: Document = reader.read(files, options)
            return document
    return None

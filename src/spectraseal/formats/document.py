"""What goes into a reader and what comes out of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from spectraseal.chromatography.run import Run
from spectraseal.spectra.spectrum import Spectrum


@dataclass(frozen=True, slots=True)
class RawFile:
    """A file's bytes. The name is for messages only: it never changes what is read."""

    name: str
    data: bytes = field(repr=False)


@dataclass(frozen=True, slots=True)
class ReadOptions:
    """The user's answers to what a file leaves open. None means that the file's content decides."""

    encoding: str | None = None  # a Python codec name, such as "cp1251"
    decimal: str | None = None  # "point" or "comma"
    utc_offset: str | None = None  # such as "+02:00", of a run whose file gives its time with none


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True, slots=True, eq=False)
class Document:
    """All that one file holds. For a run, `spectra` gives its scans, each made only when it is asked for."""

    format: str
    spectra: Sequence[Spectrum]
    run: Run | None = None
    warnings: tuple[str, ...] = ()
    fields: Mapping[str, str] = field(default_factory=dict)  # the other fields of a run's header, as text
    runs: tuple[str, ...] = ()  # the runs that its separate spectra were taken from, where they name one
    utc_offset: str | None = None  # the offset that was added to the run's time, if the file gives none

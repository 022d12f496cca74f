"""From what a user types to files and spectra.

A source is a file, an Agilent .D folder, a folder or a pattern. `@2.26` after it picks the chromatographic peak
nearest 2.26 min, and `#3` picks the third spectrum. If a file has exactly the typed name, that file is always meant.
"""

import glob
import math
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import filterfalse
from pathlib import Path

from spectraseal.arguments import as_list
from spectraseal.chromatography.extraction import USUAL_EXTRACTION, Extraction, extract
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats import limits, unreadable
from spectraseal.formats.document import NO_OPTIONS, Document, RawFile, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.text.decoding import first_few, preview, quoted
from spectraseal.spectra.spectrum import Spectrum

_SELECTOR = re.compile(r"(.+)(?:@([0-9]{1,6}(?:[.,][0-9]*)?|[.,][0-9]+)(?: ?min)?|#([0-9]{1,9}))", re.S)
# Lower-case paths inside a .D folder: the data files in order of choice, and those that describe the run.
_DATA_FILES = ("data.ms", "datasim.ms")
_MASSHUNTER = ("acqdata/msscan.bin", "acqdata/mspeak.bin", "acqdata/msscan.xsd")  # where there is no data.ms
_COMPANIONS = ("acqmeth.txt", "acqdata/sample_info.xml", "acqdata/sequence.xml", "pre_post.ini")
_SYSTEM_FILES = ("thumbs.db", "desktop.ini", "__macosx", "$recycle.bin", "system volume information")


Sources = str | Path | Sequence[str | Path]
_TIME_ROUNDING = 1e-9  # minutes; it keeps a time that is typed exactly on the window's edge inside the window


@dataclass(frozen=True, slots=True)
class Selector:
    """Which part of a file is meant: a retention time in minutes, a spectrum counted from 1, or all."""

    time: float | None = None
    index: int | None = None

    def __str__(self) -> str:
        if self.time is not None:
            return f"@{self.time:.10g}"
        return "" if self.index is None else f"#{self.index}"


@dataclass(frozen=True, slots=True)
class Source:
    """One data file, and then the other files of its .D folder. `warnings` says what was skipped to find it."""

    label: str
    files: tuple[RawFile, ...]
    selector: Selector = Selector()
    warnings: tuple[str, ...] = ()


def resolve(source: str | Path) -> list[Source]:
    """Read every file that `source` names, in order of name."""
    return list(each_source(source))


def each_source(sources: Sources) -> Iterator[Source]:
    """As `resolve`, for one source or several, holding one file at a time."""
    for source in as_list(sources):
        paths, selector, warnings = locate(source)
        for path in paths:
            yield open_source(path, selector, warnings)
            warnings = ()


def locate(source: str | Path) -> tuple[list[Path], Selector, tuple[str, ...]]:
    """The files and run folders that `source` names, its selector, and what was passed over."""
    typed, selector = str(source), Selector()
    if not typed.strip() or "\0" in typed:
        raise InputError("A spectrum source has no usable name. Give a file, a folder or a quoted pattern.")
    found = _matches(typed)
    if not found and (match := _SELECTOR.fullmatch(typed)):
        typed, time, index = match.groups()
        selector = Selector(float(time.replace(",", "."))) if time else Selector(index=int(index))
        found = _matches(typed)
    if not found:
        raise InputError(_not_found(typed))

    paths: list[Path] = []
    passed: list[Path] = []
    for path in found:
        if path.is_dir() and not _is_run_folder(path):
            unreadable.refuse_other_folder(path, (entry.name for entry in _entries(path)))
            for entry in _entries(path):
                wanted = not _is_system(entry) and (not entry.is_dir() or _is_run_folder(entry))
                (paths if wanted else passed).append(entry)
        else:
            (passed if len(found) > 1 and _is_system(path) else paths).append(path)
    names = first_few([path.name for path in passed])
    if not paths:
        hint = f", only sub-folders or hidden files ({names})" if passed else ""
        raise InputError(
            f"{typed}: contains no file to read{hint}. Name the folder that contains the spectra."
        )
    warnings = (f"In {typed}, hidden files and sub-folders were not read: {names}.",) if passed else ()
    return paths, selector, warnings


def open_source(path: Path, selector: Selector = Selector(), warnings: tuple[str, ...] = ()) -> Source:
    """Read one file or run folder. A data file inside a run folder gets the same companions as the folder."""
    label = _as_text(f"{path}{selector}")
    in_acq_data = path.parent.name.lower() == "acqdata" and f"acqdata/{path.name.lower()}" in _MASSHUNTER
    if not path.is_dir() and path.name.lower() not in _DATA_FILES and not in_acq_data:
        return Source(label, (_raw_file(path, path.name),), selector, warnings)

    folder = path if path.is_dir() else path.parent.parent if in_acq_data else path.parent
    inside = {entry.name.lower(): entry for entry in _entries(folder)}
    if "acqdata" in inside and inside["acqdata"].is_dir():
        inside |= {f"acqdata/{entry.name.lower()}": entry for entry in _entries(inside["acqdata"])}
    data = [] if in_acq_data else _ms_files(inside) if path.is_dir() else [path]
    warnings += tuple(
        f"{path} also contains {other.name}, which was not read. Name that file to read it."
        for other in data[1:]
    )
    if not data and not all(name in inside for name in _MASSHUNTER):
        raise InputError(f"{folder}: {unreadable.explain_folder(inside)}")
    data = data[:1] or [inside[name] for name in _MASSHUNTER]
    top = folder.resolve().name if folder.name in ("", "..") else folder.name
    files = [*data, *(inside[name] for name in _COMPANIONS if name in inside)]
    raw = tuple(_raw_file(file, f"{top}/{file.relative_to(folder).as_posix()}") for file in files)
    return Source(label, (raw[0], *filterfalse(names_other_samples, raw[1:])), selector, warnings)


def _ms_files(inside: dict[str, Path]) -> list[Path]:
    usual = [inside[name] for name in _DATA_FILES if name in inside]
    return usual or [entry for name, entry in inside.items() if name.endswith(".ms")]


def names_other_samples(file: RawFile) -> bool:
    """Whether a file in a run's folder may list the sequence's other injections, which belong to other cases."""
    name = file.name.lower().rpartition("/")[2]
    if name.endswith("sequence.xml"):
        return preview(file.data, len(file.data)).count("<Sequence>") > 1
    return name == "runstart.txt" or name.endswith((".s", ".seq", ".log", ".wkl", ".tsv"))


def select(document: Document, selector: Selector, extraction: Extraction, label: str) -> list[Spectrum]:
    """The spectra that `selector` picks, each carrying the document's warnings as well as its own."""
    count = len(document.spectra)
    if selector.index is not None:
        if not 1 <= selector.index <= count:
            raise InputError(f"{label}: there is no spectrum {selector.index}. Choose from #1 to #{count}.")
        chosen = [document.spectra[selector.index - 1]]
    elif selector.time is None:
        if document.run is not None and count > 1:
            raise InputError(
                f"{label}: is a whole run of {count:,} scans. Add the retention time of a peak in minutes, "
                f'as in "{label}@2.26". `spectraseal peaks` lists the peaks.'
            )
        chosen = list(document.spectra)
    elif document.run is not None:
        try:
            chosen = [extract(document.run, selector.time, extraction)]
        except InputError as error:
            raise InputError(f"{label}: {error}") from None
    elif len(document.runs) > 1:
        raise _several_runs(document, selector.time, label)
    else:
        chosen = [_nearest(document.spectra, selector.time, extraction.window, label)]
    is_extracted = document.run is not None and selector.time is not None
    return _with_warnings(chosen, document.warnings + (() if is_extracted else unused(extraction)))


def unused(extraction: Extraction) -> tuple[str, ...]:
    """Warn that the user's choice of scans was ignored, because the spectrum was stored and not taken from a run."""
    if extraction.label in (USUAL_EXTRACTION.label, Extraction(scans="fit").label):
        return ()
    return ("It was used as stored: --scans and --no-background apply only to a run with @ and a time.",)


def load_spectra(
    sources: Sources,
    options: ReadOptions = NO_OPTIONS,
    extraction: Extraction = USUAL_EXTRACTION,
    *,
    whole_runs: bool = False,
) -> list[Spectrum]:
    """Every spectrum that the sources name, in order. A spectrum with no name is given its file's name.

    A run normally needs a selector. With `whole_runs`, a run that has none gives all its scans.
    """
    spectra = []
    for source in each_source(sources):
        document = read_document(source.files, options)
        if whole_runs and source.selector == Selector():
            document = replace(document, run=None)
        spectra += named(select(document, source.selector, extraction, source.label), source)
    return spectra


def named(spectra: Sequence[Spectrum], source: Source) -> list[Spectrum]:
    """The spectra of `source` with its warnings, and with its file's name where they have none."""
    stem = f"{source.files[0].name}{source.selector}"
    return [
        spectrum
        if spectrum.name
        else replace(spectrum, name=f"{stem}#{number}" if len(spectra) > 1 else stem)
        for number, spectrum in enumerate(_with_warnings(list(spectra), source.warnings), 1)
    ]


def _with_warnings(spectra: list[Spectrum], warnings: tuple[str, ...]) -> list[Spectrum]:
    if not warnings:
        return spectra
    return [
        replace(spectrum, warnings=tuple(dict.fromkeys(warnings + spectrum.warnings))) for spectrum in spectra
    ]


def _several_runs(document: Document, time: float, label: str) -> InputError:
    nearest: dict[str, tuple[float, int]] = {}
    for number, spectrum in enumerate(document.spectra, 1):
        gap = math.inf if spectrum.retention_time is None else abs(spectrum.retention_time - time)
        run = spectrum.acquisition.run_label
        nearest[run] = min(nearest.get(run, (gap, number)), (gap, number))
    choices = [f"#{nearest[run][1]} for {quoted(run)}" for run in document.runs]
    return InputError(
        f"{label}: has spectra of {len(document.runs):,} runs, so a time does not say which is meant. Choose one by "
        f"its number, as in FILE#1. Nearest to {time:g} min are {first_few(choices)}. "
        "`spectraseal inspect` lists all."
    )


def _nearest(spectra: Sequence[Spectrum], time: float, window: float, label: str) -> Spectrum:
    gaps = sorted(
        (abs(spectrum.retention_time - time), position)
        for position, spectrum in enumerate(spectra)
        if spectrum.retention_time is not None
    )
    advice = "Pick a spectrum by number, as in FILE#1. `spectraseal inspect` lists them."
    if not gaps:
        raise InputError(f"{label}: is not a run, and states no retention time. {advice}")
    gap, position = gaps[0]
    if gap > window + _TIME_ROUNDING:
        nearest = spectra[position].retention_time
        raise InputError(
            f"{label}: no spectrum is within {window:g} min of {time:g} min; the nearest is at {nearest:g}. "
            f"{advice}"
        )
    if len(gaps) > 1 and gaps[1][0] == gap:
        raise InputError(
            f"{label}: spectra {position + 1} and {gaps[1][1] + 1} are equally near {time:g} min. {advice}"
        )
    return spectra[position]


def _matches(typed: str) -> list[Path]:
    # os.path answers False where Path raises, as for a name that is too long.
    for name in (typed, os.path.expanduser(typed)):  # noqa: PTH111
        if os.path.lexists(name):
            return [Path(name)]
    # Brackets are far more often part of a name than a set of letters, so try them that way first.
    folders = (up for up in map(str, Path(name).parents) if name.startswith(up))
    folder = next(filter(os.path.isdir, folders), "")
    for pattern in (name.replace("[", "[[]"), glob.escape(folder) + name[len(folder) :], name):
        if found := glob.glob(pattern, recursive=True):  # noqa: PTH207
            paths = sorted(set(map(Path, found)), key=lambda path: path.parts)
            return _outermost(paths) if "**" in pattern else paths
    return []


def _outermost(paths: list[Path]) -> list[Path]:
    """The files and runs that a `**` pattern matched, without plain folders or the files inside a run's folder."""
    runs = {path for path in paths if path.is_dir() and _is_run_folder(path)}
    return [path for path in paths if (path in runs or not path.is_dir()) and runs.isdisjoint(path.parents)]


def _not_found(typed: str) -> str:
    stem = re.sub(r"[@#][^@#]*$", "", typed)
    if stem and stem != typed and _matches(stem):
        return (
            f"{typed}: {typed[len(stem) :]} is not understood. Write @ and a time in minutes, as in "
            f"{stem}@2.26, or # and a number from 1, as in {stem}#3."
        )
    if "*" in typed or "?" in typed:
        return f"{typed}: no file matches this pattern. Check the folder and the spelling."
    return f"{typed}: there is no such file or folder. Check the spelling."


def _entries(folder: Path) -> list[Path]:
    try:
        return sorted(folder.iterdir(), key=lambda path: path.name)
    except OSError as error:
        raise InputError(f"{folder}: cannot be read ({error.strerror}).") from None


def _is_system(path: Path) -> bool:
    return path.name.startswith((".", "~$")) or path.name.lower() in _SYSTEM_FILES


def _is_run_folder(folder: Path) -> bool:
    if folder.suffix.lower() == ".d":
        return True
    names = {entry.name.lower() for entry in _entries(folder)}
    return not names.isdisjoint((*_DATA_FILES, *unreadable.FOLDER_SIGNS))


def _raw_file(path: Path, name: str) -> RawFile:
    if not path.is_file():
        raise InputError(f"{path}: is not an ordinary file. Save the data to a file first.")
    limits.require_within(path.stat().st_size, limits.MAX_FILE_BYTES, "bytes", str(path))
    return RawFile(_as_text(name), read_bytes(path))


def _as_text(name: str) -> str:
    """A file name may hold bytes that are no text, and so cannot go into a record."""
    return name.encode("utf-8", "replace").decode("utf-8")

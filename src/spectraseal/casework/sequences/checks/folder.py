"""Read a sequence's folder, pair its runs with the worklist's rows, and put them in the order of injection."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.records.body import StoredFile
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.checks.order import in_order
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import locate, open_source
from spectraseal.formats.tables.worklist import Row
from spectraseal.progress import Progress, silent

_READ_SUFFIXES = (".d", ".cdf", ".nc", ".mzml", ".mzxml", ".jdx", ".dx")
_CLOSED_SUFFIXES = (".raw", ".qgd", ".sms", ".peg")  # vendors' own files, which must be exported to be read
# Any other file that holds no run is taken for a document that lies in the folder, such as a log.
_RUN_SUFFIXES = (*_READ_SUFFIXES, *_CLOSED_SUFFIXES)


def read_folder(
    folder: str | Path,
    rows: Sequence[Row],
    intake: Intake,
    reader: Reader,
    *,
    besides: Collection[Path] = (),
    progress: Progress = silent,
) -> list[Injected]:
    """Every run in the folder and under it, and every row. `besides` are files that are known to be no run."""
    top = Path(folder)
    paths = _without_exported(_paths(top, besides), rows, intake)
    listed = _paired(_merged(rows), paths, top)
    taken = {injection.path for injection in listed}
    found = listed + [Injected(_name(path, top), path=path) for path in paths if path not in taken]
    for done, injection in enumerate(found, 1):
        if injection.path:
            _read(injection, injection.path, intake, reader)
        progress("Reading runs", done, len(found))
    documents = [injection for injection in found if _is_document(injection)]
    if documents:
        intake.warnings.append(f"These files contain no run, and were passed over: {_some(documents)}.")
    injections = in_order([injection for injection in found if not _is_document(injection)], intake, reader)
    if not any(injection.path for injection in injections):
        raise InputError(
            f"{top}: contains no GC-MS run. Name the folder into which the instrument wrote them."
        )
    for position, injection in enumerate(injections, 1):
        injection.position = position
    return injections


def _paths(top: Path, besides: Collection[Path]) -> list[Path]:
    if not top.is_dir():
        raise InputError(
            f"{top}: there is no such folder. Name the folder that contains the sequence's runs."
        )
    if top.suffix.lower() == ".d":
        raise InputError(f"{top}: is one run. Name the folder that contains the sequence's runs.")
    if not any(top.iterdir()):
        return []
    known = {path.resolve() for path in besides}
    return [path for path in locate(top / "**" / "*")[0] if path.resolve() not in known]


def _without_exported(paths: list[Path], rows: Sequence[Row], intake: Intake) -> list[Path]:
    """A vendor's own file beside its export is the same run, unless the worklist sets that file aside."""
    exports = {path.with_suffix("") for path in paths if path.suffix.lower() in _READ_SUFFIXES}
    aside = {PurePosixPath(_key(row.file)).name for row in rows if row.role == "set-aside"}
    originals = {
        path
        for path in paths
        if path.suffix.lower() in _CLOSED_SUFFIXES
        and path.with_suffix("") in exports
        and _key(path.name) not in aside
    }
    if originals:
        intake.warnings.append(f"Vendors' files whose exports were read in their place: {len(originals)}.")
    return [path for path in paths if path not in originals]


def _name(path: Path, top: Path) -> str:
    return path.relative_to(top).as_posix().encode("utf-8", "replace").decode()


def _key(name: str) -> str:
    return name.replace("\\", "/").strip("/ ").casefold().removesuffix("/data.ms")


def _merged(rows: Sequence[Row]) -> list[Row]:
    """A mixed standard or control may have a row for each compound. Any other file has one."""
    by_file: dict[str, Row] = {}
    for row in rows:
        if first := by_file.get(_key(row.file)):
            is_mixed = (
                row.role == first.role and row.compounds and set(row.compounds).isdisjoint(first.compounds)
            )
            if not is_mixed:
                raise InputError(f"{row.place}: {row.file} already has a row ({first.place}). Keep one.")
            if None in first.times + row.times:
                raise InputError(f"{row.place}: {row.file} contains several standards. Give each one's time.")
            row = replace(
                first,
                compounds=first.compounds + row.compounds,
                times=first.times + row.times,
                lots={**first.lots, **row.lots},
                concentrations={**first.concentrations, **row.concentrations},
            )
        by_file[_key(row.file)] = row
    return list(by_file.values())


def _paired(rows: Sequence[Row], paths: Sequence[Path], top: Path) -> list[Injected]:
    """A row may give the instrument's whole path, leave off the ending, or name the file that was exported."""
    spellings: list[dict[str, list[Path]]] = [{}, {}, {}]
    for path in paths:
        for known, name in zip(spellings, (_name(path, top), path.name, path.stem), strict=True):
            known.setdefault(_key(name), []).append(path)
    owners: dict[Path, Row] = {}
    listed = []
    for row in rows:
        last = PurePosixPath(_key(row.file)).name
        found = spellings[0].get(_key(row.file)) or spellings[1].get(last) or spellings[2].get(last, [])
        if not found and last.endswith(_CLOSED_SUFFIXES):
            found = spellings[2].get(PurePosixPath(last).stem, [])
        found = [path for path in found if path.suffix.lower() in _RUN_SUFFIXES] or found
        if len(found) > 1:
            names = " or ".join(_name(path, top) for path in found[:3])
            raise InputError(f"{row.place}: {row.file} could be {names}. Write its whole name.")
        if found and (first := owners.setdefault(found[0], row)) is not row:
            raise InputError(f"{row.place}: {row.file} already has a row ({first.place}). Keep one.")
        listed.append(Injected(_name(found[0], top), row, found[0]) if found else Injected(row.file, row))
    return listed


def _read(injection: Injected, path: Path, intake: Intake, reader: Reader) -> None:
    source = None
    try:
        source = open_source(path)
        document = read_document(source.files, intake.options)
        if document.run is None or len(document.run) < 2:
            raise InputError(
                f"{injection.name}: contains separate spectra, not a whole run. Export the whole run."
            )
        injection.reader, injection.evidence = reader, intake.read_run(source, document)
        reader.remember(injection.evidence, document)
        intake.warnings += (*source.warnings, *(f"{injection.name}: {text}" for text in document.warnings))
    except InputError as error:
        injection.error = str(error)
    except OSError as error:
        injection.error = f"{injection.name}: cannot be read ({error.strerror})."
    if injection.evidence:
        injection.files = injection.evidence.files
    elif source:  # a file that cannot be read is kept too
        injection.files = tuple(intake.keep(file.name, file.data) for file in source.files)


def _is_document(injection: Injected) -> bool:
    return bool(
        injection.error and not injection.row and injection.path and injection.path.is_file()
    ) and not (injection.name.lower().endswith(_RUN_SUFFIXES))


def _some(injections: Sequence[Injected]) -> str:
    return ", ".join(injection.name for injection in injections[:8]) + (
        ", ..." if len(injections) > 8 else ""
    )


def vendor_files(injection: Injected, intake: Intake) -> tuple[StoredFile, ...]:
    """Keep all that a run's folder holds beyond the files that are read."""
    if injection.path is None or not injection.path.is_dir():
        return ()
    read = {file.name for file in injection.files}
    named = (
        (_name(path, injection.path.parent), path)
        for path in sorted(injection.path.rglob("*"))
        if path.is_file()
    )
    return tuple(intake.keep(name, read_bytes(path)) for name, path in named if name not in read)

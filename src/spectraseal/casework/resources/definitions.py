"""Define methods, and add the frequency tables and calibrations that they pin."""

import re
from collections.abc import Sequence
from pathlib import Path

from spectraseal.arguments import as_list
from spectraseal.casework.intake import Intake
from spectraseal.casework.lab import Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Group
from spectraseal.casework.resources.kinds import (
    CalibrationAdded,
    LibraryAdded,
    MethodDefined,
    Procedure,
    Resource,
    TableAdded,
)
from spectraseal.casework.resources.replicates import read_groups
from spectraseal.casework.resources.steps import next_version
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.standards.steps import names_in_register
from spectraseal.errors import InputError, RefusedError
from spectraseal.files import read_bytes
from spectraseal.formats.document import ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.formats.sources.spectra import Sources, each_source
from spectraseal.methods.calibrated.calibration import Calibration
from spectraseal.methods.calibrated.fit import fit_calibration
from spectraseal.methods.matching.frequency import FrequencyTable, SourceFile, build_table
from spectraseal.methods.settings import Settings
from spectraseal.progress import Progress, silent
from spectraseal.shipped import data_dir
from spectraseal.spectra.nominal import DEFAULT_BOUNDARY
from spectraseal.spectra.spectrum import Spectrum

CASEWORK_SOP = "06-casework.md"


def table_from_library(
    sources: Sources,
    name: str,
    *,
    electron_energy: float | None = None,
    one_per_compound: bool = False,
    bin_boundary: float = DEFAULT_BOUNDARY,
    credit: str = "",
    options: ReadOptions | None = None,
) -> FrequencyTable:
    """Count the ions of library files. The table keeps their checksums, and none of their spectra."""
    spectra: list[Spectrum] = []
    files = []
    for source in each_source(sources):
        document = read_document(source.files, options or ReadOptions())
        if document.run is not None:
            raise InputError(
                f"{source.label}: is a GC-MS run, not a library. Give a library, such as an MSP file."
            )
        spectra += document.spectra
        files.append(SourceFile.of(source.files[0].name, source.files[0].data))
    return build_table(
        spectra,
        name,
        electron_energy=electron_energy,
        one_per_compound=one_per_compound,
        boundary=bin_boundary,
        sources=files,
        credit=credit,
    )


def add_table(session: Session, name: str, table: FrequencyTable) -> Entry[TableAdded]:
    intake = Intake()
    file = intake.keep("table.json", table.to_bytes())
    body = TableAdded.of(
        file=file,
        description=table.credit,
        spectra=table.total,
        name=name,
        version=next_version(session, TableAdded, name),
    )
    return session.append(body, intake.files)


def calibrate(
    groups: Sequence[Group],
    intake: Intake,
    name: str,
    settings: Settings,
    *,
    credit: str = "",
    progress: Progress = silent,
) -> Calibration:
    """Fit a calibration to groups that `intake` has read, binned as `settings` says."""
    reader = intake.reader()
    return fit_calibration(
        [reader.spectra(group.spectra) for group in groups],
        [group.name for group in groups],
        name=name,
        credit=credit,
        threshold=settings.threshold,
        mz_range=settings.mz_range,
        boundary=settings.bin_boundary,
        progress=progress,
    )


def add_calibration(
    session: Session,
    name: str,
    manifest: str | Path,
    *,
    instrument: str | None = None,
    settings: Settings | None = None,
    credit: str = "",
    intake: Intake | None = None,
    progress: Progress = silent,
) -> Entry[CalibrationAdded]:
    """Fit the `calibrated` test to the lab's own replicate standards, and record it with their raw files."""
    instrument = session.require(CalibrationAdded).choose_instrument(instrument)
    intake = intake or Intake()
    groups = read_groups(intake, manifest=manifest)
    calibration = calibrate(groups, intake, name, settings or Settings(), credit=credit, progress=progress)
    file = intake.keep("calibration.json", calibration.to_bytes())
    body = CalibrationAdded.of(
        file=file,
        description=credit,
        instrument=instrument,
        groups=groups,
        name=name,
        version=next_version(session, CalibrationAdded, name),
    )
    return session.append(body, intake.files)


def define_method(
    session: Session,
    name: str,
    settings: Settings | None = None,
    *,
    description: str = "",
    table: str | None = None,
    calibration: str | None = None,
    library: str | None = None,
    sop: str | Path | None = None,
    sop_id: str | None = None,
    sop_version: str | None = None,
    standards: Sequence[str] = (),
    routine: Routine | None = None,
    sop_of: str | None = None,
) -> Entry[MethodDefined]:
    """Record a method. With no `table`, `calibration` or `sop` of the lab's own, it uses the shipped one.

    In a sequence, each sample is searched for `standards`, which are in the register, and `routine` says what
    the sequence must pass. With no `sop`, `sop_of` names a method whose stored SOP is kept.
    """
    lab = session.require(MethodDefined)
    if standards or routine:
        routine = routine or Routine()
        names = names_in_register(lab, [*routine.standards, *as_list(standards)])
        routine = routine.model_copy(update={"standards": names})
    settings = settings or Settings()
    if calibration is not None and not settings.uses_calibration():
        raise RefusedError("None of the method's tests uses a calibration. Leave out --calibration.")

    def pin(kind: type[Resource], title: str | None) -> str | None:
        return None if title is None else lab.named(kind, title, prefer_approved=True).hash

    intake = Intake()
    if sop_of and not sop:
        kept = lab.named(MethodDefined, sop_of).body.procedure
        renamed = {"document": sop_id or kept.document, "version": sop_version or kept.version}
        procedure = Procedure.parse(dict(kept) | renamed, "The SOP")
    else:
        procedure = _procedure(intake, Path(sop or data_dir("SOP") / CASEWORK_SOP), sop_id, sop_version)
    body = MethodDefined.of(
        description=description,
        settings=settings,
        routine=routine,
        table=pin(TableAdded, table),
        calibration=pin(CalibrationAdded, calibration),
        library=pin(LibraryAdded, library),
        procedure=procedure,
        name=name,
        version=next_version(session, MethodDefined, name),
    )
    return session.append(body, intake.files)


def _procedure(intake: Intake, path: Path, document: str | None, version: str | None) -> Procedure:
    """The SOP, with its id and version from its header unless they are given."""
    data = read_bytes(path)
    header = data[:2000].decode("utf-8-sig", "replace")
    values: dict[str, object] = {"file": intake.keep(path.name, data)}
    for key, given in (("document", document), ("version", version)):
        stated = re.search(rf"^[-* ]*{key}:[* ]*(\S.*?)\s*$", header, re.IGNORECASE | re.MULTILINE)
        values[key] = given or (stated[1] if stated else None)
        if values[key] is None:
            raise InputError(f"{path}: has no '{key.title()}:' line. Give --sop-id and --sop-version.")
    return Procedure.parse(values, str(path))

"""Instruments, the lab's details, and what every resource shares: versions, approval and withdrawal."""

from collections.abc import Mapping
from pathlib import Path

from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake
from spectraseal.casework.lab import Session
from spectraseal.casework.people.kinds import LabProfile, Paper
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources import kinds
from spectraseal.casework.resources.kinds import Resource
from spectraseal.casework.resources.studies import study_for
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.ledger.record import now

RESOURCES: dict[str, type[Resource]] = {
    kind.command: kind
    for kind in (
        kinds.NoiseModelAdded,
        kinds.TableAdded,
        kinds.LibraryAdded,
        kinds.CalibrationAdded,
        kinds.MethodDefined,
        SchemeDefined,
        StandardRegistered,
    )
}


def set_profile(
    session: Session,
    *,
    name: str | None = None,
    address: str | None = None,
    accreditation: str | None = None,
    paper: Paper | None = None,
    logo: str | Path | None = None,
    templates: Mapping[str, bytes] | None = None,
    remove_logo: bool = False,
    time_zone: str | None = None,
) -> Entry[LabProfile]:
    """Change what reports print of the lab. None keeps a value; `templates` replaces all overrides."""
    values: dict[str, object] = dict(session.require(LabProfile).profile)
    intake = Intake()
    given = {"name": name, "address": address, "accreditation": accreditation, "paper": paper}
    values |= {key: value for key, value in given.items() if value is not None}
    if time_zone is not None:
        values["time_zone"] = time_zone and times.zone_named(time_zone).key
    if remove_logo:
        values["logo"] = None
    elif logo is not None:
        values["logo"] = intake.keep(Path(logo).name, _picture(Path(logo)))
    if templates is not None:
        values["templates"] = {key: intake.keep(key, data).sha256 for key, data in templates.items()}
    return session.append(LabProfile.parse(values, f"Cannot record {LabProfile.kind}"), intake.files)


def _picture(path: Path) -> bytes:
    import io

    from PIL import Image

    data = read_bytes(path)
    try:
        with Image.open(io.BytesIO(data), formats=("PNG", "JPEG")) as image:
            image.load()
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        raise InputError(
            f"{path}: is not a whole PNG or JPEG picture. Save the logo as one of those."
        ) from None
    return data


def register_instrument(
    session: Session, instrument: str, description: str, *, serial: str = "", name_in_files: str = ""
) -> Entry[kinds.InstrumentRegistered]:
    return session.append(
        kinds.InstrumentRegistered.of(
            instrument=instrument, description=description, serial=serial, name_in_files=name_in_files
        )
    )


def record_maintenance(
    session: Session,
    instrument: str,
    description: str,
    *,
    vented: bool = False,
    at: str | None = None,
    column_changed: bool = False,
) -> Entry[kinds.InstrumentMaintained]:
    when = now() if at is None else times.typed(at, "The date", session.lab.governance().profile.time_zone)
    return session.append(
        kinds.InstrumentMaintained.of(
            instrument=instrument,
            at=when,
            vented=vented,
            description=description,
            column_changed=column_changed,
        )
    )


def next_version(session: Session, kind: type[Resource], name: str) -> int:
    """The number of a resource's next version. Refuses a person whose roles do not let them record it."""
    return session.require(kind).next_version(kind, name)


def _named(lab: Governance, what: str, title: str, *, prefer_approved: bool = False) -> Entry[Resource]:
    if what not in RESOURCES:
        raise InputError(f"'{what}' is not something to approve. Choose from: {', '.join(RESOURCES)}.")
    return lab.named(RESOURCES[what], title, prefer_approved=prefer_approved)


def approve(
    session: Session, what: str, title: str, *, waiver: str | None = None, override: str | None = None
) -> Entry[kinds.Approved]:
    """Approve a "noise", "table", "library", "calibration", "method", "scheme" or "standard".

    `title` is NAME or NAME@VERSION. A method rests on its newest validation, which must have
    met its criteria, or else on a `waiver`. A change that cannot alter a finding keeps the last version's
    validation. `override` says why whoever defined the method also waives its validation.
    """
    lab = session.require(kinds.Approved)
    subject = _named(lab, what, title)
    is_method = isinstance(subject.body, kinds.MethodDefined)
    study = (
        study_for(lab, lab.get(kinds.MethodDefined, subject.hash)) if is_method and waiver is None else None
    )
    validation = study.result.hash if study else None
    return session.append(
        kinds.Approved.of(subject=subject.hash, validation=validation, waiver=waiver, override=override)
    )


def withdraw(session: Session, what: str, title: str, reason: str) -> Entry[kinds.Withdrawn]:
    subject = _named(session.require(kinds.Withdrawn), what, title, prefer_approved=True)
    return session.append(kinds.Withdrawn.of(subject=subject.hash, reason=reason))

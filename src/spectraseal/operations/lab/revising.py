"""What a new version of a method keeps from an earlier version."""

from collections.abc import Sequence
from dataclasses import dataclass

from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined, Resource
from spectraseal.casework.resources.studies import studies, studies_of_settings, study_for
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.standards.rules import registered
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.settings import Settings

# The parts of a method that can be taken out, by the names of the options that put them in.
DROPPABLE = (
    *("supporting", "agree", "normality", "retention", "internal-standard"),
    *("tune-hours", "whole-folders", "table", "calibration", "library"),
)


@dataclass(frozen=True)
class Kept:
    """What a new version keeps. `Kept()` keeps nothing, for a method that starts afresh."""

    title: str | None = None
    description: str = ""
    settings: Settings | None = None
    routine: Routine | None = None
    table: str | None = None  # by name, so that the new version takes the version that is approved today
    calibration: str | None = None
    library: str | None = None


def kept_from(lab: Governance, title: str, dropped: Sequence[str]) -> Kept:
    """Take the parts of an earlier version, except those in `dropped`: standards, or any of `DROPPABLE`."""
    method = lab.named(MethodDefined, title).body
    parts = {word.lstrip("-").lower() for word in dropped} & set(DROPPABLE)
    settings = method.settings.to_json()
    if "internal-standard" in parts and (rule := method.settings.retention):
        settings["retention"] = rule.to_json() | {"internal_standard": None}
    fields = {part.replace("-", "_") for part in parts | ({"agree"} if "supporting" in parts else set())}
    standards = _remaining(lab, method, [word for word in dropped if word.lstrip("-").lower() not in parts])
    routine = method.routine and method.routine.model_dump(exclude=fields) | {"standards": standards}

    def name(part: str, record_hash: str | None) -> str | None:
        return lab.get(Resource, record_hash).body.name if record_hash and part not in parts else None

    return Kept(
        title=method.title,
        description=method.description,
        settings=Settings.parse({key: settings[key] for key in settings.keys() - fields}, "The method"),
        routine=Routine.parse(routine, "The method") if routine else None,
        table=name("table", method.table),
        calibration=name("calibration", method.calibration),
        library=name("library", method.library),
    )


def _remaining(lab: Governance, method: MethodDefined, dropped: Sequence[str]) -> list[str]:
    standards = list(method.routine.standards if method.routine else ())
    for word in dropped:
        entry = registered(lab, word)
        if entry is None or entry.body.name not in standards:
            raise InputError(
                f"--drop '{word}' is not a standard of {method.title}, and is not any of: {', '.join(DROPPABLE)}."
            )
        standards.remove(entry.body.name)
    return standards


def study_to_repeat(lab: Governance, method: MethodDefined) -> str | None:
    """Find the newest study of another version of this method that met its criteria, and give its id."""
    earlier = [
        study
        for study in studies(lab)
        if (other := lab.get(MethodDefined, study.plan.method).body).name == method.name
        and other.version != method.version
        and not study.result.body.shortfalls
    ]
    return earlier[-1].plan.id if earlier else None


def way_to_approval(lab: Governance, method: Entry[MethodDefined]) -> str:
    """Give the command that leads to a new method's approval with the least new work."""
    title, kept = method.body.title, study_for(lab, method)
    if kept and kept.passed:
        return (
            f"spectraseal method approve {title} --as MANAGER (the validation {kept.plan.id} still applies)"
        )
    for study in studies_of_settings(lab, method.body)[-1:]:
        if study.passed:
            return (
                f"inject only the new standards, each at least twice. Then: spectraseal validation repeat "
                f"{study.plan.id} --method {title} --sequence FOLDER --worklist FILE --as MANAGER"
            )
    if study_to_repeat(lab, method.body):
        return f"spectraseal method approve {title} --revalidate --as MANAGER"
    return f"spectraseal validation plan {title} --compounds N"


def require_study_to_repeat(lab: Governance, title: str) -> str:
    method = lab.named(MethodDefined, title).body
    if (study := study_to_repeat(lab, method)) is None:
        raise RefusedError(
            f"No other version of {method.name} has a validation that met its criteria. "
            f"Next: spectraseal validation plan {method.title}"
        )
    return study

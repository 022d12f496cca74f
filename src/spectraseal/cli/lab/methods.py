"""`method`: define and approve methods."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.lab.approvals import NameArgument, TitleArgument, approve_resource, declare_upkeep
from spectraseal.cli.lab.validation import show_study
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import Tests, settings_from_options
from spectraseal.cli.options.sequences import RoutineOptions, routine_from
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import facts, next_step, progress_bars, say, warn
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.resources.kinds import MethodDefined


def _details(body: "MethodDefined", lab: "Governance") -> Iterator[tuple[str, object]]:
    from spectraseal.casework.resources.kinds import Resource

    def title(record_hash: str | None, otherwise: str) -> str:
        return lab.get(Resource, record_hash).body.title if record_hash else otherwise

    settings = body.settings
    if body.description:
        yield "Description", body.description
    for position, choice in enumerate(settings.choices):
        values = ", ".join(
            f"{key}={format(value, '.12g' if isinstance(value, float) else '')}"
            for key, value in sorted(choice.shown.items())
        )
        role = "Test that must agree" if settings.agree else "Supporting test"
        yield role if position else "Deciding test", f"{choice.test} ({values})"
    low, high = settings.mz_range
    yield (
        "Spectra",
        f"m/z {low}-{high}, bin boundary {settings.bin_boundary:g}, threshold {settings.threshold:g}",
    )
    yield "Retention", settings.retention.describe() if settings.retention else "not checked"
    if routine := body.routine:
        yield "Searches for", ", ".join(routine.standards) or "the standards of each sequence"
        yield "Reports an unknown peak from", f"{100 * routine.unknown_share:g}% of a run's signal"
        yield (
            "A standard's runs are valid for",
            f"{routine.standard_days} days, or until a venting or a column change",
        )
        yield "Tune", f"within {routine.tune_hours:g} hours" if routine.tune_hours else "not required"
        yield "Controls", routine.controls.replace("-", " ")
        yield "Vendor folders", "kept whole" if routine.whole_folders else "only the files that are read"
    yield "Frequency table", title(body.table, "built in (MassBank)")
    if settings.uses_calibration():
        yield "Calibration", title(body.calibration, "built in")
    if body.library:
        yield "Library", title(body.library, "")
    yield "Procedure", f"{body.procedure.document}, version {body.procedure.version}"


class _Procedure(TypedDict):
    sop: Annotated[Path | None, "--sop FILE  The SOP that the method follows. By default it is SOP-06."]
    sop_id: Annotated[str | None, "--sop-id ID  The SOP's id, if its file has no header."]
    sop_version: Annotated[str | None, "--sop-version VERSION  The SOP's version, if its file has no header."]


@command(
    "method define",
    "routine --method tolerance --retention standard --standard etizolam --as qm",
    "routine --from routine --standard heroin --drop cocaine --as qm",
    "replicates --supporting minmax --agree --retention standard --as qm",
)
def define(
    name: NameArgument,
    tests: Tests,
    signer: Signer,
    start: Annotated[
        str | None,
        "--from NAME  Start from this method's last version, or from NAME@VERSION. Give only what changes.",
    ],
    drop: Annotated[
        list[str],
        "--drop NAME  With --from, a standard to take out, or an option such as tune-hours or library.",
    ],
    method: Annotated[
        str | None,
        "--method TEST  The deciding test, such as tolerance, welch or calibrated. The default is welch.",
    ],
    standard: Annotated[list[str], "--standard NAME  A registered standard to search each sample for."],
    checks: RoutineOptions,
    normality: shared.Normality,
    table: Annotated[str | None, "--table NAME  The approved ion-frequency table to use."],
    calibration: Annotated[str | None, "--calibration NAME  The approved calibration to use."],
    library: Annotated[
        str | None,
        "--library NAME  The approved library that names the isomers of a standard, and unknown peaks.",
    ],
    description: Annotated[OptionalText, "--description TEXT  A description of what the method is for."],
    procedure: _Procedure,
) -> None:
    """Define a method: its tests, their parameters, and what it asks of a sequence.

    To change a method, give --from and the changes. Without --from, each option that you leave out takes its
    default, even if the method has an earlier version.
    """
    from spectraseal.casework.documents.quotes import public_rates
    from spectraseal.methods.advice import welch_alone
    from spectraseal.operations.lab.revising import Kept, kept_from

    if drop and not start:
        raise InputError("--drop takes something out of an earlier version. Name that method with --from.")
    kept = kept_from(open_lab(signer.lab).governance(), start, drop) if start else Kept()
    deciding = method or (kept.settings.deciding.test if kept.settings else "welch")
    settings = settings_from_options(deciding, normality=normality, base=kept.settings, **tests)
    routine = routine_from(kept.routine or (api.Routine() if method == "tolerance" else None), **checks)
    if text := welch_alone(settings, public_rates()):
        warn(text)
    session = signer.unlock()
    entry = api.define_method(
        session,
        name,
        settings,
        description=description or kept.description,
        table=table or kept.table,
        calibration=calibration or (kept.calibration if settings.uses_calibration() else None),
        library=library or kept.library,
        standards=standard,
        routine=routine,
        sop_of=kept.title,
        **procedure,
    )
    recorded(session, entry)
    _show_defined(session.lab.governance(), entry.body, kept.title)


def _show_defined(lab: "Governance", method: "MethodDefined", started_from: str | None) -> None:
    from spectraseal.casework.resources.kinds import MethodDefined
    from spectraseal.operations.lab.revising import way_to_approval

    now = list(_details(method, lab))
    facts(now)
    if started_from or method.version > 1:
        earlier = lab.named(MethodDefined, started_from or f"{method.name}@{method.version - 1}").body
        before = list(_details(earlier, lab))
        changes = [(f"{label}, before", value) for label, value in before if (label, value) not in now]
        changes += [(f"{label}, now", value) for label, value in now if (label, value) not in before]
        say(
            f"It differs from {earlier.title} in these:"
            if changes
            else f"These are the same as in {earlier.title}."
        )
        facts(sorted(changes, key=lambda change: change[0]))
        if changes and not started_from:
            say(f"To keep all that you do not type, define the method again with --from {earlier.title}.")
    if method.library is None:
        say(
            "The method names no library. Unless the lab has exactly one, documents will say that "
            "isomers were not considered."
        )
    elif method.routine:
        say(
            f"To list the look-alikes of its standards: spectraseal standard look-alikes --method {method.title}"
        )
    next_step(way_to_approval(lab, lab.named(MethodDefined, method.title)))


def _revalidation(lab: "Governance", title: str) -> "Callable[[api.Session], None]":
    from spectraseal.operations.lab.revising import require_study_to_repeat

    study = require_study_to_repeat(lab, title)

    def repeat(session: "api.Session") -> None:
        with progress_bars() as progress:
            entry = api.repeat_validation(session, study, method=title, progress=progress)
        show_study(session, entry)  # if the criteria were missed, this exits before the approval

    return repeat


@command(
    "method approve",
    "routine --as qm",
    "routine --revalidate --as qm",
    'routine --waiver "For training only" --as qm',
)
def approve(
    title: TitleArgument,
    signer: Signer,
    waiver: Annotated[
        str | None,
        "--waiver REASON  Why the method is approved with no validation. Reports print this reason.",
    ],
    override: Annotated[
        str | None, "--override REASON  Why you are waiving the validation of a method that you defined."
    ],
    revalidate: Annotated[
        bool,
        "--revalidate  First repeat the last version's validation on its stored runs, with this version.",
    ],
) -> None:
    """Approve a method, on a validation that met its criteria or on a recorded waiver."""
    if revalidate and waiver:
        raise InputError("Give either --revalidate or --waiver.")
    first = _revalidation(open_lab(signer.lab).governance(), title) if revalidate else None
    approve_resource("method", title, signer, first, waiver=waiver, override=override)
    next_step("spectraseal sequence enter FOLDER --worklist FILE --as ANALYST")


declare_upkeep("method", "method", "routine", _details)

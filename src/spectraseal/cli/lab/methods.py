"""`method`."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.lab.approvals import (
    NameArgument,
    OverrideOption,
    TitleArgument,
    add_upkeep,
    approve_resource,
)
from spectraseal.cli.lab.validation import show_study
from spectraseal.cli.options import method as options
from spectraseal.cli.options.method import Tests
from spectraseal.cli.options.sequences import (
    ControlsOption,
    TuneHoursOption,
    UnknownShareOption,
    WholeFoldersOption,
    routine_from,
)
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.output import example, facts, group, next_step, progress_bars, say, warn
from spectraseal.cli.terminal.usage import option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.resources.kinds import MethodDefined

app = group()
method_app = group("Define and approve methods.", "method list")
app.add_typer(method_app, name="method")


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
    yield "Frequency table", title(body.table, "shipped (MassBank)")
    if settings.uses_calibration():
        yield "Calibration", title(body.calibration, "shipped")
    if body.library:
        yield "Library", title(body.library, "")
    yield "Procedure", f"{body.procedure.document}, version {body.procedure.version}"


@method_app.command(
    "define",
    epilog=example(
        "method define routine --method tolerance --retention standard --standard etizolam --as qm",
        "method define routine --from routine --standard heroin --drop cocaine --as qm",
        "method define replicates --supporting minmax --agree --retention standard --as qm",
    ),
)
def define(
    name: NameArgument,
    tests: Tests,
    signer: Signer,
    start: Annotated[
        str | None,
        option(
            "--from NAME",
            "Start from this method's last version, or from NAME@VERSION. Give only what changes.",
        ),
    ] = None,
    drop: Annotated[
        list[str] | None,
        option("NAME", "With --from, a standard to take out, or an option such as tune-hours or library."),
    ] = None,
    method: Annotated[
        str | None,
        option(
            "--method TEST",
            "The deciding test, such as tolerance, welch or calibrated. The default is welch.",
        ),
    ] = None,
    standard: Annotated[
        list[str] | None, option("NAME", "A registered standard to search each sample for.")
    ] = None,
    standard_days: Annotated[
        int | None,
        option("DAYS", "For how many days a standard's injections may be used. The default is 30."),
    ] = None,
    tune_hours: TuneHoursOption = None,
    controls: ControlsOption = None,
    unknown_share: UnknownShareOption = None,
    whole_folders: WholeFoldersOption = False,
    normality: options.NormalityOption = False,
    table: Annotated[str | None, option("NAME", "The approved ion-frequency table to use.")] = None,
    calibration: Annotated[str | None, option("NAME", "The approved calibration to use.")] = None,
    library: Annotated[
        str | None,
        option("NAME", "The approved library that names the isomers of a standard, and unknown peaks."),
    ] = None,
    description: Annotated[str, option("A description of what the method is for.")] = "",
    sop: Annotated[
        Path | None, option("FILE", "The SOP that the method follows. By default it is SOP-06.")
    ] = None,
    sop_id: Annotated[str | None, option("ID", "The SOP's id, if its file has no header.")] = None,
    sop_version: Annotated[
        str | None, option("VERSION", "The SOP's version, if its file has no header.")
    ] = None,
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
    kept = kept_from(open_lab(signer.lab).governance(), start, drop or ()) if start else Kept()
    if kept.settings:
        settings = tests.changed(kept.settings, method, normality=normality)
    else:
        settings = tests.settings_for(method or "welch", normality=normality)
    asked = {
        "standard_days": standard_days,
        "tune_hours": tune_hours,
        "controls": controls,
        "unknown_share": unknown_share and unknown_share / 100,
        "whole_folders": whole_folders or None,
    }
    is_routine = method == "tolerance" or any(value is not None for value in asked.values())
    values = (kept.routine.to_json() if kept.routine else {}) | {
        key: value for key, value in asked.items() if value is not None
    }
    routine = routine_from(**values) if is_routine or kept.routine else None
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
        sop=sop,
        sop_id=sop_id,
        sop_version=sop_version,
        standards=standard or (),
        routine=routine,
        sop_of=kept.title,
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
        say(f"It differs from {earlier.title} in these:" if changes else f"These are as in {earlier.title}.")
        facts(sorted(changes, key=lambda change: change[0]))
        if changes and not started_from:
            say(f"To keep all that you do not type, define the method again with --from {earlier.title}.")
    if method.library is None:
        say(
            "It names no library. Unless the lab has just one, documents will say that isomers were not considered."
        )
    elif method.routine:
        say(
            f"To see what it could take for its standards: spectraseal standard look-alikes --method {method.title}"
        )
    next_step(way_to_approval(lab, lab.named(MethodDefined, method.title)))


def _revalidation(lab: "Governance", title: str) -> "Callable[[api.Session], None]":
    from spectraseal.operations.lab.revising import require_study_to_repeat

    study = require_study_to_repeat(lab, title)

    def repeat(session: "api.Session") -> None:
        with progress_bars() as progress:
            entry = api.repeat_validation(session, study, method=title, progress=progress)
        show_study(session, entry)  # it exits with 1, and so approves nothing, if the criteria were missed

    return repeat


@method_app.command(
    "approve",
    epilog=example(
        "method approve routine --as qm",
        "method approve routine --revalidate --as qm",
        'method approve routine --waiver "For training only" --as qm',
    ),
)
def approve(
    title: TitleArgument,
    signer: Signer,
    waiver: Annotated[
        str | None,
        option("REASON", "Why the method is approved with no validation. Reports print this reason."),
    ] = None,
    override: OverrideOption = None,
    revalidate: Annotated[
        bool,
        option(
            "--revalidate",
            "First repeat the last version's validation on its stored runs, with this version.",
        ),
    ] = False,
) -> None:
    """Approve a method, on a validation that met its criteria or on a recorded waiver."""
    if revalidate and waiver:
        raise InputError("Give either --revalidate or --waiver.")
    first = _revalidation(open_lab(signer.lab).governance(), title) if revalidate else None
    approve_resource("method", title, signer, first, waiver=waiver, override=override)
    next_step("spectraseal sequence enter FOLDER --worklist FILE --as ANALYST")


add_upkeep(method_app, "method", "method", "routine", _details)

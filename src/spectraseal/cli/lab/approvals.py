"""`approve`, `withdraw`, `list` and `show`, which every kind of resource has."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, TypeVar, cast

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.cautions import show_cautions
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, facts, listing, next_step, say, warn
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.resources.kinds import FileResource, Resource

Kind = TypeVar("Kind", bound="Resource")
Details = Callable[[Kind, "Governance"], Iterator[tuple[str, object]]]


def _not_a_file(name: str) -> str:
    """If the user leaves out the name, their first file would be taken as the name and would never be read."""
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
        raise InputError(f"'{name}' is a file. Give a name first, and then the files.")
    return name


NameArgument = Annotated[
    str,
    "NAME  A name of your choice. If the name exists, this becomes its next version.",
    {"callback": _not_a_file},
]
TitleArgument = Annotated[str, "NAME  The name. Write NAME@VERSION for a particular version."]


def approve_resource(
    what: str,
    title: str,
    signer: Signer,
    first: "Callable[[api.Session], None] | None" = None,
    waiver: str | None = None,
    override: str | None = None,
) -> None:
    """Warn the manager, ask for their passphrase, sign the step `first` if there is one, and then approve."""
    from spectraseal.casework.resources.studies import to_validate_again
    from spectraseal.operations.lab.governing import approval_cautions

    for text in api.approval_warnings(open_lab(signer.lab), what, title):
        warn(text)
    session = signer.unlock()
    if first:
        first(session)
    stale = to_validate_again(session.lab.governance())
    entry = api.approve(session, what, title, waiver=waiver, override=override)
    recorded(session, entry)
    governance = session.lab.governance()
    show_cautions(approval_cautions(governance, entry))
    for text in to_validate_again(governance):
        if what == "noise" or text not in stale:
            warn(text)


def declare_approval(what: str, noun: str, sample: str, after: str) -> None:
    """Declare `WHAT approve`. `sample` is a name for the example, and `after` is the step that comes next."""

    @command(f"{what} approve", f"{sample} --as qm")
    def approve(title: TitleArgument, signer: Signer) -> None:
        approve_resource(what, title, signer)
        next_step(after.format(title))

    approve.__doc__ = f"Approve a {noun}, in place of its earlier versions."


def declare_upkeep(what: str, noun: str, sample: str, details: Details[Kind]) -> None:
    """Declare `WHAT withdraw`, `list` and `show`. `details` gives the lines that `show` prints of a version."""

    @command(f"{what} withdraw", f'{sample} --reason "Replaced" --as qm')
    def withdraw(title: TitleArgument, reason: shared.Reason, signer: Signer) -> None:
        _withdraw(what, title, reason, signer)

    @command(f"{what} list")
    def list_all(lab: shared.Lab, as_json: shared.Json) -> None:
        _list(open_lab(lab).governance(), what, noun, as_json)

    @command(f"{what} show", sample)
    def show(title: TitleArgument, lab: shared.Lab, as_json: shared.Json) -> None:
        _show(open_lab(lab).governance(), what, title, details, as_json)

    withdraw.__doc__ = f"Stop the use of a {noun}. Every case that used it gets a caution."
    list_all.__doc__ = f"List every version of every {noun}."
    show.__doc__ = f"Show the details of a {noun}."


def _withdraw(what: str, title: str, reason: str, signer: Signer) -> None:
    from spectraseal.operations.lab.governing import resource

    kind = type(resource(open_lab(signer.lab).governance(), what, title).body)
    session = signer.unlock()
    entry = api.withdraw(session, what, title, reason)
    recorded(session, entry)
    withdrawn = session.lab.governance().get(kind, entry.body.subject).body
    next_step(f"spectraseal impact {what} {withdrawn.title}, for the cases and documents that it affects")


def _list(lab: "Governance", what: str, noun: str, as_json: bool) -> None:
    from spectraseal.casework.resources.studies import to_validate_again
    from spectraseal.operations.lab.governing import resource_rows

    rows = resource_rows(lab, what)
    if as_json:
        emit_json({"versions": rows})
        return
    cells = (
        (
            row["name"],
            row["version"],
            row["status"],
            times.day(row["added"], lab.profile.time_zone),
            row["by"],
        )
        for row in rows
    )
    if_none = f"The lab has no {noun} of its own yet. See: spectraseal {what} --help"
    listing(("Name", "Version", "Status", "Added", "By"), cells, if_none)
    for text in to_validate_again(lab) if what == "method" else ():
        warn(text)


def _show(lab: "Governance", what: str, title: str, details: Details[Kind], as_json: bool) -> None:
    from spectraseal.operations.lab.governing import approval_cautions, resource, resource_row

    entry = resource(lab, what, title)
    row, approval, zone = resource_row(lab, entry), lab.approvals.get(entry.hash), lab.profile.time_zone
    if as_json:
        emit_json({**entry.body.to_json(), **row})
        return
    say(f"{entry.body.noun.capitalize()} {entry.body.title}: {row['status']}")
    lines = list(details(cast("Kind", entry.body), lab))
    lines.append(("Added", f"{times.day(entry.record.time, zone)} by {entry.record.name}"))
    if approval:
        lines.append(("Approved", f"{times.day(approval.record.time, zone)} by {approval.record.name}"))
        lines.append(("Validation waived", approval.body.waiver))
    facts((label, value) for label, value in [*lines, ("Record", entry.hash)] if value not in (None, ""))
    show_cautions(approval_cautions(lab, approval) if approval else ())


def file_details(body: "FileResource", lab: "Governance") -> Iterator[tuple[str, object]]:
    yield "Description", body.description
    yield "Spectra", getattr(body, "spectra", None)
    yield "Instrument", getattr(body, "instrument", None)
    yield "File", f"{body.file.name}, SHA-256 {body.file.sha256}"

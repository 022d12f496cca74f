"""`approve`, `withdraw`, `list` and `show`, which every kind of resource has."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.options.session import LabOption, ReasonOption, Signer, open_lab, recorded
from spectraseal.cli.proof.cautions import show_cautions
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, facts, listing, next_step, say, warn
from spectraseal.cli.terminal.usage import argument, option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance

Details = Callable[[Any, "Governance"], Iterator[tuple[str, object]]]


def _not_a_file(name: str) -> str:
    """With the name left out, the first of several files would be taken for it, and never read."""
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
        raise InputError(f"'{name}' is a file. Give a name first, and then the files.")
    return name


NameArgument = Annotated[
    str,
    argument(
        "NAME",
        "A name of your choice. If the name exists, this becomes its next version.",
        callback=_not_a_file,
    ),
]
TitleArgument = Annotated[str, argument("NAME", "The name. Write NAME@VERSION for a particular version.")]
OverrideOption = Annotated[
    str | None, option("REASON", "Why you are waiving the validation of a method that you defined yourself.")
]


def approve_resource(
    what: str,
    title: str,
    signer: Signer,
    first: "Callable[[api.Session], None] | None" = None,
    /,
    **grounds: str | None,
) -> None:
    """Say what the manager should know, and only then ask for their passphrase. `first` is signed before it."""
    from spectraseal.casework.resources.studies import to_validate_again
    from spectraseal.operations.lab.governing import approval_cautions

    for text in api.approval_warnings(open_lab(signer.lab), what, title):
        warn(text)
    session = signer.unlock()
    if first:
        first(session)
    stale = to_validate_again(session.lab.governance())
    entry = api.approve(session, what, title, **grounds)
    recorded(session, entry)
    governance = session.lab.governance()
    show_cautions(approval_cautions(governance, entry))
    for text in to_validate_again(governance):
        if what == "noise" or text not in stale:
            warn(text)


def add_approval(commands: typer.Typer, what: str, noun: str, sample: str, after: str) -> None:
    @commands.command(
        "approve",
        help=f"Approve a {noun}, in place of its earlier versions.",
        epilog=example(f"{what} approve {sample} --as qm"),
    )
    def approve(title: TitleArgument, signer: Signer) -> None:
        approve_resource(what, title, signer)
        next_step(after.format(title))


def add_upkeep(commands: typer.Typer, what: str, noun: str, sample: str, details: Details) -> None:
    """`details` gives the lines that `show` prints of one record's body."""

    @commands.command(
        "withdraw",
        help=f"Stop the use of a {noun}. Every case that used it gets a caution.",
        epilog=example(f'{what} withdraw {sample} --reason "Replaced" --as qm'),
    )
    def withdraw(title: TitleArgument, reason: ReasonOption, signer: Signer) -> None:
        _withdraw(what, title, reason, signer)

    @commands.command("list", help=f"List every version of every {noun}.", epilog=example(f"{what} list"))
    def list_all(lab: LabOption = None, as_json: JsonFlag = False) -> None:
        _list(open_lab(lab).governance(), what, noun, as_json)

    @commands.command("show", help=f"Show the details of a {noun}.", epilog=example(f"{what} show {sample}"))
    def show(title: TitleArgument, lab: LabOption = None, as_json: JsonFlag = False) -> None:
        _show(open_lab(lab).governance(), what, title, details, as_json)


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
        (r["name"], r["version"], r["status"], times.day(r["added"], lab.profile.time_zone), r["by"])
        for r in rows
    )
    if_none = f"The lab has no {noun} of its own yet. See: spectraseal {what} --help"
    listing(("Name", "Version", "Status", "Added", "By"), cells, if_none)
    for text in to_validate_again(lab) if what == "method" else ():
        warn(text)


def _show(lab: "Governance", what: str, title: str, details: Details, as_json: bool) -> None:
    from spectraseal.operations.lab.governing import approval_cautions, resource, resource_row

    entry = resource(lab, what, title)
    row = resource_row(lab, entry)
    if as_json:
        emit_json(entry.body.to_json() | row)
        return
    say(f"{entry.body.noun.capitalize()} {entry.body.title}: {row['status']}")
    lines = [
        *details(entry.body, lab),
        ("Added", f"{times.day(entry.record.time, lab.profile.time_zone)} by {entry.record.name}"),
    ]
    if approval := lab.approvals.get(entry.hash):
        lines += [
            (
                "Approved",
                f"{times.day(approval.record.time, lab.profile.time_zone)} by {approval.record.name}",
            )
        ]
        lines += [("Validation waived", approval.body.waiver)]
    facts((label, value) for label, value in [*lines, ("Record", entry.hash)] if value not in (None, ""))
    show_cautions(approval_cautions(lab, approval) if approval else ())


def file_details(body: Any, lab: "Governance") -> Iterator[tuple[str, object]]:
    yield "Description", body.description
    yield "Spectra", getattr(body, "spectra", None)
    yield "Instrument", getattr(body, "instrument", None)
    yield "File", f"{body.file.name}, SHA-256 {body.file.sha256}"

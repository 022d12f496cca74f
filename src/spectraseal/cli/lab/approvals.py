"""`approve`, `withdraw`, `list` and `show`, which every kind of resource has."""

import os
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from spectraseal.cli.options.session import (
    LabOption,
    PersonOption,
    ReasonOption,
    open_lab,
    open_session,
    recorded,
)
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, facts, listing, next_step, say
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.governance import Governance
    from spectraseal.casework.records.body import Entry

Details = Callable[[Any, "Governance"], Iterator[tuple[str, object]]]


def _not_a_file(name: str) -> str:
    """With the name left out, the first of several files would be taken for it, and never read."""
    if os.path.isfile(name):  # noqa: PTH113 (Path.is_file raises for a name that is too long)
        raise InputError(f"'{name}' is a file. Give a name first, and then the files.")
    return name


NameArgument = Annotated[
    str,
    typer.Argument(
        metavar="NAME", callback=_not_a_file, help="Its name. An existing name gets a new version."
    ),
]
TitleArgument = Annotated[str, typer.Argument(metavar="NAME", help="NAME, or NAME@VERSION.")]


def status_of(entry: "Entry[Any]", lab: "Governance") -> str:
    from spectraseal.casework.resources.kinds import NoiseModelAdded

    standing = lab.standing[entry.hash]
    if isinstance(entry.body, NoiseModelAdded) and standing != "withdrawn" and lab.ended_by(entry.body):
        return "ended by a venting"
    return standing


def add_approval(commands: typer.Typer, what: str, noun: str, sample: str, after: str) -> None:
    @commands.command(
        "approve",
        help=f"Approve a {noun}, in place of its earlier versions.",
        epilog=example(f"{what} approve {sample} --as qm"),
    )
    def approve(title: TitleArgument, lab: LabOption = None, person: PersonOption = None) -> None:
        from spectraseal.casework.resources import steps as resources

        session = open_session(lab, person)
        entry = resources.approve(session, what, title)
        recorded(session, entry)
        next_step(after.format(title))


def add_upkeep(commands: typer.Typer, what: str, noun: str, sample: str, details: Details) -> None:
    """`details` gives the lines that `show` prints of one record's body."""

    @commands.command(
        "withdraw",
        help=f"Stop the use of a {noun}.",
        epilog=example(f'{what} withdraw {sample} --reason "Replaced" --as qm'),
    )
    def withdraw(
        title: TitleArgument, reason: ReasonOption, lab: LabOption = None, person: PersonOption = None
    ) -> None:
        from spectraseal.casework.resources import steps as resources

        session = open_session(lab, person)
        recorded(session, resources.withdraw(session, what, title, reason))
        next_step(f"spectraseal {what} list")

    @commands.command("list", help=f"List every version of every {noun}.", epilog=example(f"{what} list"))
    def list_all(lab: LabOption = None, as_json: JsonFlag = False) -> None:
        from spectraseal.casework.resources.steps import RESOURCES

        governance = open_lab(lab).governance()
        rows = [_row(entry, governance) for entry in governance.all(RESOURCES[what])]
        if as_json:
            emit_json({"versions": rows})
        else:
            cells = ((r["name"], r["version"], r["status"], r["added"][:10], r["by"]) for r in rows)
            if_none = f"The lab has no {noun} of its own yet. See: spectraseal {what} --help"
            listing(("Name", "Version", "Status", "Added", "By"), cells, if_none)

    @commands.command("show", help=f"Show one {noun}.", epilog=example(f"{what} show {sample}"))
    def show(title: TitleArgument, lab: LabOption = None, as_json: JsonFlag = False) -> None:
        from spectraseal.casework.resources.steps import RESOURCES

        governance = open_lab(lab).governance()
        entry = governance.named(RESOURCES[what], title)
        if as_json:
            emit_json(entry.body.to_json() | _row(entry, governance))
            return
        say(f"{noun.capitalize()} {entry.body.title}: {status_of(entry, governance)}")
        lines = [
            *details(entry.body, governance),
            ("Added", f"{entry.record.time[:10]} by {entry.record.name}"),
        ]
        if approval := governance.approvals.get(entry.hash):
            lines += [("Approved", f"{approval.record.time[:10]} by {approval.record.name}")]
            lines += [("Validation waived", approval.body.waiver)]
        facts((label, value) for label, value in [*lines, ("Record", entry.hash)] if value not in (None, ""))


def _row(entry: "Entry[Any]", lab: "Governance") -> dict[str, Any]:
    return {
        "name": entry.body.name,
        "version": entry.body.version,
        "status": status_of(entry, lab),
        "added": entry.record.time,
        "by": entry.record.signer,
        "record": entry.hash,
    }


def file_details(body: Any, lab: "Governance") -> Iterator[tuple[str, object]]:
    yield "Description", body.description
    yield "Spectra", getattr(body, "spectra", None)
    yield "Instrument", getattr(body, "instrument", None)
    yield "File", f"{body.file.name}, SHA-256 {body.file.sha256}"

"""`person`: enrol people, change roles, and revoke leavers."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.casework.case.handover import show_unfinished
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, new_passphrase, open_lab, recorded
from spectraseal.cli.terminal.declaring import REQUIRED, command
from spectraseal.cli.terminal.output import emit_json, next_step, say, table
from spectraseal.errors import InputError
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.casework.lab import Session
    from spectraseal.casework.people.kinds import Credential


IdArgument = Annotated[str, "ID  The person's id."]
RolesOption = Annotated[list[str], "--role ROLE  A role: manager, analyst, reviewer or expert.", REQUIRED]
RequestOption = Annotated[
    Path | None,
    "--request FILE  The file that `key request` wrote. Without it, the person chooses a passphrase here.",
]


@contextmanager
def credential_of(
    session: "Session", person: str, name: str | None, request: Path | None
) -> Iterator["Credential"]:
    """Give another person's new public keys, from their request file or from a passphrase that they type now."""
    from spectraseal.casework.people.steps import trial_key

    if request is not None:
        credential = api.read_credential(request)
        if credential.person != person or name not in (None, credential.name):
            raise InputError(f"{request}: is the request of {credential.name} ({credential.person}).")
        yield credential
    elif name is None:
        raise InputError("Give the person's --name, or their --request file.")
    else:
        organisation = session.lab.governance().profile.name
        with trial_key(person, name, new_passphrase(name), organisation=organisation) as credential:
            yield credential


@command(
    "person enrol",
    'analyst --name "Demo Analyst" --role analyst --as qm',
    "reviewer --request reviewer.json --role reviewer --as qm",
)
def enrol(
    new: IdArgument,
    roles: RolesOption,
    signer: Signer,
    name: Annotated[str | None, "--name TEXT  The person's name, as signatures print it."],
    request: RequestOption,
) -> None:
    """Enrol a person. They choose their own passphrase, so that nobody can sign for them."""
    from spectraseal.casework.people.kinds import PersonEnrolled
    from spectraseal.casework.people.steps import parse_roles

    parse_roles(roles)
    session = signer.unlock()
    session.require(PersonEnrolled)
    with credential_of(session, new, name, request) as credential:
        entry = api.enrol(session, credential, roles)
    recorded(session, entry)
    has_instrument = session.lab.governance().instruments
    next_step(
        "spectraseal person list" if has_instrument else 'spectraseal instrument register ID "DESCRIPTION"'
    )


@command("person roles", 'analyst --role analyst --role expert --reason "Qualified" --as qm')
def change_roles(subject: IdArgument, roles: RolesOption, reason: shared.Reason, signer: Signer) -> None:
    """Replace a person's roles."""
    session = signer.unlock()
    recorded(session, api.set_roles(session, subject, roles, reason))
    next_step("spectraseal person list")


@command("person revoke", 'analyst --reason "Left the lab" --as qm')
def revoke(subject: IdArgument, reason: shared.Reason, signer: Signer) -> None:
    """End a person's right to sign. What they signed before stays valid.

    Their unfinished cases are listed, for a colleague to take over.
    """
    from spectraseal.casework.sequences.assigning import unfinished_cases

    session = signer.unlock()
    recorded(session, api.revoke(session, subject, reason))
    if left := [case for case in unfinished_cases(session.lab) if case.analyst == subject]:
        say(f"'{subject}' leaves {count(len(left), 'unfinished case')}:")
        show_unfinished(left)
        next_step(f"spectraseal case take-over --from {subject} --reason TEXT --as ANALYST")
    else:
        say(f"'{subject}' leaves no unfinished case.")
    next_step("spectraseal lab recovery-code --reason TEXT, if they could have seen the recovery code")


@command("person list")
def list_people(lab: shared.Lab, as_json: shared.Json) -> None:
    """List everyone, with their roles."""
    from spectraseal.operations.lab.governing import people_rows

    rows = people_rows(open_lab(lab).governance())
    if as_json:
        return emit_json({"people": rows})
    return table(
        ("Id", "Name", "Roles", "Status"),
        ((row["id"], row["name"], ", ".join(row["roles"]), row["status"]) for row in rows),
    )

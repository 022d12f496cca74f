"""The commands `init` and `lab`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypedDict

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import (
    Signer,
    lab_location,
    new_passphrase,
    open_lab,
    recorded,
    secret,
    setting_lab,
)
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, facts, next_step, one_line, progress_bars, say
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.people.steps import Founding


def _show_recovery_code(code: str) -> None:
    say(f"Recovery code: {code}")
    say(
        "  It appoints a new manager if no manager can sign. It is shown only now: write it down and lock it away."
    )


def show_founding(location: str, name: str, founding: "Founding") -> None:
    from spectraseal.ledger.location import parse_location

    say(f"Created the lab {one_line(name)}.")
    say(f"Lab fingerprint: {founding.fingerprint}")
    say("  Publish it outside the lab. It is how others know that records are yours.")
    _show_recovery_code(founding.recovery_code)
    if os.environ.get("SPECTRASEAL_LAB") != location:
        folder = parse_location(location).folder
        say(f"To save typing --lab in this window: {setting_lab(folder.resolve() if folder else 'URL')}")


@command("init", '--lab lab --name "County Crime Lab" --manager qm --manager-name "Demo Manager"')
def init(
    name: Annotated[str, "--name TEXT  The lab's name, as reports print it."],
    manager: Annotated[str, "--manager ID  A short id for you, the first quality manager."],
    manager_name: Annotated[str, "--manager-name NAME  Your name, as signatures print it."],
    role: Annotated[list[str], "--role ROLE  Another role that you have: analyst, reviewer or expert."],
    lab: shared.Lab,
) -> None:
    """Create an empty lab, with you as its first quality manager. `spectraseal setup` does this and the rest."""
    location = lab_location(lab)
    passphrase = new_passphrase(manager_name, fallback=True)
    founding = api.create_lab(
        location, name, manager=manager, manager_name=manager_name, passphrase=passphrase, roles=role
    )
    show_founding(location, name, founding)
    next_step(f'spectraseal person enrol ID --name "NAME" --role analyst --as {manager}')


@command("lab show")
def show(lab: shared.Lab, as_json: shared.Json) -> None:
    """Show the lab's fingerprint and details."""
    from spectraseal.casework.proof.restores import origin

    opened = open_lab(lab)
    with opened.store.read() as view:
        governance, copied, size = opened.governance(), origin(view), view.size()
    profile = governance.profile
    store = {"location": opened.store.location, "fingerprint": governance.fingerprint, "records": size}
    if as_json:
        return emit_json({**profile.to_json(), **store, "origin": copied and copied.to_json()})
    say(one_line(profile.name))
    shown = store | {
        "address": profile.address,
        "accreditation": profile.accreditation,
        "paper": profile.paper,
        "time zone": profile.time_zone or "not set, so dates are printed in UTC",
        "logo": profile.logo and profile.logo.name,
        "own templates": ", ".join(profile.templates),
    }
    if copied:
        day = times.day(copied.made, profile.time_zone)
        shown["made by"] = f"{copied.made_by}, on {day}, with {copied.log_size:,} records"
    return facts((label.capitalize(), value) for label, value in shown.items() if value)


class _Details(TypedDict):
    name: Annotated[str | None, "--name TEXT  The lab's name."]
    address: Annotated[str | None, "--address TEXT  The lab's address, as certificates print it."]
    accreditation: Annotated[
        str | None, "--accreditation TEXT  The lab's accreditation statement, in the lab's own words."
    ]
    paper: Annotated[Literal["letter", "a4"] | None, "--paper  The paper size of reports."]
    time_zone: shared.TimeZone
    logo: Annotated[Path | None, "--logo FILE  The lab's logo, as a PNG or JPEG file."]
    remove_logo: Annotated[bool, "--no-logo  Remove the logo."]
    templates: Annotated[
        Path | None,
        "--templates FOLDER  A folder of templates, which replace the built-in templates of the same names.",
    ]
    remove_templates: Annotated[bool, "--no-templates  Go back to the built-in templates."]


@command("lab set", '--accreditation "Certificate no. 0000" --logo logo.png --as qm')
def set_details(signer: Signer, changes: _Details) -> None:
    """Change the details of the lab that certificates and reports print."""
    if all(value is None or value is False for value in changes.values()):
        raise InputError("Say what to change. See: spectraseal lab set --help")
    session = signer.unlock()
    entry = api.set_profile(session, **changes)
    recorded(session, entry)
    next_step("spectraseal report CASE --draft, to see how it looks")


@command("lab recovery-code", '--reason "A manager left" --as qm')
def recovery_code(reason: shared.Reason, signer: Signer) -> None:
    """Replace the recovery code. The old code stops working."""
    _show_recovery_code(api.replace_recovery_code(signer.unlock(), reason))
    next_step("destroy every copy of the old code")


@command("lab recover", 'qm2 --name "Demo Deputy" --reason "Passphrase lost"')
def recover(
    manager: Annotated[str, "ID  The id of the manager to appoint. It may be new or already enrolled."],
    name: Annotated[str, "--name TEXT  The manager's name, as signatures print it."],
    reason: shared.Reason,
    lab: shared.Lab,
) -> None:
    """Appoint a manager with the recovery code, when no manager can sign."""
    from spectraseal.casework.people.steps import trial_key

    opened = open_lab(lab)
    code = secret("RECOVERY_CODE", "Recovery code")
    organisation = opened.governance().profile.name
    with trial_key(
        manager, name, new_passphrase(name, fallback=True), organisation=organisation
    ) as credential:
        new_code = api.recover_lab(opened, code, credential, reason)
    say(f"{one_line(name)} ({manager}) is now a manager. The old recovery code no longer works.")
    _show_recovery_code(new_code)
    next_step("spectraseal person list, and revoke whoever has left")


@command("lab rebuild")
def rebuild(lab: shared.Lab) -> None:
    """Rebuild the tables that lists and searches use, from the signed records. No record changes."""
    with progress_bars() as progress:
        size = api.rebuild_projections(open_lab(lab), progress)
    say(f"Rebuilt the query tables from {size:,} records.")
    next_step("spectraseal verify --checkpoint FILE")

"""`init` and `lab`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

from spectraseal import api
from spectraseal.cli.options.session import (
    LabOption,
    ReasonOption,
    Signer,
    lab_location,
    new_passphrase,
    open_lab,
    recorded,
    secret,
    setting_lab,
)
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    facts,
    group,
    next_step,
    one_line,
    progress_bars,
    say,
)
from spectraseal.cli.terminal.usage import argument, option
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.casework.people.steps import Founding

app = group()
lab_app = group("Show or change the lab's details, or recover a lab that has no manager.", "lab show")
app.add_typer(lab_app, name="lab")


def _show_recovery_code(code: str) -> None:
    say(f"Recovery code: {code}")
    say(
        "  It appoints a new manager if no manager can sign. It is shown only now: write it down and lock it away."
    )


def show_founding(location: str, name: str, founding: "Founding") -> None:
    from spectraseal.ledger.location import parse_location

    say(f"Set up {one_line(name)}.")
    say(f"Lab fingerprint: {founding.fingerprint}")
    say("  Publish it outside the lab. It is how others know that records are yours.")
    _show_recovery_code(founding.recovery_code)
    if os.environ.get("SPECTRASEAL_LAB") != location:
        folder = parse_location(location).folder
        say(f"To save typing --lab in this window: {setting_lab(folder.resolve() if folder else 'URL')}")


@app.command(
    "init",
    epilog=example('init --lab lab --name "County Crime Lab" --manager qm --manager-name "Demo Manager"'),
)
def init(
    name: Annotated[str, option("The lab's name, as reports print it.")],
    manager: Annotated[str, option("ID", "A short id for you, the first quality manager.")],
    manager_name: Annotated[str, option("NAME", "Your name, as signatures print it.")],
    role: Annotated[
        list[str] | None, option("--role ROLE", "Another role that you hold: analyst, reviewer or expert.")
    ] = None,
    lab: LabOption = None,
) -> None:
    """Create an empty lab, with you as its first quality manager. `spectraseal setup` does this and the rest."""
    location = lab_location(lab)
    passphrase = new_passphrase(manager_name, fallback=True)
    founding = api.create_lab(
        location, name, manager=manager, manager_name=manager_name, passphrase=passphrase, roles=role or ()
    )
    show_founding(location, name, founding)
    next_step(f'spectraseal person enrol ID --name "NAME" --role analyst --as {manager}')


@lab_app.command("show", epilog=example("lab show"))
def show(lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """Show the lab's fingerprint and details."""
    from spectraseal.operations.lab.governing import lab_details

    details = lab_details(open_lab(lab))
    if as_json:
        return emit_json(details)
    say(one_line(details["name"]))
    logo, made = details["logo"], details["origin"]
    shown = {
        key: details[key]
        for key in ("location", "fingerprint", "records", "address", "accreditation", "paper")
    } | {
        "time zone": details["time_zone"] or "not set, so dates are printed in UTC",
        "logo": logo and logo["name"],
        "template overrides": ", ".join(details["templates"]),
        "made by": made and f"{made['made_by']}, on {made['made'][:10]}, with {made['log_size']:,} records",
    }
    return facts((label.capitalize(), value) for label, value in shown.items() if value)


@lab_app.command(
    "set", epilog=example('lab set --accreditation "Certificate no. 0000" --logo logo.png --as qm')
)
def set_details(
    signer: Signer,
    name: Annotated[str | None, option("The lab's name.")] = None,
    address: Annotated[str | None, option("The lab's address, as certificates print it.")] = None,
    accreditation: Annotated[
        str | None, option("The lab's accreditation statement, in the lab's own words.")
    ] = None,
    paper: Annotated[Literal["letter", "a4"] | None, option("The paper size of reports.")] = None,
    time_zone: Annotated[
        str | None,
        option(
            "ZONE",
            "The lab's time zone, such as Europe/Berlin. Dates are printed, and runs' clocks read, in it.",
        ),
    ] = None,
    logo: Annotated[Path | None, option("The lab's logo, as a PNG or JPEG file.")] = None,
    no_logo: Annotated[bool, option("--no-logo", "Remove the logo.")] = False,
    templates: Annotated[
        Path | None,
        option("FOLDER", "A folder of templates, which replace the built-in templates of the same names."),
    ] = None,
    no_templates: Annotated[bool, option("--no-templates", "Go back to the built-in templates.")] = False,
) -> None:
    """Change the details of the lab that certificates and reports print."""
    if all(
        value is None for value in (name, address, accreditation, paper, time_zone, logo, templates)
    ) and not (no_logo or no_templates):
        raise InputError("Say what to change. See: spectraseal lab set --help")
    session = signer.unlock()
    entry = api.set_profile(
        session,
        name=name,
        address=address,
        accreditation=accreditation,
        paper=paper,
        logo=logo,
        templates=templates,
        remove_templates=no_templates,
        remove_logo=no_logo,
        time_zone=time_zone,
    )
    recorded(session, entry)
    next_step("spectraseal report CASE --draft, to see how it looks")


@lab_app.command("recovery-code", epilog=example('lab recovery-code --reason "A manager left" --as qm'))
def recovery_code(reason: ReasonOption, signer: Signer) -> None:
    """Replace the recovery code. The old code stops working."""
    _show_recovery_code(api.replace_recovery_code(signer.unlock(), reason))
    next_step("destroy every copy of the old code")


@lab_app.command("recover", epilog=example('lab recover qm2 --name "Demo Deputy" --reason "Passphrase lost"'))
def recover(
    manager: Annotated[
        str, argument("ID", "The id of the manager to appoint. It may be new or already enrolled.")
    ],
    name: Annotated[str, option("The manager's name, as signatures print it.")],
    reason: ReasonOption,
    lab: LabOption = None,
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


@lab_app.command("rebuild", epilog=example("lab rebuild"))
def rebuild(lab: LabOption = None) -> None:
    """Rebuild the tables that lists and searches use, from the signed records. No record changes."""
    with progress_bars() as progress:
        size = api.rebuild_projections(open_lab(lab), progress)
    say(f"Rebuilt the query tables from {size:,} records.")
    next_step("spectraseal verify --checkpoint FILE")

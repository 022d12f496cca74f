"""`instrument`: register instruments and record their maintenance."""

from typing import Annotated

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import emit_json, listing, next_step, one_line, say, table

_FIT_NOISE = "spectraseal noise fit NAME SOURCE... --instrument {}"

IdArgument = Annotated[str, "ID  The instrument's id."]


@command("instrument register", 'GCMS-1 "Quadrupole GC-MS, room 2" --as qm')
def register(
    instrument: IdArgument,
    description: Annotated[str, "DESCRIPTION  The instrument's make and model."],
    signer: Signer,
    serial: Annotated[OptionalText, "--serial TEXT  The instrument's serial number."],
    name_in_files: Annotated[
        OptionalText,
        "--name-in-files NAME  The instrument's name in its data files. A file with another name is refused.",
    ],
) -> None:
    """Register an instrument."""
    session = signer.unlock()
    recorded(
        session,
        api.register_instrument(session, instrument, description, serial=serial, name_in_files=name_in_files),
    )
    next_step(
        f"spectraseal standard add COMPOUND, or for the published t-test: {_FIT_NOISE.format(instrument)}"
    )


@command("instrument maintain", 'GCMS-1 "Source cleaned" --vented --as analyst')
def maintain(
    instrument: IdArgument,
    description: Annotated[str, "DESCRIPTION  A description of the maintenance."],
    signer: Signer,
    vented: Annotated[
        bool,
        "--vented  The instrument was vented. Earlier noise models and runs of standards no longer apply.",
    ],
    column_changed: Annotated[
        bool, "--column-changed  The column was changed. The standards must be injected again."
    ],
    at: shared.At,
) -> None:
    """Record maintenance of an instrument."""
    from spectraseal.casework.resources.kinds import NoiseModelAdded

    session = signer.unlock()
    entry = api.record_maintenance(
        session, instrument, description, vented=vented, at=at, column_changed=column_changed
    )
    recorded(session, entry)
    if vented:
        say("Later runs cannot use the noise models or the injections of standards from before the venting.")
    if session.lab.governance().approved(NoiseModelAdded):
        next_step(
            _FIT_NOISE.format(instrument) if vented else "spectraseal noise check NAME SOURCE --standard NAME"
        )
    elif vented or column_changed:
        next_step("inject the standards again in the next sequence")
    else:
        next_step("check that the controls pass in the next sequence")


@command("instrument list")
def list_instruments(lab: shared.Lab, as_json: shared.Json) -> None:
    """List the instruments and their maintenance."""
    governance = open_lab(lab).governance()
    instruments, zone = governance.instruments.values(), governance.profile.time_zone
    if as_json:
        rows = [
            instrument.registration.body.to_json()
            | {"maintenance": [event.body.to_json() for event in instrument.maintenance]}
            for instrument in instruments
        ]
        emit_json({"instruments": rows})
        return
    bodies = [instrument.registration.body for instrument in instruments]
    listing(
        ("Id", "Description", "Serial"),
        ((body.instrument, body.description, body.serial) for body in bodies),
        "The lab has no instrument yet. See: spectraseal instrument register --help",
    )
    for instrument in instruments:
        if instrument.maintenance:
            say(f"\nMaintenance of {one_line(instrument.registration.body.instrument)}")
            events = (
                (
                    times.shown(event.body.at, zone),
                    "yes" if event.body.vented else "no",
                    event.body.description,
                )
                for event in instrument.maintenance
            )
            table(("When", "Vented", "What"), events)

"""`key`: change a passphrase, or replace, recover or disown a signing key."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.lab.people import IdArgument, RequestOption, credential_of
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, new_passphrase, open_lab, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, say, table


@command("key request", 'reviewer --name "Demo Reviewer" --out reviewer.json')
def request_key(
    own_id: IdArgument,
    name: Annotated[str, "--name TEXT  Your name, as signatures print it."],
    out: Annotated[Path, "--out FILE  The request file to write, which you then hand to a manager."],
) -> None:
    """Make your key on your own computer, with a request that contains nothing secret."""
    from spectraseal.casework.people.steps import trial_key
    from spectraseal.files import require_new, write_bytes

    require_new(out)
    with trial_key(own_id, name, new_passphrase(name, fallback=True)) as credential:
        write_bytes(out, credential.model_dump_json(indent=1).encode())
    say(f"Saved your key on this computer, and wrote {out}. Hand it to a manager in person.")
    next_step(f"spectraseal person enrol {own_id} --request {out} --role ROLE --as MANAGER")


@command("key passphrase", "--as analyst")
def passphrase(signer: Signer) -> None:
    """Change your passphrase. The key stays the same."""
    session = signer.unlock()
    api.change_passphrase(session, new_passphrase(session.name))
    say("The passphrase is changed on this computer. Other copies of the key file keep the old passphrase.")
    next_step("spectraseal key rotate --reason TEXT, if anyone may have the old passphrase and the key file")


@command("key rotate", '--reason "Yearly rotation" --as analyst')
def rotate(reason: shared.Reason, signer: Signer) -> None:
    """Replace your own key. What you signed with the old key stays valid."""
    session = signer.unlock()
    recorded(session, api.rotate_key(session, new_passphrase(session.name), reason))
    next_step("spectraseal key list")


@command("key recover", 'analyst --reason "Passphrase lost" --as qm')
def recover(subject: IdArgument, reason: shared.Reason, signer: Signer, request: RequestOption) -> None:
    """As a manager, give a new key to someone who lost their key. Their reports will say so."""
    from spectraseal.casework.people.kinds import KeyRecovered

    session = signer.unlock()
    name = session.require(KeyRecovered).person(subject).name
    with credential_of(session, subject, name, request) as credential:
        entry = api.recover_key(session, credential, reason)
    recorded(session, entry)
    next_step(
        f"spectraseal key compromised {subject} --key OLD_KEY --since DATE --reason TEXT, if someone else may have it"
    )


@command("key compromised", 'analyst --since 2026-03-14 --reason "Laptop stolen" --as qm')
def compromised(
    subject: IdArgument,
    since: Annotated[str, "--since DATE  The earliest date on which someone else could have had the key."],
    reason: shared.Reason,
    signer: Signer,
    key: Annotated[str | None, "--key KEY_ID  Disown this key only."],
) -> None:
    """Disown every key that a person held from a date on.

    Those keys can sign nothing more, and what they signed from that date on is flagged. It cannot be undone.
    """
    session = signer.unlock()
    recorded(session, *api.declare_compromised(session, subject, since, reason, key=key))
    next_step("spectraseal audit --flagged, which lists the records that are affected")
    governance = session.lab.governance()
    owner = governance.person(subject)
    if not any(
        "manager" in colleague.roles and colleague.can_sign for colleague in governance.people.values()
    ):
        next_step(
            f'spectraseal lab recover {subject} --name "NAME" --reason TEXT, since no manager can sign now'
        )
    elif not (owner.can_sign or owner.revoked):
        next_step(f"spectraseal key recover {subject} --reason TEXT --as MANAGER")


@command("key list")
def list_keys(lab: shared.Lab, as_json: shared.Json) -> None:
    """List every key that the lab has enrolled, and its status."""
    from spectraseal.operations.lab.governing import key_rows

    governance = open_lab(lab).governance()
    rows, zone = key_rows(governance), governance.profile.time_zone
    if as_json:
        return emit_json({"keys": rows})
    return table(
        ("Person", "Key", "Enrolled", "By", "Status"),
        (
            (row["person"], row["key_id"][:16], times.day(row["bound"], zone), row["bound_by"], row["status"])
            for row in rows
        ),
    )

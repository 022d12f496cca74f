"""Set up a lab, and manage its people and their keys."""

import base64
import json
import secrets
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from spectraseal.casework.governance import Key, Person
from spectraseal.casework.lab import Lab, Session, Signer, append
from spectraseal.casework.people import kinds
from spectraseal.casework.people.kinds import RECOVERY_NAME, RECOVERY_SIGNER, Credential
from spectraseal.casework.records import times
from spectraseal.casework.records.body import ROLES, Entry, Role
from spectraseal.errors import InputError, RefusedError, SpectrasealError
from spectraseal.files import read_bytes
from spectraseal.ledger.keys import Identity, KeyFolder, new_recovery_code, recovery_key
from spectraseal.ledger.signatures import key_id
from spectraseal.ledger.store import Store
from spectraseal.version import ENGINE


class Founding(NamedTuple):
    fingerprint: str
    recovery_code: str  # shown once, and stored nowhere


def parse_roles(names: Sequence[str]) -> tuple[Role, ...]:
    wanted = {part.strip().lower() for name in names for part in name.split(",")}
    if not wanted or not wanted <= set(ROLES):
        unknown = f"There is no role '{min(wanted - set(ROLES))}'. " if wanted else ""
        raise InputError(f"{unknown}Choose one or more of: {', '.join(ROLES)}.")
    return tuple(role for role in ROLES if role in wanted)


def _key_folder(keys: str | Path | None) -> KeyFolder:
    return KeyFolder(None if keys is None else Path(keys))


def _unsigned(person: str, name: str) -> Credential:
    values = {"person": person, "name": name, "public_key": "", "certificate": "", "proof": ""}
    return Credential.parse(values, "Cannot make a key")


def _generate(person: str, name: str, organisation: str) -> tuple[Identity, Credential]:
    credential = _unsigned(person, name)
    identity = Identity.generate(name, organisation)
    keys = {"public_key": identity.key.public_key, "certificate": identity.certificate}
    credential = credential.model_copy(update=keys)
    proof = base64.b64encode(identity.key.sign(credential.statement())).decode()
    return identity, credential.model_copy(update={"proof": proof})


def make_key(
    person: str, name: str, passphrase: str, *, organisation: str = "", keys: str | Path | None = None
) -> Credential:
    """Make and save a person's private key. The credential holds nothing secret: it goes to a manager."""
    identity, credential = _generate(person, name, organisation)
    _key_folder(keys).save(identity, passphrase)
    return credential


@contextmanager
def trial_key(
    person: str, name: str, passphrase: str, *, organisation: str = "", keys: str | Path | None = None
) -> Iterator[Credential]:
    """As `make_key`, but the key file is removed again if the lab refuses it."""
    credential = make_key(person, name, passphrase, organisation=organisation, keys=keys)
    try:
        yield credential
    except (InputError, RefusedError):
        _key_folder(keys).path_of(key_id(credential.public_key)).unlink(missing_ok=True)
        raise


def read_credential(path: str | Path) -> Credential:
    try:
        values = json.loads(read_bytes(Path(path)))
    except (ValueError, RecursionError):
        raise InputError(f"{path}: is not a key request. Make one with: spectraseal key request") from None
    return Credential.parse(values, f"{path}: is not a key request")


def create_lab(
    location: str | Path,
    name: str,
    *,
    manager: str,
    manager_name: str,
    passphrase: str,
    roles: Sequence[str] = ("manager",),
    keys: str | Path | None = None,
) -> Founding:
    """Set up a lab with its first manager."""
    if manager.lower() == RECOVERY_SIGNER:
        raise InputError(f"The id '{RECOVERY_SIGNER}' is reserved. Choose another.")
    code = new_recovery_code()
    identity, founder = _generate(manager, manager_name, name)
    body = kinds.LabCreated.of(
        name=name,
        founder=founder,
        founder_roles=parse_roles(["manager", *roles]),
        recovery_key=recovery_key(code).public_key,
        engine=ENGINE,
    )
    folder = _key_folder(keys)
    folder.save(identity, passphrase)
    try:
        store = Store.create(str(location))
    except SpectrasealError:
        folder.path_of(identity.key.key_id).unlink()
        raise
    with closing(store):
        [first] = append(
            store, Signer(manager, manager_name, identity.key), [body], {}, secrets.token_hex(16)
        )
    return Founding(first.hash, code)


def enrol(session: Session, credential: Credential, roles: Sequence[str]) -> Entry[kinds.PersonEnrolled]:
    return session.append(kinds.PersonEnrolled.of(credential=credential, granted=parse_roles(roles)))


def set_roles(session: Session, person: str, roles: Sequence[str], reason: str) -> Entry[kinds.RolesChanged]:
    return session.append(kinds.RolesChanged.of(person=person, granted=parse_roles(roles), reason=reason))


def revoke(session: Session, person: str, reason: str) -> Entry[kinds.PersonRevoked]:
    return session.append(kinds.PersonRevoked.of(person=person, reason=reason))


def change_passphrase(session: Session, passphrase: str) -> None:
    """Lock the same key under a new passphrase. The log is unchanged."""
    session.keys.save(session.identity, passphrase)


def rotate_key(session: Session, passphrase: str, reason: str) -> Entry[kinds.KeyRotated]:
    """Replace one's own key. The session can sign nothing afterwards: open a new one."""
    organisation = session.require(kinds.KeyRotated).profile.name
    with trial_key(
        session.person, session.name, passphrase, organisation=organisation, keys=session.keys.path
    ) as new:
        return session.append(kinds.KeyRotated.of(credential=new, reason=reason))


def recover_key(session: Session, credential: Credential, reason: str) -> Entry[kinds.KeyRecovered]:
    """As a manager, bind a new key to someone who cannot sign with their old one."""
    return session.append(kinds.KeyRecovered.of(credential=credential, reason=reason))


def declare_compromised(
    session: Session, person: str, since: str, reason: str, *, key: str | None = None
) -> list[Entry[kinds.KeyCompromised]]:
    """Disown every key that a person held from `since` on, or only the key whose id starts with `key`.

    The default is every key, since a thief can replace a stolen key with another of their own.
    """
    owner = session.require(kinds.KeyCompromised).person(person)
    since = _first_moment(times.typed(since, "The date"))
    compromised = (
        _held_since(owner, since) if key is None else [k for k in owner.keys if k.id.startswith(key.lower())]
    )
    if key is not None and len(compromised) != 1:
        raise RefusedError(f"'{key}' is not the id of one key of '{person}'. See: spectraseal key list")
    return session.append_all(
        [
            kinds.KeyCompromised.of(person=person, key_id=key.id, since=since, reason=reason)
            for key in compromised
        ]
    )


def _first_moment(since: str) -> str:
    """The earliest moment that a typed date can mean. Read as UTC, a date would start too late east of Greenwich."""
    local = datetime.fromisoformat(since).astimezone() if since >= "1971" else times.earliest(since)
    return local.isoformat() if local < times.earliest(since) else since


def _held_since(owner: Person, since: str) -> list[Key]:
    """The person's keys that are not yet declared compromised from that date.

    If there are none, return the current key, so that the rule refuses it with its usual message.
    """
    moment = times.earliest(since)
    held = [old for old, new in pairwise(owner.keys) if times.earliest(new.bound_by.record.time) >= moment]
    return [
        key
        for key in (*held, owner.key)
        if key.compromise is None or times.earliest(key.compromise.body.since) > moment
    ] or [owner.key]


def replace_recovery_code(session: Session, reason: str) -> str:
    code = new_recovery_code()
    session.append(kinds.RecoveryReplaced.of(recovery_key=recovery_key(code).public_key, reason=reason))
    return code


def recover_lab(lab: Lab, code: str, credential: Credential, reason: str) -> str:
    """Appoint a manager with the recovery code, and give the code that replaces it."""
    key = recovery_key(code)
    if key.public_key != lab.governance().recovery_key:
        raise RefusedError("That is not this lab's current recovery code. Check it letter by letter.")
    new_code = new_recovery_code()
    body = kinds.LabRecovered.of(
        credential=credential, recovery_key=recovery_key(new_code).public_key, reason=reason
    )
    append(lab.store, Signer(RECOVERY_SIGNER, RECOVERY_NAME, key), [body], {})
    return new_code

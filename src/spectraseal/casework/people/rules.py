"""Rules for the lab, its people and their keys."""

import base64
import binascii

from spectraseal.casework.people import kinds as people
from spectraseal.casework.people.kinds import RECOVERY_SIGNER, Credential
from spectraseal.casework.records import times
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.ledger.signatures import is_usable_key, key_id, verify_signature


def _require_new_key(credential: Credential, step: Step) -> None:
    require(
        credential.person.lower() != RECOVERY_SIGNER,
        f"The id '{RECOVERY_SIGNER}' is reserved. Choose another.",
    )
    twin = next((p for p in step.lab.people if p.lower() == credential.person.lower()), credential.person)
    require(twin == credential.person, f"'{credential.person}' differs from '{twin}' only in letter case.")
    try:
        proof = base64.b64decode(credential.proof, validate=True)
        proven = verify_signature(credential.public_key, proof, credential.statement())
    except (binascii.Error, ValueError):
        proven = False
    require(proven, f"The key request of '{credential.person}' is not signed by its own key. Make a new one.")
    _require_unused(credential.public_key, step)
    require(
        all(key.credential.certificate != credential.certificate for key in step.lab.keys.values()),
        "That certificate belongs to another key of this lab. Make a new request.",
    )
    known = step.lab.people.get(credential.person)
    require(
        known is None or known.name == credential.name,
        f"The id '{credential.person}' belongs to someone with another name, and a new key cannot change a "
        "name. Give the name as it is enrolled, or choose a new id.",
    )


def _require_unused(public_key: str, step: Step) -> None:
    """Refuse a key that was ever a person's or a recovery code's, so that no retired secret comes back into use."""
    require(is_usable_key(public_key), "That is not a usable public key. Make a new one.")
    codes = (getattr(entry.body, "recovery_key", None) for entry in step.lab.entries.values())
    require(
        key_id(public_key) not in step.lab.keys and public_key not in codes,
        "That key has been used in this lab before. Make a new one.",
    )


def _require_another_manager(person_id: str, step: Step) -> None:
    others = [
        p for p in step.lab.people.values() if p.id != person_id and "manager" in p.roles and p.can_sign
    ]
    require(others, f"'{person_id}' is the only manager who can sign. Enrol another manager first.")


def _require_not_revoked(person_id: str, step: Step) -> None:
    require(not step.lab.person(person_id).revoked, f"'{person_id}' has been revoked.")


@rule(people.LabCreated, permanent=True)
def _created(body: people.LabCreated, step: Step) -> None:
    require("manager" in body.founder_roles, "The founder must be a manager.")
    _require_new_key(body.founder, step)
    require(body.recovery_key != body.founder.public_key, "The recovery code must not be a person's key.")
    _require_unused(body.recovery_key, step)


@rule(people.LabUpgraded, permanent=True)
def _upgraded(body: people.LabUpgraded, step: Step) -> None:
    require(
        body.engine > step.lab.engine, f"The lab already uses engine {step.lab.engine}, and cannot go back."
    )


@rule(people.LabRecovered, permanent=True)
def _recovered(body: people.LabRecovered, step: Step) -> None:
    _require_new_key(body.credential, step)
    require(body.recovery_key != body.credential.public_key, "The recovery code must not be a person's key.")
    _require_unused(body.recovery_key, step)


@rule(people.RecoveryReplaced, permanent=True)
def _new_code(body: people.RecoveryReplaced, step: Step) -> None:
    _require_unused(body.recovery_key, step)


@rule(people.PersonEnrolled, permanent=True)
def _enrolled(body: people.PersonEnrolled, step: Step) -> None:
    known = step.lab.people.get(body.credential.person)
    require(known is None or known.revoked, f"'{body.credential.person}' is already enrolled.")
    _require_new_key(body.credential, step)


@rule(people.RolesChanged, permanent=True)
def _roles_changed(body: people.RolesChanged, step: Step) -> None:
    _require_not_revoked(body.person, step)
    if "manager" not in body.granted:
        _require_another_manager(body.person, step)


@rule(people.PersonRevoked, permanent=True)
def _revoked(body: people.PersonRevoked, step: Step) -> None:
    _require_not_revoked(body.person, step)
    _require_another_manager(body.person, step)


@rule(people.KeyRotated, permanent=True)
def _rotated(body: people.KeyRotated, step: Step) -> None:
    require(body.credential.person == step.signer, "A person can rotate only their own key.")
    _require_new_key(body.credential, step)


@rule(people.KeyRecovered, permanent=True)
def _key_recovered(body: people.KeyRecovered, step: Step) -> None:
    _require_not_revoked(body.credential.person, step)
    require(body.credential.person != step.signer, "To replace your own key, use: spectraseal key rotate")
    _require_new_key(body.credential, step)


@rule(people.KeyCompromised, permanent=True)
def _compromised(body: people.KeyCompromised, step: Step) -> None:
    require(
        step.signer == body.person or "manager" in step.lab.person(step.signer).roles,
        "Only a manager, or the key's owner, can declare a key compromised.",
    )
    key = next((key for key in step.lab.person(body.person).keys if key.id == body.key_id), None)
    require(key, f"'{body.person}' never had the key {body.key_id}. See: spectraseal key list")
    if key and key.compromise:
        require(
            times.earliest(body.since) < times.earliest(key.compromise.body.since),
            f"That key is already declared compromised from {key.compromise.body.since}. "
            "The date can only be moved earlier.",
        )
    step.require_past(body.since, "The date")

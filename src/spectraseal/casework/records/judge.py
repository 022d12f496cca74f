"""Judge one record against the state before it: its signature, its citations, then its kind's rules."""

from spectraseal.casework.cases.kinds import CaseOpened
from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance, Person
from spectraseal.casework.people.kinds import RECOVERY_NAME, RECOVERY_SIGNER, LabCreated, LabRecovered
from spectraseal.casework.records.body import CASE_PREFIX, GOVERNANCE, Body, Entry
from spectraseal.casework.records.rule import PERMANENT_RULES, RULES, Step, require
from spectraseal.casework.records.subjects import parts
from spectraseal.errors import RefusedError
from spectraseal.ledger.record import signed_by
from spectraseal.version import ENGINE

parts("rules")  # importing them registers their rules


class ForgedError(RefusedError):
    """A record's signature does not match its bytes and its signer's key."""


def citations(body: Body, lab: Governance) -> tuple[str, ...]:
    """The hashes that a record relies on. Outside governance, they include the governance then in force."""
    cited = body.cited_records()
    return tuple(sorted(cited if body.stream == GOVERNANCE else cited | {lab.head}))


def require_may_sign(lab: Governance, person_id: str, kind: type[Body] | None = None) -> Person:
    person = lab.person(person_id)
    if person.revoked:
        raise RefusedError(f"'{person_id}' has been revoked, and can sign nothing.")
    if person.key.compromise:
        raise RefusedError(
            f"The key of '{person_id}' was declared compromised. "
            f"A manager must register a new key: spectraseal key recover {person_id}"
        )
    if kind and kind.roles and set(kind.roles).isdisjoint(person.roles):
        raise RefusedError(
            f"This step needs the role {' or '.join(kind.roles)}. "
            f"'{person_id}' has the role{'s' * (len(person.roles) > 1)} {' and '.join(person.roles)}."
        )
    return person


def authenticate(entry: Entry[Body], lab: Governance, signed_with: str | None = None) -> None:
    """Raise RefusedError unless the record was signed, as what it is, by someone who then had the right."""
    record, body = entry.record, entry.body
    kind = type(body)
    require((kind is LabCreated) == (record.seq == 0), "The first record, and no other, sets up the lab.")
    if type(body) is LabCreated:
        signer, name, public_key = body.founder.person, body.founder.name, body.founder.public_key
    elif kind is LabRecovered:
        signer, name, public_key = RECOVERY_SIGNER, RECOVERY_NAME, lab.recovery_key
    else:
        credential = require_may_sign(lab, record.signer, kind).key.credential
        signer, name, public_key = credential.person, credential.name, credential.public_key
    if signed_with != public_key and not signed_by(record, public_key):
        raise ForgedError(f"Its signature does not match its bytes and the key that '{signer}' held then.")
    require(record.seq == 0 or record.lab == lab.lab_id, "It is another lab's record.")
    require((record.signer, record.name) == (signer, name), "Its printed name is not its signer's.")
    require(record.meaning == body.signature_meaning(), "Its signature's meaning is not that of its kind.")
    require("1900" <= record.time < "3000", "Its date cannot be right. Check this computer's clock.")
    require(record.stream == body.stream, "It is in another stream than its body says.")


def judge(entry: Entry[Body], lab: Governance, case: Case | None, signed_with: str | None = None) -> None:
    """Raise RefusedError, with the reason, unless the record may follow `lab` and its stream's `case`.

    A record of an earlier release is checked here for its integrity alone: `proof/earlier.py` has the rest.
    `signed_with` is a public key whose signature on the record the caller has already checked.
    """
    authenticate(entry, lab, signed_with)
    record, body = entry.record, entry.body
    if record.stream == GOVERNANCE or record.stream.startswith(CASE_PREFIX):
        before = lab.head if record.stream == GOVERNANCE else case.head if case else ""
        require(record.stream_previous == (before or None), "The record before it in its stream is missing.")
    require(
        record.relies == citations(body, lab),
        "The records that it cites are not those that its body and the lab's governance call for.",
    )
    require(record.files == tuple(sorted(body.cited_files())), "The files that it cites are not its body's.")
    if case is None and record.stream.startswith(CASE_PREFIX):
        require(type(body) is CaseOpened, "Its case was never opened.")
    engine = lab.engine_for(body)
    if engine > ENGINE:
        raise RefusedError(
            f"A later version of spectraseal, with engine {engine}, has written in this lab. Upgrade."
        )
    if engine == ENGINE and record.schema != body.schema_version:
        raise RefusedError(
            "It has the schema of an earlier release than the one that the lab had taken into use."
        )
    step = Step(record.signer, record.seq, record.time, lab, case)
    for check in (RULES if engine == ENGINE else PERMANENT_RULES).get(type(body), ()):
        check(body, step)


def advance(entry: Entry[Body], lab: Governance, case: Case | None) -> Case | None:
    """Apply an admitted record, and give the state of its case, if it has one."""
    if entry.record.stream == GOVERNANCE:
        lab.apply(entry)
    elif type(entry.body) is CaseOpened:
        return Case(Entry(entry.record, entry.body))
    elif case is not None:
        case.apply(entry)
    return case

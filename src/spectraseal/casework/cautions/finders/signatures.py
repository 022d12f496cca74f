"""Keys that were compromised or replaced, and clocks that ran backwards. Pure."""

from collections.abc import Iterator

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, Scope, declare_caution
from spectraseal.casework.cautions.caution import Caution, sentence
from spectraseal.casework.cautions.finders.reliance import relied_on
from spectraseal.casework.governance import Governance, Key
from spectraseal.casework.people import kinds as people
from spectraseal.casework.records import times
from spectraseal.catalogue.entry import Effect
from spectraseal.ledger.record import Record


def compromise_note(record: Record, lab: Governance, not_before: str = "") -> Caution | None:
    """A note if the record's key was compromised when it signed.

    `not_before` is the latest time of any earlier record, which a signer who sets the clock back cannot undo.
    """
    key = lab.keys.get(record.key_id)
    if key is None or key.compromise is None or key.compromise.hash == record.hash:
        return None
    since = key.compromise.body.since
    if times.earliest(max(record.time, not_before)) < times.earliest(since):
        return None
    text = (
        f"Record {record.seq} ({record.kind}) was signed with a key of {record.name} that is declared "
        f"compromised from {since}. Someone else may have signed it."
    )
    return compromised_keys.caution(Cause(str(record.seq), text, (record.seq,)))


def clock_note(record: Record, earlier: Record, zone: str = "") -> Caution | None:
    if record.time >= earlier.time:
        return None
    text = (
        f"Record {record.seq} ({record.kind}) is dated {times.shown(record.time, zone)}, before record {earlier.seq} "
        f"({times.shown(earlier.time, zone)}). A clock ran backwards; the order of the log is not affected."
    )
    return backward_clocks.caution(Cause(str(record.seq), text, (record.seq,)))


def _keys(lab: Governance, case: Case) -> list[Key]:
    return [lab.keys[key] for key in dict.fromkeys(entry.record.key_id for entry in case.entries)]


def _behind(lab: Governance, case: Case) -> Iterator[tuple[Record, Record]]:
    """Each record that the case rests on, with the earlier record that has the latest date."""
    bindings = (key.bound_by for key in _keys(lab, case))
    relevant = {entry.hash for entry in (*case.entries, *relied_on(lab, case), *bindings)}
    records = sorted((entry.record for entry in (*lab.entries.values(), *case.entries)), key=lambda r: r.seq)
    newest = records[0]
    for record in records:
        if record.hash in relevant:
            yield record, newest
        newest = max(newest, record, key=lambda candidate: candidate.time)


@declare_caution(
    "key-compromised",
    Effect.STOPS_CASE,
    rank=10,
    headline="A signing key was compromised.",
    detail="A record that the case relies on was signed after the date from which its key is declared "
    "compromised.",
    remedy="Have the signer confirm the record, and override the caution with that as the reason.",
    scope=Scope.LAB,
)
def compromised_keys(lab: Governance, case: Case) -> Iterator[Caution]:
    for record, newest in _behind(lab, case) if lab.all(people.KeyCompromised) else ():
        if caution := compromise_note(record, lab, newest.time):
            yield caution


@declare_caution(
    "clock-backwards",
    Effect.WARNS,
    rank=140,
    headline="A clock ran backwards.",
    detail="A record is dated before an earlier record. The order of the log is not affected.",
    remedy="Set the computer's clock right.",
    scope=Scope.LAB,
)
def backward_clocks(lab: Governance, case: Case) -> Iterator[Caution]:
    return filter(
        None, (clock_note(record, newest, lab.profile.time_zone) for record, newest in _behind(lab, case))
    )


@declare_caution(
    "key-recovered",
    Effect.WARNS,
    rank=130,
    headline="A signing key was replaced.",
    detail="A manager replaced the key of someone who signed in the case.",
    remedy="Check that the signer asked for the new key.",
    scope=Scope.LAB,
)
def recovered_keys(lab: Governance, case: Case) -> Iterator[Cause]:
    for key in _keys(lab, case):
        body, record = key.bound_by.body, key.bound_by.record
        if isinstance(body, people.KeyRecovered | people.LabRecovered):
            text = (
                f"The key of {key.credential.name} was replaced by {record.name} on "
                f"{times.shown(record.time, lab.profile.time_zone)} (record {record.seq}): {sentence(body.reason)}"
            )
            yield Cause(about=str(record.seq), text=text, records=(record.seq,))

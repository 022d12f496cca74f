"""What a reader of signed records should know, though no rule was broken. Pure."""

from collections.abc import Iterator

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution, sentence
from spectraseal.casework.cautions.kinds import CautionsOverridden
from spectraseal.casework.governance import Governance
from spectraseal.casework.people import kinds as people
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources import kinds as resources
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
    return Caution(code="key-compromised", text=text)


def clock_note(record: Record, earlier: Record) -> Caution | None:
    if record.time >= earlier.time:
        return None
    text = (
        f"Record {record.seq} ({record.kind}) is dated {record.time}, before record {earlier.seq} "
        f"({earlier.time}). A clock ran backwards; the order of the log still holds."
    )
    return Caution(code="clock-backwards", text=text)


def relied_on(lab: Governance, case: Case) -> list[Entry[Body]]:
    """The governance records behind a case's analyses, searches and reports, with their approvals."""
    found: dict[str, Entry[Body]] = {}
    waiting = [cited for entry in case.entries for cited in entry.body.cited_records()]
    while waiting:
        entry = lab.entries.get(waiting.pop())
        if entry and entry.hash not in found:
            found[entry.hash] = entry
            waiting += entry.body.cited_records()
            if approval := lab.approvals.get(entry.hash):
                waiting.append(approval.hash)
    return sorted(found.values(), key=lambda entry: entry.record.seq)


def cautions(lab: Governance, case: Case) -> list[Caution]:
    """A case's cautions, as of the moment at which `lab` and `case` were read. A sound case has none."""
    found = [*_signature_notes(lab, case), *dict.fromkeys(_resource_notes(lab, case))]
    return [_with_override(one, case) for one in found]


def _with_override(caution: Caution, case: Case) -> Caution:
    for entry in case.all(CautionsOverridden):
        if any((one.code, one.about) == caution.key for one in entry.body.cautions):
            record, reason = entry.record, entry.body.reason
            text = (
                f"{caution.text} {record.name} let the work go on (record {record.seq}): {sentence(reason)}"
            )
            return caution.model_copy(update={"text": text, "override": reason})
    return caution


def _signature_notes(lab: Governance, case: Case) -> Iterator[Caution]:
    keys = [lab.keys[key] for key in dict.fromkeys(entry.record.key_id for entry in case.entries)]
    relevant = {
        entry.hash for entry in (*case.entries, *relied_on(lab, case), *(key.bound_by for key in keys))
    }
    records = sorted((entry.record for entry in (*lab.entries.values(), *case.entries)), key=lambda r: r.seq)
    newest = records[0]
    for record in records:
        if record.hash in relevant:
            yield from filter(None, (compromise_note(record, lab, newest.time), clock_note(record, newest)))
        newest = max(newest, record, key=lambda one: one.time)
    for key in keys:
        binding = key.bound_by
        if isinstance(binding.body, people.KeyRecovered | people.LabRecovered):
            text = (
                f"The key of {key.credential.name} was replaced by {binding.record.name} on "
                f"{times.shown(binding.record.time)} (record {binding.record.seq}): {binding.body.reason}"
            )
            yield Caution(code="key-recovered", text=text)


def _resource_notes(lab: Governance, case: Case) -> Iterator[Caution]:
    withdrawals = {entry.body.subject: entry for entry in lab.all(resources.Withdrawn)}
    for analysis in case.current():
        body = analysis.body
        pins = body.cited_records() | lab.get(resources.MethodDefined, body.method).body.cited_records()
        for pin in sorted(pins & withdrawals.keys()):
            subject, withdrawal = lab.get(resources.Resource, pin).body, withdrawals[pin]
            text = (
                f"The {subject.noun} {subject.title} was withdrawn on {times.shown(withdrawal.record.time)}, "
                f"after it was used here: {withdrawal.body.reason}"
            )
            yield Caution(code="withdrawn", text=text)
        if body.noise_model:
            model = lab.get(resources.NoiseModelAdded, body.noise_model).body
            venting = lab.ended_by(model)
            if venting and times.earliest(venting.body.at) < times.earliest(analysis.record.time):
                text = (
                    f"A venting of {model.instrument} ({venting.body.at}) was recorded late. "
                    f"It may have ended the noise model {model.title} before the analysis {body.id} used it."
                )
                yield Caution(code="venting-recorded-late", text=text)

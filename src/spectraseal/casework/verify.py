"""Verify a whole lab.

1. The store: every record's form, place and links, every raw file, and every projection (`ledger.integrity`).
2. Every signature, against the key that its signer held then, and every rule (`rules.judge`).
3. Each case's row in the query table.
4. Each checkpoint that the log holds, against the log.
5. What the verifier brings from outside: the lab fingerprint, and earlier checkpoints.
"""

from collections.abc import Sequence
from contextlib import closing

from spectraseal.casework.auditor import Auditor
from spectraseal.casework.cautions import compromise_note
from spectraseal.casework.governance import Governance
from spectraseal.casework.kinds.audit import CheckpointSigned
from spectraseal.casework.kinds.reports import ReportIssued
from spectraseal.casework.lab import Lab
from spectraseal.casework.rules.reports import checkpoint_by, origin_of
from spectraseal.casework.verification import Verification
from spectraseal.errors import RefusedError, SpectrasealError, StoreError
from spectraseal.ledger.checkpoint import parse_checkpoint
from spectraseal.ledger.integrity import guard_warnings, walk
from spectraseal.ledger.problems import Findings, Problem
from spectraseal.ledger.record import DamagedRecordError, Record
from spectraseal.ledger.store import View
from spectraseal.progress import Progress, silent


def verify_lab(
    lab: Lab, *, fingerprint: str | None = None, checkpoints: Sequence[str] = (), progress: Progress = silent
) -> Verification:
    """`checkpoints` are the texts of signed notes that were kept outside the lab."""
    result = Verification("lab")
    with lab.store.read() as view, closing(Auditor(view.record, result.problems.append)) as auditor:
        try:
            _audit(view, auditor, result, progress)
            _check_summaries(view, auditor, result)
            result.warnings += [*guard_warnings(view), *auditor.warnings, *_compromised(view, auditor.lab)]
            for note in checkpoints:
                _check_outside(note, view, auditor.lab, result)
        except DamagedRecordError as error:
            result.fail(f"The check could not be finished. {error}")
    result.checked.insert(0, "Every record's signature, links and rules; every raw file; every query table.")
    check_fingerprint(fingerprint, result)
    if not checkpoints:
        result.not_checked.append(
            "No checkpoint from outside was given (--checkpoint), so records cut from the end, a restored old "
            "backup, or a history rewritten by the key holders would not show."
        )
    return result


def check_fingerprint(expected: str | None, result: Verification) -> None:
    if expected is None:
        result.not_checked.append(
            "No lab fingerprint was given (--fingerprint), so nothing shows that this is the lab that you expect."
        )
    elif "".join(expected.lower().split()) == result.fingerprint:
        result.checked.append("The lab fingerprint is the one that you gave.")
    else:
        result.fail(
            f"Record 0 is another lab's: expected the fingerprint {expected}, found {result.fingerprint}.", 0
        )


def _audit(view: View, auditor: Auditor, result: Verification, progress: Progress) -> None:
    findings = Findings(result.problems.append)
    for record in walk(view, result.problems.append, progress):
        result.records += 1
        if record.seq == 0:
            result.fingerprint = record.hash
        auditor.take(record)
        if record.kind in (CheckpointSigned.kind, ReportIssued.kind) and not _root_holds(record, view):
            text = f"The checkpoint in record {record.seq} is not of this log."
            findings.add("checkpoints of another log", Problem(record.seq, record.hash, text))
    auditor.finish()
    findings.finish()
    if not result.records:
        result.fail("The log is empty: record 0, which sets up the lab, is missing.", 0)


def _root_holds(record: Record, view: View) -> bool:
    try:
        note = (
            record.body["note"]
            if record.kind == CheckpointSigned.kind
            else record.body["issuance"]["checkpoint"]
        )
        checkpoint = parse_checkpoint(note)
        return view.root(checkpoint.size) == checkpoint.root
    except (SpectrasealError, KeyError, TypeError):
        return False


def _check_summaries(view: View, auditor: Auditor, result: Verification) -> None:
    findings = Findings(result.problems.append)
    for row in view.summaries(skip_damaged=True):
        if row.summary != (expected := auditor.summary(row.stream)):
            text = (
                f"The query table's row for {row.stream} (last record {row.head_seq}) does not follow from the "
                f"log: expected {expected}, found {row.summary}."
            )
            findings.add("wrong rows in the query table", Problem(row.head_seq, None, text, projection=True))
    findings.finish()


def _compromised(view: View, lab: Governance) -> list[str]:
    """Every record that a compromised key signed from the declared date on."""
    warnings = []
    for person in lab.people.values():
        if any(key.compromise for key in person.keys):
            for record in view.query(signer=person.id):
                before = view.record(record.seq - 1).time if record.seq else ""
                if note := compromise_note(record, lab, before):
                    warnings.append(note.text)
    return warnings


def _check_outside(note: str, view: View, lab: Governance, result: Verification) -> None:
    claimed, size = parse_checkpoint(note), view.size()
    name = f"The checkpoint of {claimed.size} records"
    if claimed.origin != origin_of(result.fingerprint or ""):
        result.fail(f"{name} is of another lab ({claimed.origin}), or record 0 was replaced.", 0)
    elif claimed.size > size:
        result.fail(
            f"{name} is ahead of this log, which has {size}: the records from {size} on were cut off, "
            "or an old backup was restored.",
            size,
        )
    elif view.root(claimed.size) != claimed.root:
        result.fail(
            f"{name} does not match this log: history was rewritten at or before record {claimed.size - 1}."
        )
    elif signer := _signer_of(note, lab):
        result.checked.append(f"{name}, signed by {signer}: the log still begins with exactly those records.")
    else:
        result.fail(f"{name} is not signed by any key of this lab.")


def _signer_of(note: str, lab: Governance) -> str | None:
    for key in lab.keys.values():
        try:
            checkpoint_by(note, lab, key.credential.public_key)
        except RefusedError:
            continue
        return key.credential.name
    return None


def rebuild_projections(lab: Lab, progress: Progress = silent) -> int:
    """Remake the query tables from the log, and give the number of records. The log itself must be sound."""
    result = Verification("lab")
    with lab.store.write() as tx, closing(Auditor(tx.record, result.problems.append)) as auditor:
        for record in walk(tx, result.problems.append, progress):
            auditor.take(record)
        auditor.finish()
        size = tx.size()
        for problem in result.problems:
            if not problem.projection or (problem.seq is not None and problem.seq >= size):
                raise StoreError(
                    f"Nothing was rebuilt, since that could wipe out a trace of damage to the log. {problem.text}"
                )
        tx.rebuild(auditor.summaries())
    return size

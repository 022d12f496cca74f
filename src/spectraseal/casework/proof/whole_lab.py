"""Verify a whole lab.

1. The store: every record's form, place and links, every raw file, and every projection (`ledger.integrity`).
2. Every signature, against the key that its signer held then, every rule, and each sequence's tie to its cases.
3. Each case's row in the query table.
4. Each checkpoint and time-stamp that the log holds, against the log.
5. What the verifier brings from outside: the lab fingerprint, and earlier checkpoints.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import closing
from typing import TYPE_CHECKING

from spectraseal.casework.cautions.uses.index import keep_up
from spectraseal.casework.cautions.watch import Watch
from spectraseal.casework.documents.kinds import Issued
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.proof.auditor import Auditor
from spectraseal.casework.proof.checkpoints import Kept, as_kept, check_against_log
from spectraseal.casework.proof.compromise import any_compromise, report_compromised
from spectraseal.casework.proof.earlier import EarlierJudges
from spectraseal.casework.proof.kinds import CheckpointSigned, CheckpointStamped
from spectraseal.casework.proof.outcome import Verification, parse_fingerprint
from spectraseal.casework.proof.stamps import StampCheck, clock_warning
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.trials.rules import CountAudit
from spectraseal.errors import InputError, StoreError
from spectraseal.ledger.checkpoint import parse_checkpoint
from spectraseal.ledger.integrity import guard_warnings, walk
from spectraseal.ledger.merkle import RecallingFrontier
from spectraseal.ledger.problems import Findings, Problem
from spectraseal.ledger.record import DamagedRecordError
from spectraseal.ledger.store import Store, View
from spectraseal.progress import Progress, silent

if TYPE_CHECKING:
    from spectraseal.casework.proof.replay import Replayed

NOT_REPLAYED = "No result was recomputed from its raw files (--replay)."


def verify_lab(
    lab: Lab,
    *,
    fingerprint: str | None = None,
    checkpoints: Sequence[Kept | str] = (),
    tsa_roots: bytes | None = None,
    replay: bool = False,
    progress: Progress = silent,
) -> Verification:
    """`checkpoints` were kept outside the lab; text is a signed note. `tsa_roots` are certificates, as PEM."""
    result = verify_store(
        lab.store, fingerprint=fingerprint, checkpoints=checkpoints, tsa_roots=tsa_roots, progress=progress
    )
    if not replay:
        result.not_checked.append(NOT_REPLAYED)
    elif result.ok:
        from spectraseal.casework.proof import replay as replaying

        report_replays(replaying.replay(lab, progress=progress), result)
    else:
        result.not_checked.append("No result was recomputed, since the records do not verify.")
    return result


def verify_store(
    store: Store,
    *,
    fingerprint: str | None = None,
    checkpoints: Sequence[Kept | str] = (),
    tsa_roots: bytes | None = None,
    progress: Progress = silent,
) -> Verification:
    expected, result = parse_fingerprint(fingerprint), Verification("lab")
    with (
        store.read() as view,
        closing(Watch(view)) as watch,
        closing(
            Auditor(
                view.record, result.problems.append, watch, earlier := _judges(view), CountAudit(view.record)
            )
        ) as auditor,
    ):
        stamps = StampCheck(view.file, tsa_roots, result)
        try:
            _audit(view, auditor, stamps, result, progress)
            _check_summaries(view, auditor, earlier, result)
            watch.finish(auditor.lab, result)
            result.warnings += [*guard_warnings(view), *auditor.warnings]
            if result.ok:
                result.checked.append(
                    "Every record's signature, links and rules; every raw file; every query table."
                )
                result.checked += earlier.account()
            if any_compromise(auditor.lab):
                report_compromised(view.query(), auditor.lab, result)
            _check_outside(as_kept(checkpoints), view, auditor.lab, result)
        except DamagedRecordError as error:
            result.fail(f"The check could not be finished. {error}")
    result.about = auditor.lab.profile.name if result.fingerprint else ""
    result.expect_fingerprint(expected)
    if not checkpoints:
        result.not_checked.append(
            "No checkpoint from outside was given (--checkpoint), so records cut from the end, a restored old "
            "backup, or a history rewritten by the key holders would not show."
        )
    if result.ok:
        stamps.finish(auditor.lab.profile.time_zone)
    return result


def _judges(view: View) -> EarlierJudges:
    return EarlierJudges("lab", view.record, view.stream)


def report_replays(outcomes: Iterable["Replayed"], result: Verification) -> None:
    reproduced = 0
    for outcome in outcomes:
        if outcome.differences:
            text = f"Record {outcome.seq} ({outcome.id} of case {outcome.case}) does not follow from its raw files."
            result.fail(" ".join((text, *outcome.differences[:3])), outcome.seq, outcome.record)
        else:
            reproduced += 1
    result.checked.append(f"Analyses and searches reproduced from their raw files: {reproduced:,}.")


def note_in(body: Body) -> str | None:
    """The checkpoint that a record holds, if it holds one."""
    if isinstance(body, Issued):
        return body.issuance.checkpoint
    return body.note if isinstance(body, CheckpointSigned | CheckpointStamped) else None


def _audit(
    view: View, auditor: Auditor, stamps: StampCheck, result: Verification, progress: Progress
) -> None:
    findings = Findings(result.problems.append)
    tree, own_problems = RecallingFrontier(), 0
    for record, entry in auditor.take(walk(view, result.problems.append, progress, tree)):
        result.records += 1
        if record.seq == 0:
            result.fingerprint = record.hash
        if entry is None or (note := note_in(entry.body)) is None:
            continue
        # After any damage the tree cannot be trusted, and would make valid checkpoints look false.
        if len(result.problems) > own_problems:
            continue
        if (size := _size_if_own(note, view, tree)) is None:
            text = f"The checkpoint in record {record.seq} does not match the records before it."
            findings.add("checkpoints that do not match", Problem(record.seq, record.hash, text))
        elif type(entry.body) is CheckpointStamped:
            stamp = Entry(record, entry.body)
            stamps.take(stamp)
            if warning := clock_warning(stamp, view.record(size - 1), auditor.lab.profile.time_zone):
                result.warnings.append(warning)
        own_problems = len(result.problems)
    auditor.finish()
    last_damaged = max(
        (problem.seq for problem in result.problems if problem.seq and not problem.projection), default=0
    )
    # Damage later in the log may have destroyed the record that filed a sequence. The damage is then the cause.
    for entered in (record for record in auditor.unfiled() if record.seq >= last_damaged):
        text = (
            f"The sequence {entered.body['sequence']} (record {entered.seq}) was never filed under its cases."
        )
        findings.add("half-entered sequences", Problem(entered.seq, entered.hash, text))
    findings.finish()
    # The cause first: damage to the log also makes its projections disagree.
    result.problems.sort(
        key=lambda problem: (problem.projection, math.inf if problem.seq is None else problem.seq)
    )
    if not result.records:
        result.fail("The log is empty: record 0, which sets up the lab, is missing.", 0)


def _check_outside(checkpoints: list[Kept], view: View, lab: Governance, result: Verification) -> None:
    intact = result.ok
    for kept in checkpoints:
        if intact or kept.claim.size > view.size():
            check_against_log(kept, view, lab, result)
        else:
            result.not_checked.append(f"{kept.title}, since the roots of a damaged store prove nothing.")


def _size_if_own(note: str, view: View, tree: RecallingFrontier) -> int | None:
    try:
        checkpoint = parse_checkpoint(note)
        root = tree.root_at(checkpoint.size) or view.root(checkpoint.size)
        return checkpoint.size if root == checkpoint.root else None
    except (InputError, DamagedRecordError):
        return None


def _check_summaries(view: View, auditor: Auditor, earlier: EarlierJudges, result: Verification) -> None:
    findings = Findings(result.problems.append)
    for row in view.summaries(skip_damaged=True):
        expected = auditor.summary(row.stream)
        if row.summary != expected and not earlier.wrote_summary(row.stream, row.head_seq, row.summary):
            text = (
                f"The query table's row for {row.stream} (last record {row.head_seq}) does not follow from the "
                f"log: expected {expected}, found {row.summary}."
            )
            findings.add("wrong rows in the query table", Problem(row.head_seq, None, text, projection=True))
    findings.finish()


def rebuild_projections(lab: Lab, progress: Progress = silent) -> int:
    """Remake the query tables from the log, and return the number of records. The log itself must be intact."""
    result = Verification("lab")
    with (
        lab.store.write() as tx,
        closing(Auditor(tx.record, result.problems.append, earlier=_judges(tx))) as auditor,
    ):
        for _ in auditor.take(walk(tx, result.problems.append, progress)):
            pass
        auditor.finish()
        size = tx.size()
        for problem in result.problems:
            if not problem.projection or (problem.seq is not None and problem.seq >= size):
                raise StoreError(
                    f"Nothing was rebuilt, since that could wipe out a trace of damage to the log. {problem.text}"
                )
        tx.rebuild(auditor.summaries())
        keep_up(tx)
    return size

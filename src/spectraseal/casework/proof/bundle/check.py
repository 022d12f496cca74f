"""Verify a bundle, with no lab and no key.

1. The members are those that the manifest lists, with those hashes.
2. Each record is in the log of the manifest's checkpoint, follows the one before it in its stream, bears
   its signer's signature, and keeps the rules. A sequence's account has no injection under the case's key
   that the case lacks.
3. The last is the case's disclosure. It cites the heads of both streams, so no record is left out, and its
   signer signed the checkpoint and the manifest.
4. Every raw file that the case relies on is there, or is a library that the disclosure withholds.
5. Every earlier checkpoint, in the records or from outside, is of the same log.
6. Every analysis and search follows from the raw files.
"""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.documents.kinds import CaseDisclosed
from spectraseal.casework.documents.standing import issued, superseded, supplemented
from spectraseal.casework.governance import Governance
from spectraseal.casework.proof.auditor import Auditor
from spectraseal.casework.proof.bundle import manifest as layout
from spectraseal.casework.proof.bundle.archive import Archive, DamagedBundleError
from spectraseal.casework.proof.bundle.contents import documents_in_force, files_owed
from spectraseal.casework.proof.bundle.disclosed import Disclosed
from spectraseal.casework.proof.bundle.members import Members
from spectraseal.casework.proof.checkpoints import Kept, as_kept, signer_of
from spectraseal.casework.proof.compromise import report_compromised
from spectraseal.casework.proof.earlier import EarlierJudges, files_owed_by
from spectraseal.casework.proof.kinds import CheckpointStamped
from spectraseal.casework.proof.merkle_paths import is_consistent
from spectraseal.casework.proof.outcome import Verification, parse_fingerprint
from spectraseal.casework.proof.rules import checkpoint_by, origin_of
from spectraseal.casework.proof.stamps import StampCheck
from spectraseal.casework.proof.whole_lab import NOT_REPLAYED, note_in
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry, case_stream
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.errors import RefusedError
from spectraseal.ledger.checkpoint import Checkpoint, parse_checkpoint
from spectraseal.ledger.record import Record
from spectraseal.progress import Progress, silent
from spectraseal.version import ENGINE


class Opened(NamedTuple):
    result: Verification
    contents: Disclosed | None  # None unless it verified


def verify_bundle(
    path: str | Path,
    *,
    fingerprint: str | None = None,
    checkpoints: Sequence[Kept | str] = (),
    tsa_roots: bytes | None = None,
    libraries: Sequence[str | Path] = (),
    replay: bool = True,
    progress: Progress = silent,
) -> Verification:
    """Check a bundle's ZIP file, or its unpacked folder. `libraries` are your own copies of withheld files."""
    with open_bundle(
        path,
        fingerprint=fingerprint,
        checkpoints=checkpoints,
        tsa_roots=tsa_roots,
        libraries=libraries,
        replay=replay,
        progress=progress,
    ) as opened:
        return opened.result


@contextmanager
def open_bundle(
    path: str | Path,
    *,
    fingerprint: str | None = None,
    checkpoints: Sequence[Kept | str] = (),
    tsa_roots: bytes | None = None,
    libraries: Sequence[str | Path] = (),
    replay: bool = True,
    progress: Progress = silent,
) -> Iterator[Opened]:
    """Check a bundle as `verify_bundle` does. If it passes, its files can be read inside the `with` block."""
    expected, result = parse_fingerprint(fingerprint), Verification("bundle")
    outside, contents = as_kept(checkpoints), None
    with ExitStack() as stack:
        try:
            bundle = _Bundle(stack.enter_context(closing(Archive(Path(path)))), result, progress)
            if contents := bundle.check(tsa_roots):
                for kept in outside:
                    bundle.check_outside(kept)
                if replay:
                    contents.replay([Path(library) for library in libraries], result)
                else:
                    result.not_checked.append(NOT_REPLAYED)
        except DamagedBundleError as error:
            result.fail(str(error))
        if result.fingerprint:
            result.expect_fingerprint(expected)
        if not outside:
            result.not_checked.append(
                "No earlier checkpoint or report was given (--checkpoint), so a history that the lab's key "
                "holders rewrote before the export would not show."
            )
        yield Opened(result, contents if result.ok else None)


class _Bundle:
    def __init__(self, archive: Archive, result: Verification, progress: Progress) -> None:
        self.result, self.progress = result, progress
        self.members = Members(archive, result, progress)
        self.manifest, self.log, self.files = self.members.manifest, self.members.log, self.members.files
        self.proofs = {consistency.size: consistency.proof for consistency in self.manifest.consistency}
        self.entries: list[Entry[Body]] = []
        self.lab = Governance()
        self.case: Case  # these two are set once `check` has passed
        self.disclosure: Entry[CaseDisclosed]

    def check(self, tsa_roots: bytes | None) -> Disclosed | None:
        """Steps 1 to 5, without what comes from outside."""
        result = self.result
        result.about = f"case {self.manifest.case}"
        self.members.check()
        case = self._judge(list(self.members.records()))
        self.members.findings.finish()
        if not (result.ok and self._check_disclosure(case)):
            result.not_checked.append("The check stopped there, and no result was recomputed.")
            return None
        self._check_files()
        disclosed = Disclosed(self.lab, self.case, self.disclosure, self.members)
        stamps = StampCheck(disclosed.fetch, tsa_roots, result)
        for entry in self.entries:
            if (note := note_in(entry.body)) and not self._extends(parse_checkpoint(note)):
                text = f"The checkpoint in record {entry.record.seq} is not proven to be of the bundle's log."
                result.fail(text, entry.record.seq, entry.hash)
            if isinstance(entry.body, CheckpointStamped):
                stamps.take(Entry(entry.record, entry.body))
        if result.ok:
            self._describe()
            stamps.finish(self.lab.profile.time_zone)
        return disclosed if result.ok else None

    def _judge(self, records: list[Record]) -> Case | None:
        by_seq = {record.seq: record for record in records}
        self.result.records = len(records)
        self.result.fingerprint = by_seq[0].hash if 0 in by_seq else None
        if 0 not in by_seq:
            self.result.fail("Record 0, which sets up the lab, is missing.", 0)
            return None
        earlier = EarlierJudges("bundle", by_seq.__getitem__)
        with closing(Auditor(by_seq.__getitem__, self.result.problems.append, earlier=earlier)) as auditor:
            for done, (record, entry) in enumerate(auditor.take(records), 1):
                before = by_seq.get(record.seq - 1)
                if before and record.previous != before.hash:
                    text = f"Record {record.seq} does not link to record {before.seq}."
                    self.members.fault("broken links", text, record.seq, record.hash)
                if entry:
                    self.entries.append(entry)
                self.progress("Checking records", done, len(records))
            case = auditor.case(case_stream(self.manifest.case))
            auditor.finish()
        self.lab = auditor.lab
        self.result.warnings += auditor.warnings
        self.result.checked += earlier.account() if self.result.ok else []
        return case

    def _check_disclosure(self, case: Case | None) -> bool:
        result, last = self.result, self.entries[-1]
        if case is None or not isinstance(last.body, CaseDisclosed) or last.record.seq != self.log.size - 1:
            result.fail(
                f"The bundle must end with the case's disclosure, record {self.log.size - 1}, but ends with "
                f"record {last.record.seq} ({last.record.kind}): the records after that were left out.",
                self.log.size - 1,
            )
            return False
        self.case, self.disclosure = case, Entry(last.record, last.body)
        public_key = self.lab.keys[last.record.key_id].credential.public_key
        try:
            checkpoint_by(self.manifest.checkpoint, self.lab, public_key)
        except RefusedError as error:
            result.fail(
                f"The bundle is not as record {last.record.seq} disclosed it. {error}", last.record.seq
            )
        if not self.members.are_signed_by(public_key):
            result.fail(
                f"The manifest does not have the signature of {last.record.name}, who disclosed the case: "
                f"{layout.MANIFEST} or {layout.SIGNATURE} was changed after the export."
            )
        if (self.manifest.lab_fingerprint, self.manifest.case) != (self.lab.fingerprint, case.id):
            result.fail("The manifest names another lab or case than its records do.")
        return result.ok

    def _check_files(self) -> None:
        by_seq = {entry.record.seq: entry for entry in self.entries}
        if (engine := self.lab.engine) == ENGINE:
            owed = files_owed(self.lab, self.case)
        else:
            owed = {digest: by_seq[seq] for digest, seq in files_owed_by(engine, self.lab, self.case).items()}
        for digest, entry in owed.items():
            if digest not in self.files and digest not in self.disclosure.body.withheld:
                text = f"Raw file {digest}, which record {entry.record.seq} cites, was left out."
                self.result.fail(text, entry.record.seq, entry.hash)
        cited = {digest for entry in self.entries for digest in entry.record.files}
        for digest in self.files.keys() - cited:
            self.result.fail(f"No record cites {self.files[digest].path}.")

    def _extends(self, earlier: Checkpoint) -> bool:
        return is_consistent(earlier, self.proofs.get(earlier.size, ()), self.log)

    def _describe(self) -> None:
        result, case, record = self.result, self.case, self.disclosure.record
        disclosed = times.shown(record.time, self.lab.profile.time_zone)
        result.about = f"case {case.id} of {self.lab.profile.name}"
        result.checked += [
            f"Every record's signature, place in the log and rules; {len(self.files):,} raw files; the index.",
            f"No record of the case, or of the lab's governance, is left out up to the disclosure by "
            f"{record.name} on {disclosed}.",
        ]
        result.checked += (
            f"No injection of the case's items in the sequence {entry.body.sequence} is left out."
            for entry in case.all(InjectionsRecorded)
        )
        report_compromised((entry.record for entry in self.entries), self.lab, result)
        coded = {
            caution.text: caution.coded
            for caution in cautions(self.lab, case)
            if caution.code != "clock-backwards"
        }
        result.warnings[:] = (coded.get(text, text) for text in dict.fromkeys((*result.warnings, *coded)))
        if case.simulated:
            result.warnings.append("The case's data is simulated.")
        if not documents_in_force(case):
            result.warnings.append(f"The case has no report in force: it was {case.status} when disclosed.")
        result.not_checked.append(
            f"Whatever the lab recorded after {disclosed}, such as an amendment or a "
            "compromised key; and its other cases, control checks and replays."
        )

    def check_outside(self, kept: Kept) -> None:
        result, claim, size = self.result, kept.claim, self.log.size
        own_report = kept.case is not None and case_stream(kept.case) == case_stream(self.case.id)
        if claim.size > size and claim.origin == origin_of(self.lab.fingerprint) and not own_report:
            result.warnings.append(
                f"{kept.title} is later than the bundle's log of {size:,}, so the bundle cannot be checked "
                "against it. If you had it before the bundle was exported, the log was cut back."
            )
            return
        signer = signer_of(kept, self.lab, result)
        if signer is None:
            return
        if own_report and not any(kept.is_issued_by(entry.record) for entry in self.case.entries):
            result.fail(
                f"The bundle has no record of issuing {kept.source or 'the report'}: the bundle is older "
                "than the report, or the case's history was cut back or rewritten.",
                claim.size,
            )
        elif self._extends(claim):
            result.checked.append(f"{kept.title}, signed by {signer}: the bundle's log begins with those.")
            if own_report:
                self._check_in_force(kept)
        elif claim.size == size or claim.size in self.proofs:
            text = f"{kept.title} does not match the bundle's log: history was rewritten at or before record"
            result.fail(f"{text} {claim.size - 1}.", claim.size - 1)
        else:
            result.fail(
                f"{kept.title} cannot be tied to the bundle, which has no proof for it. Either the log was "
                "rewritten, or the lab did not know that you hold it: ask for an export with --checkpoint."
            )

    def _check_in_force(self, kept: Kept) -> None:
        report = next(entry for entry in issued(self.case) if kept.is_issued_by(entry.record))
        self.result.checked.append(
            f"{kept.source or 'The report'} is the file of record {report.record.seq}."
        )
        about = report, self.case, self.lab.profile.time_zone
        self.result.warnings += filter(None, [superseded(*about), supplemented(*about)])

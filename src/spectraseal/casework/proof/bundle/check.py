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

import json
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from spectraseal.casework.cases.kinds import SurveyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.documents.kinds import CaseDisclosed
from spectraseal.casework.documents.standing import issued, superseded
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.proof.auditor import Auditor
from spectraseal.casework.proof.bundle import archive as limits
from spectraseal.casework.proof.bundle import manifest as layout
from spectraseal.casework.proof.bundle.archive import Archive, DamagedBundleError
from spectraseal.casework.proof.bundle.contents import documents_in_force, files_owed
from spectraseal.casework.proof.bundle.manifest import Manifest, Member
from spectraseal.casework.proof.checkpoints import Kept, as_kept, signer_of
from spectraseal.casework.proof.compromise import report_doubts
from spectraseal.casework.proof.kinds import CheckpointStamped
from spectraseal.casework.proof.merkle_paths import is_consistent, is_included
from spectraseal.casework.proof.outcome import Verification, parse_fingerprint
from spectraseal.casework.proof.replay import Replayed, replay_entry, replayable
from spectraseal.casework.proof.rules import checkpoint_by, origin_of
from spectraseal.casework.proof.stamps import StampCheck
from spectraseal.casework.proof.whole_lab import NOT_REPLAYED, note_in, report_replays
from spectraseal.casework.records import times
from spectraseal.casework.records.body import GOVERNANCE, Body, Entry, case_stream
from spectraseal.casework.sequences.kinds import InjectionsRecorded, SequenceEntered
from spectraseal.errors import InputError, RefusedError
from spectraseal.files import read_bytes
from spectraseal.ledger.checkpoint import Checkpoint, CheckpointError, parse_checkpoint
from spectraseal.ledger.keys import from_base64, verify_signature
from spectraseal.ledger.problems import Findings, Problem
from spectraseal.ledger.record import DamagedRecordError, Record, parse_record
from spectraseal.model import explain
from spectraseal.progress import Progress, silent

_SIGNATURE_LENGTH = 88
_SHARED_KINDS = (CheckpointStamped.kind, SequenceEntered.kind)  # they name no case


class _WithheldError(Exception):
    """Not a SpectrasealError, which a replay would report as a difference."""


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
    expected, result = parse_fingerprint(fingerprint), Verification("bundle")
    outside = as_kept(checkpoints)
    try:
        with closing(Archive(Path(path))) as archive:
            bundle = _Bundle(archive, result, progress)
            if bundle.check(tsa_roots):
                for kept in outside:
                    bundle.check_outside(kept)
                if replay:
                    bundle.replay([Path(library) for library in libraries])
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
    return result


def _read_manifest(archive: Archive) -> tuple[bytes, Manifest]:
    if layout.MANIFEST not in archive.sizes and layout.SIGNATURE not in archive.sizes:
        raise InputError(f"{archive.path}: is not a disclosure bundle, since it has no {layout.MANIFEST}.")
    archive.require_within(archive.sizes.get(layout.MANIFEST, 0), limits.MAX_MANIFEST, "bytes of manifest")
    data = archive.read(layout.MANIFEST)
    try:
        return data, Manifest.model_validate_json(data)
    except ValidationError as error:
        with suppress(ValueError, TypeError, KeyError, RecursionError):
            family, _, version = str(json.loads(data)["format"]).partition("/")
            if family == layout.FORMAT.partition("/")[0] and int(version) > 1:
                raise InputError(
                    f"{archive.path}: a later spectraseal wrote it. Upgrade to check it."
                ) from None
        raise DamagedBundleError(f"{layout.MANIFEST} is malformed ({explain(error)}).") from None


class _Bundle:
    def __init__(self, archive: Archive, result: Verification, progress: Progress) -> None:
        self.archive, self.result, self.progress = archive, result, progress
        self.findings = Findings(result.problems.append)
        self.manifest_bytes, self.manifest = _read_manifest(archive)
        try:
            self.log = parse_checkpoint(self.manifest.checkpoint)
        except CheckpointError as error:
            raise DamagedBundleError(f"The manifest's checkpoint cannot be read. {error}") from None
        self.files = {member.sha256: member for member in self.manifest.files}
        self.proofs = {one.size: one.proof for one in self.manifest.consistency}
        self.supplied: dict[str, bytes] = {}
        self.entries: list[Entry[Body]] = []
        self.lab = Governance()
        self.case: Case  # these two are set once `check` has passed
        self.disclosure: Entry[CaseDisclosed]

    def check(self, tsa_roots: bytes | None) -> bool:
        """Steps 1 to 5, without what comes from outside."""
        result = self.result
        stamps = StampCheck(self.fetch, tsa_roots, result)
        result.about = f"case {self.manifest.case}"
        self._check_members()
        case = self._judge(list(self._records()))
        self.findings.finish()
        if not (result.ok and self._check_disclosure(case)):
            result.not_checked.append("The check stopped there, and no result was recomputed.")
            return False
        self._check_files()
        for entry in self.entries:
            if (note := note_in(entry.body)) and not self._extends(parse_checkpoint(note)):
                text = f"The checkpoint in record {entry.record.seq} is not proven to be of the bundle's log."
                result.fail(text, entry.record.seq, entry.hash)
            if isinstance(entry.body, CheckpointStamped):
                stamps.take(Entry(entry.record, entry.body))
        if result.ok:
            self._describe()
            stamps.finish()
        return result.ok

    def _fault(self, sort: str, text: str, seq: int | None = None, hash: str | None = None) -> None:
        self.findings.add(sort, Problem(seq, hash, text))

    def _check_members(self) -> None:
        manifest, others = self.manifest, (*self.manifest.files, *self.manifest.documents)
        listed = [member.path for member in (*manifest.records, *others)]
        if len(set(listed)) != len(listed):
            raise DamagedBundleError("The manifest lists a member twice.")
        for name in sorted(self.archive.sizes.keys() - {*listed, layout.MANIFEST, layout.SIGNATURE}):
            self._fault(
                "added members", f"{name!r} is not in the manifest: it was added, or the manifest cut."
            )
        for done, member in enumerate(others, 1):
            try:
                self._require_as_listed(member, self.archive.sha256(member.path))
            except DamagedBundleError as error:
                self._fault("missing or altered files", str(error))
            self.progress("Checking raw files", done, len(others))

    def _require_as_listed(self, member: Member, found: str) -> None:
        if (found, self.archive.sizes[member.path]) != (member.sha256, member.size):
            raise DamagedBundleError(
                f"{member.path} was altered: it is not the file that the manifest lists."
            )

    def _read(self, member: Member) -> bytes:
        data = self.archive.read(member.path)
        self._require_as_listed(member, sha256(data).hexdigest())
        return data

    def _records(self) -> Iterator[Record]:
        members, last = self.manifest.records, -1
        total = sum(self.archive.sizes.get(member.path, 0) for member in members)
        self.archive.require_within(total, limits.MAX_RECORDS, "bytes of records")
        for member in members:
            seq = member.seq
            try:
                record = parse_record(self._read(member))
            except (DamagedBundleError, DamagedRecordError) as error:
                self._fault("missing or altered records", f"Record {seq}: {error}", seq)
                continue
            if record.seq != seq or seq <= last:
                self._fault("records out of order", f"Record {seq} is not in its place.", seq, record.hash)
                continue
            last = seq
            if not is_included(record, member.proof, self.log):
                text = f"Record {seq} is not in the log that the bundle's checkpoint describes."
                self._fault("unproven records", text, seq, record.hash)
            if record.stream in (GOVERNANCE, case_stream(self.manifest.case)) or record.kind in _SHARED_KINDS:
                yield record
            else:
                self._fault("stray records", f"Record {seq} is not of this case.", seq, record.hash)

    def _judge(self, records: list[Record]) -> Case | None:
        by_seq = {record.seq: record for record in records}
        self.result.records = len(records)
        self.result.fingerprint = by_seq[0].hash if 0 in by_seq else None
        if 0 not in by_seq:
            self.result.fail("Record 0, which sets up the lab, is missing.", 0)
            return None
        with closing(Auditor(by_seq.__getitem__, self.result.problems.append)) as auditor:
            for done, (record, entry) in enumerate(auditor.take(records), 1):
                before = by_seq.get(record.seq - 1)
                if before and record.previous != before.hash:
                    text = f"Record {record.seq} does not link to record {before.seq}."
                    self._fault("broken links", text, record.seq, record.hash)
                if entry:
                    self.entries.append(entry)
                self.progress("Checking records", done, len(records))
            case = auditor.case(case_stream(self.manifest.case))
            auditor.finish()
        self.lab = auditor.lab
        self.result.warnings += auditor.warnings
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
        if not self._is_signed_by(public_key):
            result.fail(
                f"The manifest does not bear the signature of {last.record.name}, who disclosed the case: "
                f"{layout.MANIFEST} or {layout.SIGNATURE} was changed after the export."
            )
        if (self.manifest.lab_fingerprint, self.manifest.case) != (self.lab.fingerprint, case.id):
            result.fail("The manifest names another lab or case than its records do.")
        return result.ok

    def _is_signed_by(self, public_key: str) -> bool:
        if self.archive.sizes.get(layout.SIGNATURE) != _SIGNATURE_LENGTH:
            return False
        try:
            signature = from_base64(self.archive.read(layout.SIGNATURE).decode())
        except ValueError:
            return False
        return verify_signature(public_key, signature, layout.signed_bytes(self.manifest_bytes))

    def _check_files(self) -> None:
        for digest, entry in files_owed(self.lab, self.case).items():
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
        result.about = f"case {case.id} of {self.lab.profile.name}"
        result.checked += [
            f"Every record's signature, place in the log and rules; {len(self.files):,} raw files; the index.",
            f"No record of the case, or of the lab's governance, is left out up to the disclosure by "
            f"{record.name} on {times.shown(record.time)}.",
        ]
        result.checked += (
            f"No injection of the case's items in the sequence {entry.body.sequence} is left out."
            for entry in case.all(InjectionsRecorded)
        )
        report_doubts((entry.record for entry in self.entries), self.lab, result)
        notes = (note.text for note in cautions(self.lab, case) if note.code != "clock-backwards")
        result.warnings[:] = dict.fromkeys((*result.warnings, *notes))
        if case.simulated:
            result.warnings.append("The case's data is simulated.")
        if not documents_in_force(case):
            result.warnings.append(f"The case has no report in force: it was {case.status} when disclosed.")
        result.not_checked.append(
            f"Whatever the lab recorded after {times.shown(record.time)}, such as an amendment or a "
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
                self._check_standing(kept)
        elif claim.size == size or claim.size in self.proofs:
            text = f"{kept.title} does not match the bundle's log: history was rewritten at or before record"
            result.fail(f"{text} {claim.size - 1}.", claim.size - 1)
        else:
            result.fail(
                f"{kept.title} cannot be tied to the bundle, which holds no proof for it. Either the log was "
                "rewritten, or the lab did not know that you hold it: ask for an export with --checkpoint."
            )

    def _check_standing(self, kept: Kept) -> None:
        report = next(entry for entry in issued(self.case) if kept.is_issued_by(entry.record))
        self.result.checked.append(
            f"{kept.source or 'The report'} is the file of record {report.record.seq}."
        )
        self.result.warnings += filter(None, [superseded(report, self.case)])

    def fetch(self, digest: str) -> bytes:
        if digest in self.files:
            return self._read(self.files[digest])
        if digest in self.supplied:
            return self.supplied[digest]
        if digest in self.disclosure.body.withheld:
            raise _WithheldError(digest)
        raise DamagedBundleError(f"Raw file {digest} is missing.")

    def replay(self, libraries: Sequence[Path]) -> None:
        for path in libraries:
            data = read_bytes(path)
            if (digest := sha256(data).hexdigest()) not in self.disclosure.body.withheld:
                raise InputError(f"{path}: is not a library that the bundle withholds, byte for byte.")
            self.supplied[digest] = data
        report_replays(self._replays(), self.result)
        self.result.not_checked.append(
            "Noise models, calibrations and validations were not fitted again. Their raw files are in the bundle."
        )

    def _replays(self) -> Iterator[Replayed]:
        reader, wanted = Reader(self.fetch), replayable(self.case)
        for done, entry in enumerate(wanted, 1):
            record, name = entry.record, entry.body.id
            try:
                yield self._replay(entry, reader)
            except _WithheldError as withheld:
                self.result.not_checked.append(
                    f"{name} was not recomputed, since the lab withheld the library with SHA-256 {withheld}. "
                    "If you have that file, give it with --library."
                )
            except Exception as error:  # a stranger's options reach every reader and method
                yield Replayed(self.case.id, name, record.hash, record.seq, (f"It fails with {error!r}.",))
            self.progress("Recomputing results", done, len(wanted))

    def _replay(self, entry: Entry[Any], reader: Reader) -> Replayed:
        """A survey's findings do not need the library that only gave its candidates."""
        try:
            return replay_entry(entry, self.lab, self.case, reader)
        except _WithheldError:
            if not isinstance(entry.body, SurveyRecorded):
                raise
        replayed = replay_entry(entry, self.lab, self.case, reader, candidates=False)
        self.result.not_checked.append(
            f"The library candidates of {entry.body.id}, since the library is withheld."
        )
        return replayed

"""A bundle's files, each checked against the manifest as it is read."""

import json
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from hashlib import sha256
from pathlib import Path

from pydantic import ValidationError

from spectraseal.casework.proof.bundle import archive as limits
from spectraseal.casework.proof.bundle import manifest as layout
from spectraseal.casework.proof.bundle.archive import Archive, DamagedBundleError
from spectraseal.casework.proof.bundle.manifest import Manifest, Member
from spectraseal.casework.proof.kinds import CheckpointStamped
from spectraseal.casework.proof.merkle_paths import is_included
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.records.body import GOVERNANCE, case_stream
from spectraseal.casework.sequences.kinds import SequenceEntered
from spectraseal.errors import InputError
from spectraseal.ledger.checkpoint import CheckpointError, parse_checkpoint
from spectraseal.ledger.problems import Findings, Problem
from spectraseal.ledger.record import DamagedRecordError, Record, parse_record
from spectraseal.ledger.signatures import from_base64, verify_signature
from spectraseal.model import explain
from spectraseal.progress import Progress

_SIGNATURE_LENGTH = 88
_SHARED_KINDS = (CheckpointStamped.kind, SequenceEntered.kind)  # they name no case


def is_bundle(path: str | Path) -> bool:
    """Whether it is a ZIP file or a folder that holds a manifest. Nothing is verified."""
    if Path(path).is_dir():
        return Path(path, layout.MANIFEST).is_file()
    try:
        with zipfile.ZipFile(path) as archive:
            return layout.MANIFEST in archive.namelist()
    except (OSError, ValueError, NotImplementedError, zipfile.BadZipFile):
        return False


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


class Members:
    def __init__(self, archive: Archive, result: Verification, progress: Progress) -> None:
        self.archive, self.progress = archive, progress
        self.findings = Findings(result.problems.append)
        self.manifest_bytes, self.manifest = _read_manifest(archive)
        try:
            self.log = parse_checkpoint(self.manifest.checkpoint)
        except CheckpointError as error:
            raise DamagedBundleError(f"The manifest's checkpoint cannot be read. {error}") from None
        self.files = {member.sha256: member for member in self.manifest.files}

    def fault(self, sort: str, text: str, seq: int | None = None, hash: str | None = None) -> None:
        self.findings.add(sort, Problem(seq, hash, text))

    def check(self) -> None:
        manifest, others = self.manifest, (*self.manifest.files, *self.manifest.documents)
        listed = [member.path for member in (*manifest.records, *others)]
        if len(set(listed)) != len(listed):
            raise DamagedBundleError("The manifest lists a member twice.")
        for name in sorted(self.archive.sizes.keys() - {*listed, layout.MANIFEST, layout.SIGNATURE}):
            self.fault(
                "added members", f"{name!r} is not in the manifest: it was added, or the manifest cut."
            )
        for done, member in enumerate(others, 1):
            try:
                self._require_as_listed(member, self.archive.sha256(member.path))
            except DamagedBundleError as error:
                self.fault("missing or altered files", str(error))
            self.progress("Checking raw files", done, len(others))

    def _require_as_listed(self, member: Member, actual_hash: str) -> None:
        if (actual_hash, self.archive.sizes[member.path]) != (member.sha256, member.size):
            raise DamagedBundleError(
                f"{member.path} was altered: it is not the file that the manifest lists."
            )

    def read(self, member: Member) -> bytes:
        data = self.archive.read(member.path)
        self._require_as_listed(member, sha256(data).hexdigest())
        return data

    def records(self) -> Iterator[Record]:
        members, last = self.manifest.records, -1
        total = sum(self.archive.sizes.get(member.path, 0) for member in members)
        self.archive.require_within(total, limits.MAX_RECORDS, "bytes of records")
        for member in members:
            seq = member.seq
            try:
                record = parse_record(self.read(member))
            except (DamagedBundleError, DamagedRecordError) as error:
                self.fault("missing or altered records", f"Record {seq}: {error}", seq)
                continue
            if record.seq != seq or seq <= last:
                self.fault("records out of order", f"Record {seq} is not in its place.", seq, record.hash)
                continue
            last = seq
            if not is_included(record, member.proof, self.log):
                text = f"Record {seq} is not in the log that the bundle's checkpoint describes."
                self.fault("unproven records", text, seq, record.hash)
            if record.stream in (GOVERNANCE, case_stream(self.manifest.case)) or record.kind in _SHARED_KINDS:
                yield record
            else:
                self.fault("stray records", f"Record {seq} is not of this case.", seq, record.hash)

    def are_signed_by(self, public_key: str) -> bool:
        if self.archive.sizes.get(layout.SIGNATURE) != _SIGNATURE_LENGTH:
            return False
        try:
            signature = from_base64(self.archive.read(layout.SIGNATURE).decode())
        except ValueError:
            return False
        return verify_signature(public_key, signature, layout.signed_bytes(self.manifest_bytes))

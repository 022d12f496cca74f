"""Write one case as a bundle, and record the disclosure."""

import json
import re
import unicodedata
import zipfile
from bisect import bisect_left
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.finders.reliance import relied_on
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.documents.kinds import CaseDisclosed, Issued, StatementSigned
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.proof.bundle import manifest as layout
from spectraseal.casework.proof.bundle.check import verify_bundle
from spectraseal.casework.proof.bundle.contents import file_names, files_owed
from spectraseal.casework.proof.bundle.index import index_page
from spectraseal.casework.proof.bundle.manifest import Consistency, Manifest, Member, RecordMember
from spectraseal.casework.proof.checkpoints import Kept, require_own, signed_note
from spectraseal.casework.proof.kinds import CheckpointSigned, CheckpointStamped
from spectraseal.casework.proof.merkle_paths import encode_proof
from spectraseal.casework.proof.whole_lab import note_in
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.records.registry import entry_of
from spectraseal.casework.resources.kinds import LibraryAdded
from spectraseal.casework.sequences.checks.names import CaseFinder
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.sequences.stored import stored_sequence
from spectraseal.errors import InputError, StoreError
from spectraseal.files import require_new, staged_file
from spectraseal.ledger.checkpoint import parse_checkpoint
from spectraseal.ledger.signatures import to_base64
from spectraseal.ledger.store import View
from spectraseal.progress import Progress, silent

_MOST_CHECKPOINTS = 5_000  # a bundle has proofs for this many of the lab's newest checkpoints


@dataclass(frozen=True)
class Exported:
    path: Path
    disclosure: Entry[CaseDisclosed]
    records: int
    files: int
    warnings: tuple[str, ...]


def export_case(
    session: Session,
    case_id: str,
    out: str | Path = ".",
    *,
    recipient: str = "",
    withhold: Sequence[str] = (),
    checkpoints: Sequence[Kept] = (),
    progress: Progress = silent,
) -> Exported:
    """Write the bundle to the new file `out`, or under its own name in that folder.

    `withhold` names libraries whose files may not be passed on. `checkpoints` are any that the recipient
    holds from other cases' reports, so that the bundle can prove that it extends them.
    """
    lab, case = session.case(case_id, CaseDisclosed)
    path = Path(out)
    if path.is_dir():
        path /= f"{case.file_stem}-bundle-{len(case.all(CaseDisclosed)) + 1}.zip"
    require_new(path)
    withheld = _library_files(lab, case, withhold)
    for kept in checkpoints:
        require_own(session.lab, kept)
    body = CaseDisclosed.of(
        case=case.id,
        recipient=recipient,
        withheld=tuple(sorted(withheld)),
        cautions=tuple(cautions(lab, case)),
    )
    with staged_file(path) as temporary:
        disclosure, manifest = _write(temporary, session, body, files_owed(lab, case), checkpoints, progress)
        result = verify_bundle(temporary, replay=False)
        if not result.ok:
            raise StoreError(
                f"The bundle did not verify, so it was not kept, though record {disclosure.record.seq} notes "
                f"the export. {result.problems[0].text} Next: spectraseal verify"
            )
    warnings = [
        *result.warnings,
        *_libraries_passed_on(lab, case, withheld),
        *_other_cases_named(session.lab, case),
    ]
    return Exported(path, disclosure, len(manifest.records), len(manifest.files), tuple(warnings))


def _write(
    path: Path,
    session: Session,
    body: CaseDisclosed,
    owed: Mapping[str, Entry[Body]],
    checkpoints: Sequence[Kept],
    progress: Progress,
) -> tuple[Entry[CaseDisclosed], Manifest]:
    disclosure = None
    try:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            packer = _Packer(archive, session.lab, set(body.withheld), progress)
            # The bulk goes first, so that a full disk or a damaged file shows before anything is recorded.
            packer.add_files(owed)
            disclosure = session.append(body)
            return disclosure, _finish(packer, session, disclosure, checkpoints)
    except OSError as error:
        if disclosure is None:
            raise
        raise InputError(
            f"The bundle could not be finished ({error.strerror}), though record {disclosure.record.seq} notes "
            "the export. Correct the cause, and export again."
        ) from None


def _library_files(lab: Governance, case: Case, titles: Sequence[str]) -> set[str]:
    """The hashes of the named libraries' files that the bundle would hold. A bare name means every version."""
    for title in titles:
        lab.named(LibraryAdded, title)
    named = (
        entry.body
        for entry in lab.all(LibraryAdded)
        if entry.body.name in titles or entry.body.title in titles
    )
    return {library.file.sha256 for library in named} & files_owed(lab, case).keys()


def _libraries_passed_on(lab: Governance, case: Case, withheld: Collection[str]) -> Iterator[str]:
    for entry in relied_on(lab, case):
        if isinstance(library := entry.body, LibraryAdded) and library.file.sha256 not in withheld:
            yield (
                f"The bundle contains the whole library {library.title}. If its licence forbids passing it on, "
                f"export again with --withhold {library.name}."
            )


def _other_cases_named(store: Lab, case: Case) -> Iterator[str]:
    """Warn of raw files that name another case. Files are disclosed byte for byte, so the name cannot be removed."""
    own = {file.sha256 for spectrum in case.spectra.values() for file in spectrum.evidence.files}
    for entry in case.all(InjectionsRecorded):
        stored, shown = stored_sequence(store, entry.body.sequence), own.union(entry.record.files)
        finder = CaseFinder(stored.cases)
        for run in stored.filed.body.runs:
            named = (
                [
                    other
                    for other in finder.named_in(f"{run.files[0].name} ; {run.sample}")
                    if other != case.id
                ]
                if run.files and run.files[0].sha256 in shown
                else []
            )
            if named:
                yield f"The bundle contains {run.file}, whose own name or sample name gives the case {named[0]}."


class _Packer:
    def __init__(self, archive: zipfile.ZipFile, lab: Lab, withheld: set[str], progress: Progress) -> None:
        self._archive, self._lab, self._withheld, self._progress = archive, lab, withheld, progress
        self.files: dict[str, Member] = {}  # by SHA-256

    def add(self, path: str, data: bytes) -> Member:
        self._archive.writestr(path, data)
        return Member(path=path, sha256=sha256(data).hexdigest(), size=len(data))

    def add_files(self, cited: Mapping[str, Entry[Body]]) -> None:
        wanted = [digest for digest in cited if digest not in self.files and digest not in self._withheld]
        names = {
            hash: file_names(entry) for hash, entry in {entry.hash: entry for entry in cited.values()}.items()
        }
        for done, digest in enumerate(wanted, 1):
            entry = cited[digest]
            folder = "reports" if isinstance(entry.body, Issued | StatementSigned) else "files"
            name = _plain_name(names[entry.hash].get(digest, "file"))
            self.files[digest] = self.add(f"{folder}/{digest[:16]}-{name}", self._lab.file(digest))
            self._progress("Packing raw files", done, len(wanted))


def _plain_name(name: str) -> str:
    """The end of a file's name, in characters that every system accepts. The index gives the true one."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^A-Za-z0-9._-]+", "_", letters)[-80:].rstrip(".") or "file"


def _finish(
    packer: _Packer, session: Session, disclosure: Entry[CaseDisclosed], checkpoints: Sequence[Kept]
) -> Manifest:
    size = disclosure.record.seq + 1
    with session.lab.store.read() as view:
        lab, case = session.lab.case(disclosure.body.case, before=size)
        stamps = _first_stamps(view, case, size)
        packer.add_files(files_owed(lab, case) | {stamp.body.reply.sha256: stamp for stamp in stamps})
        entries = sorted(
            (*lab.entries.values(), *case.entries, *_accounts(view, case), *stamps),
            key=lambda entry: entry.record.seq,
        )
        records = [
            RecordMember(
                **packer.add(f"records/{record.seq:08}.json", record.envelope).model_dump(),
                seq=record.seq,
                proof=encode_proof(view.inclusion(record.seq, size)),
            )
            for record in (entry.record for entry in entries)
        ]
        signed = (entry_of(record) for record in view.query(kind=CheckpointSigned.kind) if record.seq < size)
        sizes = sorted(_sizes(signed))[-_MOST_CHECKPOINTS:]
        earlier = {*sizes, *_sizes(iter(entries)), *(kept.claim.size for kept in checkpoints)}
        consistency = [
            Consistency(size=old, proof=encode_proof(view.consistency(old, size))) for old in sorted(earlier)
        ]
        note = signed_note(session, lab, view, size)
    page = index_page(lab, case, entries, packer.files)
    manifest = Manifest(
        format="spectraseal-bundle/1",
        lab_fingerprint=lab.fingerprint,
        case=case.id,
        checkpoint=note,
        records=tuple(records),
        files=tuple(packer.files.values()),
        documents=(packer.add(layout.INDEX, page.encode()), packer.add(layout.CHECKPOINT, note.encode())),
        consistency=tuple(consistency),
    )
    data = json.dumps(manifest.to_json(), indent=1).encode() + b"\n"
    packer.add(layout.MANIFEST, data)
    packer.add(layout.SIGNATURE, to_base64(session.identity.key.sign(layout.signed_bytes(data))).encode())
    return manifest


def _accounts(view: View, case: Case) -> list[Entry[Body]]:
    """The entry record of each sequence that the case was in. The bundle's check reports any that is missing."""
    records = (view.find(entry.body.entered) for entry in case.all(InjectionsRecorded))
    return [entry_of(record) for record in records if record]


def _sizes(entries: Iterator[Entry[Body]]) -> set[int]:
    return {parse_checkpoint(note).size for entry in entries if (note := note_in(entry.body))}


def _first_stamps(view: View, case: Case, size: int) -> list[Entry[CheckpointStamped]]:
    """For each record of the case, the first time-stamp that covers it."""
    places, covered, stamps = [entry.record.seq for entry in case.entries], 0, []
    for record in view.query(kind=CheckpointStamped.kind):
        if places[0] < record.seq < size and isinstance(body := entry_of(record).body, CheckpointStamped):
            reach = bisect_left(places, parse_checkpoint(body.note).size)
            if reach > covered:
                covered = reach
                stamps.append(Entry(record, body))
    return stamps

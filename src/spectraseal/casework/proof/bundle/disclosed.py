"""The contents of a verified bundle, and its results recomputed from those contents alone."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from hashlib import sha256
from pathlib import Path

from spectraseal.casework.cases.kinds import SearchRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.kinds import CaseDisclosed
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.proof.bundle.archive import DamagedBundleError
from spectraseal.casework.proof.bundle.members import Members
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.proof.replay import Replayable, Replayed, replay_entry, replayable
from spectraseal.casework.proof.whole_lab import report_replays
from spectraseal.casework.records.body import Entry
from spectraseal.errors import InputError, SetupError
from spectraseal.files import read_bytes


class _WithheldError(Exception):
    """A withheld file was asked for. It is not a SpectrasealError, which a replay would report as a difference."""


@dataclass
class Disclosed:
    lab: Governance
    case: Case
    disclosure: Entry[CaseDisclosed]
    members: Members
    supplied: dict[str, bytes] = field(default_factory=dict)  # the recipient's copies of withheld libraries

    def fetch(self, digest: str) -> bytes:
        if digest in self.members.files:
            return self.members.read(self.members.files[digest])
        if digest in self.supplied:
            return self.supplied[digest]
        if digest in self.disclosure.body.withheld:
            raise _WithheldError(digest)
        raise DamagedBundleError(f"Raw file {digest} is missing.")

    def replay(self, libraries: Sequence[Path], result: Verification) -> None:
        for path in libraries:
            data = read_bytes(path)
            if (digest := sha256(data).hexdigest()) not in self.disclosure.body.withheld:
                raise InputError(f"{path}: is not a library that the bundle withholds, byte for byte.")
            self.supplied[digest] = data
        report_replays(self._replays(result), result)
        result.not_checked.append(
            "Noise models, calibrations and validations were not fitted again. Their raw files are in the bundle."
        )

    def _replays(self, result: Verification) -> Iterator[Replayed]:
        reader, wanted = Reader(self.fetch), replayable(self.case)
        for done, entry in enumerate(wanted, 1):
            record, name = entry.record, entry.body.id
            try:
                yield self._replay(entry, reader, result)
            except _WithheldError as withheld:
                result.not_checked.append(
                    f"{name} was not recomputed, since the lab withheld the library with SHA-256 {withheld}. "
                    "If you have that file, give it with --library."
                )
            except SetupError:
                raise
            except Exception as error:  # options in someone else's bundle can make any reader or method fail
                yield Replayed(self.case.id, name, record.hash, record.seq, (f"It fails with {error!r}.",))
            self.members.progress("Recomputing results", done, len(wanted))

    def _replay(self, entry: Replayable, reader: Reader, result: Verification) -> Replayed:
        """Replay a result, without its library if that is withheld.

        The library gave only look-alikes and candidates.
        """
        body = entry.body
        try:
            return replay_entry(entry, self.lab, self.case, reader)
        except _WithheldError:
            if isinstance(body, SearchRecorded) or not body.library:  # a search has nothing else to check
                raise
        replayed = replay_entry(entry, self.lab, self.case, reader, candidates=False)
        result.not_checked.append(
            f"The library candidates of {entry.body.id}, since the library is withheld."
        )
        if any(outcome.look_alikes for outcome in body.outcomes(self.case)):
            result.not_checked.append(f"The look-alikes that {entry.body.id} names, for the same reason.")
        return replayed

"""Time-stamps on checkpoints, by which an outside authority confirms that the log had those records by then."""

from collections.abc import Callable
from contextlib import nullcontext
from datetime import timedelta
from hashlib import sha256
from pathlib import Path

from spectraseal.casework.lab import Session
from spectraseal.casework.proof.checkpoints import Kept, require_own
from spectraseal.casework.proof.kinds import CheckpointStamped
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry, StoredFile
from spectraseal.errors import RefusedError, SpectrasealError
from spectraseal.files import staged
from spectraseal.ledger import timestamp
from spectraseal.ledger.checkpoint import parse_checkpoint
from spectraseal.ledger.record import Record

_CLOCK_SLACK = timedelta(minutes=5)


def stamp_request(kept: Kept) -> bytes:
    """An RFC 3161 request (.tsq). It discloses only the checkpoint's SHA-256."""
    return timestamp.make_request(kept.note.encode())


def file_stamp(
    session: Session, kept: Kept, reply: bytes, *, request: bytes | None = None, roots: bytes | None = None
) -> Entry[CheckpointStamped]:
    """Check an authority's reply (.tsr) and record it. `roots` are trusted certificates, in PEM form."""
    require_own(session.lab, kept)
    stamp = timestamp.check_reply(reply, kept.note.encode(), request=request, trusted_roots_pem=roots)
    stored = StoredFile(name=f"checkpoint-{kept.claim.size}.tsr", sha256=sha256(reply).hexdigest())
    body = CheckpointStamped.of(note=kept.note, reply=stored, time=stamp.time, authority=stamp.authority)
    return session.append(body, {stored.sha256: reply})


def fetch_stamp(
    session: Session, kept: Kept, url: str, *, roots: bytes | None = None, out: Path | None = None
) -> Entry[CheckpointStamped]:
    """Ask the authority at `url`, and record its reply. With `out`, the reply is also written there."""
    require_own(session.lab, kept)
    request = stamp_request(kept)
    reply = timestamp.fetch_reply(url, request)
    with staged(out, reply) if out else nullcontext():
        return file_stamp(session, kept, reply, request=request, roots=roots)


def clock_warning(entry: Entry[CheckpointStamped], last_covered: Record, zone: str = "") -> str | None:
    """A warning, unless the authority's time lies between the last record stamped and the record of the stamp."""
    stamped = times.earliest(entry.body.time)
    if times.earliest(last_covered.time) > stamped + _CLOCK_SLACK:
        record, fault = last_covered, "after the time-stamp that covers it"
    elif times.earliest(entry.record.time) < stamped - _CLOCK_SLACK:
        record, fault = entry.record, "before the time-stamp that it files"
    else:
        return None
    return (
        f"Record {record.seq} is dated {times.shown(record.time, zone)}, {fault} "
        f"({times.shown(entry.body.time, zone)}). The lab's clock or the authority's was wrong."
    )


class StampCheck:
    """Checks each recorded time-stamp against its reply, and sums them up."""

    def __init__(self, fetch: Callable[[str], bytes], roots: bytes | None, result: Verification) -> None:
        if roots is not None:
            timestamp.load_roots(roots)
        self._fetch, self._roots, self._result = fetch, roots, result
        self._count = 0
        self._widest: tuple[int, CheckpointStamped] | None = None

    def take(self, entry: Entry[CheckpointStamped]) -> None:
        record, body = entry.record, entry.body
        try:
            reply = self._fetch(body.reply.sha256)
            stamp = timestamp.check_reply(reply, body.note.encode(), trusted_roots_pem=self._roots)
            if (stamp.time, stamp.authority) != (body.time, body.authority):
                raise RefusedError(f"Its reply is of {stamp.time}, from {stamp.authority}.")
            size = parse_checkpoint(body.note).size
        except SpectrasealError as error:
            text = f"The time-stamp in record {record.seq} is not valid. {error}"
            self._result.fail(text, record.seq, record.hash)
            return
        self._count += 1
        if self._widest is None or size > self._widest[0]:
            self._widest = size, body

    def finish(self, zone: str) -> None:
        if self._widest is None:
            self._result.not_checked.append(
                "There is no time-stamp, so every date rests on the lab's own clocks."
            )
            return
        size, body = self._widest
        self._result.checked.append(
            f"Time-stamps: {self._count:,}. According to {body.authority}, the first {size:,} records "
            f"existed by {times.shown(body.time, zone)}."
        )
        if self._roots is None:
            self._result.not_checked.append(
                "No root certificate was given (--tsa-roots), so nothing shows who made the time-stamps."
            )

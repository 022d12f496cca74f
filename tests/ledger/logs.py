"""Small signed logs for tests."""

from hashlib import sha256

from spectraseal.ledger.integrity import walk
from spectraseal.ledger.record import Draft, seal
from spectraseal.ledger.signatures import SigningKey

KEY = SigningKey.from_seed(bytes(range(32)))


def digest(data):
    return sha256(data).hexdigest()


def make(stream="lab", *, body=None, relies=(), files=(), kind="note", signer="analyst", key=KEY, **place):
    draft = Draft(
        kind, 1, stream, signer, "Demo Analyst", "Authored", body or {}, tuple(relies), tuple(files)
    )
    first = {"lab": "lab-1", "seq": 0, "previous": None, "stream_previous": None}
    return seal(draft, key=key, **{**first, "time": "2026-03-01T09:00:00.000000Z", **place})


def following(view, stream="lab", **changes):
    """The record that fits next."""
    head, end = view.head(), view.stream_head(stream)
    place = {"seq": view.size(), "previous": head and head.hash, "stream_previous": end and end.hash}
    return make(stream, **{**place, **changes})


def entries(count, streams=3, lab="lab-1"):
    """A log that takes its streams in turn. All rely on record 1; every fifth cites a raw file."""
    previous, ends, relies = None, {}, ()
    for seq in range(count):
        stream = f"case/{seq % streams}" if seq else "lab"
        data = b"run %d" % (seq % 10)
        files = {digest(data): data} if seq % 5 == 4 else {}
        record = make(
            stream,
            body={"n": seq},
            relies=relies,
            files=files,
            kind="spectrum" if files else "note",
            signer="reviewer" if seq % 2 else "analyst",
            lab=lab,
            seq=seq,
            time=f"2026-03-{seq % 28 + 1:02}T09:00:00.000000Z",
            previous=previous,
            stream_previous=ends.get(stream),
        )
        previous = ends[stream] = record.hash
        relies = (record.hash,) if seq == 1 else relies
        yield record, files, {"last": seq}


def fill(store, count, **options):
    made = list(entries(count, **options))
    with store.write() as tx:
        tx.extend(made)
    return [record for record, _, _ in made]


def problems_of(store):
    problems = []
    with store.read() as view:
        list(walk(view, problems.append))
    return problems

"""Grow a lab quickly to any size, by signing one finished case's records again under new case ids.

Every copy is a valid case with records of their real sizes. The copies share the first one's raw files.
"""

import json
from dataclasses import replace
from hashlib import sha256
from itertools import count, islice

import rfc8785

from spectraseal.casework.cautions.uses.index import keep_up
from spectraseal.casework.proof.rules import origin_of
from spectraseal.casework.records.body import AUDIT
from spectraseal.ledger import merkle
from spectraseal.ledger.checkpoint import Checkpoint, sign_checkpoint
from spectraseal.ledger.record import now, wrap

OPEN_AT_ONCE = 20
CHECKPOINT_EVERY = 50  # rounds of cases
FIELDS = ("files", "kind", "lab", "meaning", "name", "schema", "signer")


def text(value):
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False).encode()


class Growth:
    def __init__(self, bench, case_id, view):
        self.bench = bench
        self.lab, self.case = bench.lab.case(case_id)
        self.bodies = {entry.hash: rfc8785.dumps(entry.record.body) for entry in self.case.entries}
        self.origin = origin_of(self.lab.fingerprint)
        self.head, self.audit_head = view.head(), view.stream_head(AUDIT)
        assert self.audit_head.kind == "checkpoint.signed", "it is the pattern for the other checkpoints"
        size = view.size()
        self.tree = merkle.Frontier(size, list(view._nodes(merkle.subtrees(0, size)).values()))

    def sign(self, pattern, body, stream, before, relies):
        place = {
            "previous": self.head.hash,
            "relies": tuple(sorted(relies)),
            "seq": self.head.seq + 1,
            "stream": stream,
            "stream_previous": before,
            "time": now(),
        }
        rest = text({name: getattr(pattern, name) for name in FIELDS} | place)
        envelope = wrap(b'{"body":%b,%b' % (body, rest[1:]), self.key(pattern))
        self.head = replace(pattern, envelope=envelope, hash=sha256(envelope).hexdigest(), **place)
        self.tree.add(merkle.leaf_hash(envelope))
        return self.head

    def key(self, pattern):
        return self.bench[pattern.signer].identity.key

    def note(self, pattern):
        state = Checkpoint(self.origin, self.tree.size, self.tree.root())
        return sign_checkpoint(state, self.origin, self.key(pattern))

    def checkpoint(self):
        pattern = self.audit_head
        body = text({"note": self.note(pattern)})
        self.audit_head = self.sign(pattern, body, AUDIT, pattern.hash, [self.lab.head])
        return self.audit_head, {}, {}

    def copy_of_case(self, case_id):
        renamed, before, summary = {}, None, self.case.summary() | {"case": case_id}
        for entry in self.case.entries:
            pattern, body = entry.record, self.bodies[entry.hash]
            body = body.replace(b'"case":' + text(self.case.id), b'"case":' + text(case_id))
            for old in pattern.relies:
                body = body.replace(old.encode(), renamed.get(old, old).encode())
            if pattern.kind == "report.issued":
                changes = {
                    "report_id": f"{case_id}-R1",
                    "checkpoint": self.note(pattern),
                    "log_size": self.tree.size,
                    "issued": now(),
                }
                for name, value in changes.items():
                    old = pattern.body["issuance"][name]
                    body = body.replace(text({name: old})[1:-1], text({name: value})[1:-1])
            relies = [renamed.get(old, old) for old in pattern.relies]
            record = self.sign(pattern, body, f"case/{case_id.lower()}", before, relies)
            if before is None:
                summary["opened"] = record.time
            before = renamed[entry.hash] = record.hash
            yield record, {}, summary

    def entries(self, size):
        """Cases in rounds, with their records interleaved; checkpoints fill what is left."""
        for round_number in count(1):
            room = min(OPEN_AT_ONCE, (size - self.tree.size) // len(self.case.entries))
            if not room:
                break
            cases = [self.copy_of_case(f"G-{self.tree.size}-{number}") for number in range(room)]
            for _ in self.case.entries:
                yield from (next(case) for case in cases)
            if round_number % CHECKPOINT_EVERY == 0 and self.tree.size < size:
                yield self.checkpoint()
        while self.tree.size < size:
            yield self.checkpoint()


def grow(bench, case_id, size):
    """Fill the lab to `size` records with copies of a case. Its last audit record must be a checkpoint."""
    with bench.lab.store.read() as view:
        entries = Growth(bench, case_id, view).entries(size)
        for person in {entry.record.signer for entry in bench.state(case_id).entries} | {"qm"}:
            bench[person]
    while bench.size() < size:
        with bench.lab.store.write() as tx:
            tx.extend(islice(entries, 20_000))
            keep_up(tx)

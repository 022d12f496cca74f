"""Ways to tamper with a lab, as its database's owner could. Each gives the records that `verify` may name.

Half of the time, whoever changes the log also makes the index and the Merkle tree agree with it.
"""

import json
import random
from contextlib import suppress
from dataclasses import dataclass, replace

from spectraseal.casework.cases import kinds as cases
from spectraseal.casework.documents import kinds as reports
from spectraseal.casework.lab import Lab
from spectraseal.casework.people import kinds as people
from spectraseal.casework.proof.backups import copy_lab
from spectraseal.casework.proof.whole_lab import rebuild_projections, verify_lab
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.sequences.results import list_sequences
from spectraseal.casework.sequences.stored import stored_sequence
from spectraseal.ledger.merkle import Frontier, leaf_hash
from spectraseal.ledger.record import DamagedRecordError, parse_record, wrap
from spectraseal.ledger.view import index_row
from tests.casework.proof.labs import force
from tests.ledger.databases import is_postgres, unguarded


def log_of(location):
    with Lab(location) as lab, lab.store.read() as view:
        return list(view.query())


def flipped(data, rng):
    changed = bytearray(data)
    changed[rng.randrange(len(data))] ^= 1 << rng.randrange(8)
    return bytes(changed)


def rewrite(run, envelopes):
    """Store a log, given by place, with projections that agree with it as far as they can."""
    for table in ("log", "record_index", "merkle_node"):
        run(f"DELETE FROM {table}")
    tree = Frontier()
    for seq, envelope in envelopes.items():
        run("INSERT INTO log VALUES (?, ?)", seq, envelope)
        run("INSERT INTO merkle_node VALUES (?, ?)", seq, tree.add(leaf_hash(envelope)))
        with suppress(DamagedRecordError):
            run(
                "INSERT INTO record_index VALUES (?, ?, ?, ?, ?, ?)",
                seq,
                *index_row(parse_record(envelope))[1:],
            )


def cut(bench, size):
    """Take records off the end, and leave no trace of them in the store."""
    log = log_of(bench.location)
    orphans = {file for one in log[size:] for file in one.files} - {
        f for one in log[:size] for f in one.files
    }
    with unguarded(bench.location) as run:
        run("DELETE FROM log WHERE seq >= ?", size)
        for digest in orphans:
            run("DELETE FROM raw_file WHERE sha256 = ?", digest)
    with bench.lab.store.write() as tx:
        tx.rebuild({})
    rebuild_projections(bench.lab)


@dataclass
class Tamperer:
    bench: object
    log: list
    foreign: list  # another lab's log
    rng: random.Random

    def replace(self, changes):
        """Put envelopes in places of the log; None takes one out."""
        with unguarded(self.bench.location) as run:
            if self.rng.random() < 0.5:
                log = {record.seq: record.envelope for record in self.log} | changes
                rewrite(run, {seq: envelope for seq, envelope in log.items() if envelope})
            else:
                for seq, envelope in changes.items():
                    run("DELETE FROM log WHERE seq = ?", seq)
                    if envelope:
                        run("INSERT INTO log VALUES (?, ?)", seq, envelope)
        return {min(changes)}

    def flip(self):
        record = self.rng.choice(self.log)
        return self.replace({record.seq: flipped(record.envelope, self.rng)})

    def drop(self):
        seq = self.rng.randrange(len(self.log) - 1)
        if self.rng.random() < 0.5:
            return self.replace({seq: None})
        closed_up = {record.seq - 1: record.envelope for record in self.log[seq + 1 :]}
        return self.replace(closed_up | {len(self.log) - 1: None})

    def reorder(self):
        first, second = self.rng.sample(self.log, 2)
        return self.replace({first.seq: second.envelope, second.seq: first.envelope})

    def swap_signatures(self):
        first, second = self.rng.sample(self.log, 2)
        mark = self.rng.choice([b'"sig":', b'"keyid":'])
        (one, _, its), (other, _, theirs) = first.envelope.rpartition(mark), second.envelope.rpartition(mark)
        return self.replace({first.seq: one + mark + theirs, second.seq: other + mark + its})

    def splice(self):
        record = self.rng.choice(self.foreign)
        # With no fingerprint, all that shows of a foreign record 0 is that record 1 does not follow it.
        return self.replace({record.seq: record.envelope}) | ({1} if record.seq == 0 else set())

    def sign_again(self):
        """A signer changes the time of their own record. The next record no longer links to it."""
        record = self.rng.choice(self.log[:-1])
        payload = record.payload.replace(b'"time":"%b"' % record.time.encode(), b'"time":"%b"' % LATER)
        envelope = wrap(payload, self.bench[record.signer].identity.key)
        return self.replace({record.seq: envelope}) | {record.seq + 1}

    def edit_projection(self):
        rng, record = self.rng, self.rng.choice(self.log)
        end = max(one.seq for one in self.log if one.stream == record.stream)
        with unguarded(self.bench.location) as run:
            match rng.choice(["index", "node", "row", "end", "summary"]):
                case "index":
                    column = rng.choice(["hash", "stream", "kind", "signer", "time"])
                    run(f"UPDATE record_index SET {column} = {column} || 'x' WHERE seq = ?", record.seq)
                case "node":
                    [(hashes,)] = run("SELECT hashes FROM merkle_node WHERE seq = ?", record.seq)
                    run("UPDATE merkle_node SET hashes = ? WHERE seq = ?", flipped(hashes, rng), record.seq)
                case "row":
                    run(
                        f"DELETE FROM {rng.choice(['record_index', 'merkle_node'])} WHERE seq = ?", record.seq
                    )
                case "end":
                    run("UPDATE stream_head SET head_seq = head_seq - 1 WHERE stream = ?", record.stream)
                    return {end}
                case "summary":
                    [(text,)] = run("SELECT summary FROM stream_head WHERE stream = ?", record.stream)
                    summary = json.loads(text) | {rng.choice(["status", "customer", "waiting_for"]): "edited"}
                    text = json.dumps(summary, sort_keys=True, separators=(",", ":"))
                    run("UPDATE stream_head SET summary = ? WHERE stream = ?", text, record.stream)
                    return {end}
        return {record.seq}

    def edit_raw_file(self):
        digest = self.rng.choice(self.rng.choice([record for record in self.log if record.files]).files)
        with unguarded(self.bench.location) as run:
            [(data,)] = run("SELECT data FROM raw_file WHERE sha256 = ?", digest)
            edited = self.rng.choice([flipped(data, self.rng), data[:-1], data + b"\n", None])
            run("DELETE FROM raw_file WHERE sha256 = ?", digest)
            if edited:
                run("INSERT INTO raw_file VALUES (?, 0, ?)", digest, edited)
        return {min(record.seq for record in self.log if digest in record.files)}

    def break_rule(self):
        person, body, changes, _ = self.rng.choice(
            [*rule_breaks(self.bench).values(), *sequence_breaks(self.bench).values()]
        )
        return {force(self.bench, person, body, **changes).seq}


LATER = b"2999-01-01T00:00:00.000000Z"
WAYS = (
    *("flip", "drop", "reorder", "swap_signatures", "splice", "sign_again"),
    *("edit_projection", "edit_raw_file", "break_rule"),
)


def rule_breaks(bench):
    """By name: who signs, the body, changes to the rest of the record, and words of the refusal."""
    lab, reported = bench.lab.case("C-1")
    signed = bench.state("C-2")
    item = cases.Item(id="9", description="Added later")
    approval = cases.CaseReviewed(case="C-2", signature=signed.signature.hash, decision="approved")
    report = reported.all(reports.ReportIssued)[0].body
    method = lab.all(resources.MethodDefined)[0]
    added = cases.ItemAdded(case="C-3", item=item)
    return {
        "own review": ("senior", approval, {}, "their own work"),
        "wrong role": ("expert", approval, {}, "needs the role reviewer"),
        "signed case": ("senior", cases.ItemAdded(case="C-2", item=item), {}, "only by amendment"),
        "no review": ("expert", report.model_copy(update={"case": "C-2"}), {}, "has not passed review"),
        "second report": ("expert", report, {}, "already issued"),
        "leaver": ("leaver", added, {}, "revoked"),
        "another's name": ("analyst", added, {"name": "Demo Senior"}, "printed name"),
        "another's id": ("analyst", added, {"signer": "senior", "name": "Demo Senior"}, "does not match"),
        "other meaning": ("analyst", added, {"meaning": "only looked"}, "meaning"),
        "old governance": ("analyst", added, {"relies": (lab.fingerprint,)}, "records that it cites"),
        "no such case": ("analyst", cases.ItemAdded(case="C-9", item=item), {}, "never opened"),
        "own promotion": (
            "analyst",
            people.RolesChanged(person="analyst", granted=("manager",), reason="Ambition"),
            {},
            "needs the role manager",
        ),
        "last manager": ("qm", people.PersonRevoked(person="qm", reason="Retired"), {}, "only manager"),
        "approved twice": (
            "qm",
            resources.Approved(subject=method.hash, waiver="None"),
            {},
            "already approved",
        ),
        "hidden evidence": (
            "expert",
            reports.CaseDisclosed(case="C-1", withheld=reported.entries[1].record.files[:1]),
            {},
            "Only a library",
        ),
    }


def sequence_breaks(bench):
    """The same for a lab's last sequence, if it has one. Its last case must still be open."""
    if not list_sequences(bench.lab):
        return {}
    stored = stored_sequence(bench.lab)
    account, filed = stored.entered.body, stored.filed.body
    tie = bench.state(stored.cases[-1]).all(InjectionsRecorded)[0].body
    unheld = tie.runs[0].model_copy(update={"blank": None})
    return {
        "second account": ("analyst", account, {}, "already a sequence"),
        "account of no cases": ("analyst", account.model_copy(update={"sequence": "S2"}), {}, "never filed"),
        "filed twice": ("analyst", filed, {}, "already filed"),
        "injections added later": ("analyst", tie, {}, "already filed"),
        "not held": (
            "analyst",
            tie.model_copy(update={"runs": (unheld,)}),
            {},
            "failed a check, but is not on hold",
        ),
        "entered by a reviewer": ("reviewer", account, {}, "needs the role analyst"),
    }


def trial(worked, foreign, folder, location, seed):
    """Tamper with a copy of the worked lab. Gives the way, where it should show, and what `verify` found."""
    bench = worked.copy(folder)
    log = log_of(bench.location)
    if is_postgres(location):
        with bench.lab:
            assert copy_lab(bench.lab, location).ok
        lab = Lab(location)
        sessions = {name: replace(session, lab=lab) for name, session in bench.sessions.items()}
        bench = replace(bench, location=location, lab=lab, sessions=sessions)
    way = WAYS[seed % len(WAYS)]
    with bench.lab:
        places = getattr(Tamperer(bench, log, foreign, random.Random(seed)), way)()
        return way, places, verify_lab(bench.lab).problems

"""The program that runs inside a sealed release's process, and answers questions about records.

It is started by its path, with the unpacked release first on the module path, so `spectraseal` means that
release here. It therefore imports only the standard library by name. It is given no key and no store: records
and raw files reach it as data, when it asks for them.

Each message is one line of JSON. Records travel as their envelopes, which are ASCII, and files as base64.
"""

import json
import sys
from base64 import b64decode
from collections.abc import Iterator
from functools import cache
from heapq import merge
from importlib import import_module
from typing import Any, BinaryIO

Message = dict[str, Any]

# Where each part of a release is. A layout holds for its engine and for later ones, until another replaces it.
_LAYOUTS = {
    1: {
        "parse_record": "ledger.record",
        "StoreError": "errors",
        "entry_of": "casework.kinds.registry",
        "KINDS": "casework.kinds.registry",
        "advance": "casework.rules.judge",
        "Governance": "casework.governance",
        "Auditor": "casework.auditor",
        "Reader": "casework.evidence",
        "replay_entry": "casework.replay",
        "_evidence_differences": "casework.replay",
    },
    2: {
        "entry_of": "casework.records.registry",
        "KINDS": "casework.records.registry",
        "advance": "casework.records.judge",
        "Auditor": "casework.proof.auditor",
        "Watch": "casework.cautions.watch",
        "Reader": "casework.intake",
        "replay_entry": "casework.proof.replay",
        "_evidence_differences": "casework.proof.replay",
        "files_owed": "casework.proof.bundle.contents",
    },
}


def send(pipe: BinaryIO, message: Message) -> None:
    pipe.write(json.dumps(message).encode() + b"\n")
    pipe.flush()


def receive(pipe: BinaryIO) -> Message | None:
    """None once the other process has ended."""
    line = pipe.readline()
    return dict(json.loads(line)) if line.endswith(b"\n") else None


@cache
def _part(name: str) -> Any:
    engine = import_module("spectraseal.version").ENGINE
    module = next(
        layout[name] for first, layout in reversed(_LAYOUTS.items()) if first <= engine and name in layout
    )
    return getattr(import_module(f"spectraseal.{module}"), name)


def _records(envelopes: list[str]) -> list[Any]:
    return [_part("parse_record")(envelope.encode()) for envelope in envelopes]


def _is_known(record: Any) -> bool:
    return (record.kind, record.schema) in _part("KINDS")


class _AbandonedError(BaseException):
    """The asker could not give what was needed. It is no Exception, so that the release does not catch it."""


class _Asker:
    """The process that asks, seen as the store that the release expects."""

    def __init__(self, incoming: BinaryIO, outgoing: BinaryIO) -> None:
        self._incoming, self._outgoing = incoming, outgoing

    def _need(self, what: str, *arguments: object) -> Any:
        send(self._outgoing, {"need": what, "arguments": arguments})
        reply = receive(self._incoming) or {}
        if "refused" in reply:
            raise _part("StoreError")(reply["refused"])
        if "given" not in reply:
            raise _AbandonedError
        return reply["given"]

    def record(self, seq: int) -> Any:
        return _records([self._need("record", seq)])[0]

    def stream(self, name: str, before: int | None = None) -> list[Any]:
        return _records(self._need("stream", name, before))

    def file(self, sha256: str) -> bytes:
        return b64decode(self._need("file", sha256))


class _Refusals(list[tuple[int, str]]):
    """Takes the place of an auditor's list of problems, which would stop naming records after twenty."""

    def add(self, sort: str, problem: Any) -> None:
        self.append((problem.seq, problem.text))

    def finish(self) -> None:
        pass


class _Answers:
    """Each public method is a question. A `token` tells one audit, or one reader of raw files, from another."""

    def __init__(self, asker: _Asker) -> None:
        self._asker = asker
        self._audits: dict[int, Any] = {}
        self._reader: tuple[int, Any] | None = None

    def version(self) -> str:
        """Its version, once the parts that judge and recompute have been loaded."""
        for name in ("Auditor", "replay_entry"):
            _part(name)
        return str(import_module("spectraseal.version").VERSION)

    def begin_audit(self, token: int, scope: str) -> None:
        """The scope is a whole "lab", a "bundle", or one "case" without the sequence that it came from."""
        watch = [_part("Watch")(self._asker)] if scope == "lab" else []
        auditor = self._audits[token] = _part("Auditor")(self._asker.record, print, *watch)
        auditor._findings = _Refusals()
        if scope == "case" and hasattr(auditor, "ties"):
            auditor.ties.take = lambda *_: None

    def judge(self, token: int, envelopes: list[str]) -> Message:
        """Which of the audit's next records are refused and why, and the first of a kind that is not known."""
        auditor, records = self._audits[token], _records(envelopes)
        auditor._findings.clear()
        for _ in auditor.take(records):
            pass
        unknown = next((record.seq for record in records if not _is_known(record)), None)
        return {"refused": auditor._findings, "unknown": unknown}

    def unfiled(self, token: int) -> list[int]:
        """The records that began to enter a sequence which was never filed under its cases."""
        return [entry.record.seq for entry in self._audits[token].ties.unfiled()]

    def summary(self, token: int, stream: str) -> Any:
        """The row that this release wrote for a case in the store's query table."""
        case = self._audits[token].case(stream)
        return case.summary() if case else {}

    def end_audit(self, token: int) -> None:
        self._audits.pop(token).close()

    def replay(self, token: int, governance: list[str], case: list[str], seq: int, **options: bool) -> Any:
        """How the result in record `seq` differs from what its raw files give."""
        lab, state = self._state(governance, case)
        entry = next(entry for entry in state.entries if entry.record.seq == seq)
        return _part("replay_entry")(entry, lab, state, self._reader_of(token), **options).differences

    def check_spectra(self, token: int, governance: list[str], case: list[str], ids: list[str]) -> list[str]:
        """How the records' descriptions of these spectra differ from what their raw files give."""
        state = self._state(governance, case)[1]
        return list(_part("_evidence_differences")(tuple(ids), state, self._reader_of(token)))

    def files_owed(self, governance: list[str], case: list[str]) -> dict[str, int]:
        """The raw files that belong in the case's bundle, each with the record that cites it."""
        owed = _part("files_owed")(*self._state(governance, case))
        return {digest: entry.record.seq for digest, entry in owed.items()}

    def _reader_of(self, token: int) -> Any:
        if self._reader is None or self._reader[0] != token:
            self._reader = token, _part("Reader")(self._asker.file)
        return self._reader[1]

    @staticmethod
    def _state(governance: list[str], case: list[str]) -> tuple[Any, Any]:
        """The lab and the case, up to the first record that a later release wrote."""
        lab, state = _part("Governance")(), None
        for record in merge(_records(governance), _records(case), key=lambda record: record.seq):
            if not _is_known(record):
                break
            state = _part("advance")(_part("entry_of")(record), lab, state)
        return lab, state


def _replies(incoming: BinaryIO, outgoing: BinaryIO) -> Iterator[Message]:
    answers = _Answers(_Asker(incoming, outgoing))
    while question := receive(incoming):
        try:
            yield {"answer": getattr(answers, question["question"])(**question["arguments"])}
        except _AbandonedError:
            yield {}
        except ImportError as error:
            yield {"cannot_run": str(error)}
        except Exception as error:  # a stranger's records reach every reader and method
            yield {"failed": str(error) if type(error).__module__.startswith("spectraseal") else repr(error)}


if __name__ == "__main__":
    pipes = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout, sys.path[:] = sys.stderr, sys.argv[1:]
    for reply in _replies(*pipes):
        send(pipes[1], reply)

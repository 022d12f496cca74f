"""What the sealed releases say of the records that they made.

A log falls into stretches, each begun by a record that names the engine then in use. Today's code checks the
integrity of every record. The rest of the judgement, and the recomputing of results, is asked of the release
whose stretch a record is in.
"""

from base64 import b64encode
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import count
from typing import TYPE_CHECKING, Literal, TypedDict, cast

from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.errors import SpectrasealError
from spectraseal.ledger.record import Record
from spectraseal.model import Json
from spectraseal.releases.process import Needs, ask
from spectraseal.releases.sealed import releases
from spectraseal.version import ENGINE, UNSTATED_ENGINE

if TYPE_CHECKING:  # it loads every file reader, which `verify` does not need
    from spectraseal.casework.intake import Reader

Scope = Literal["lab", "bundle", "case"]

_FIRST_ENGINE = 1
_BATCH = 128
_tokens = count()


class _Judged(TypedDict):
    """A sealed release's answer about a batch of records."""

    refused: list[tuple[int, str]]  # each record's number, and the reason
    unknown: int | None  # the first record of a kind that the release does not know


def _envelopes(records: Iterable[Record]) -> list[str]:
    return [record.envelope.decode() for record in records]


def _about(lab: Governance, case: Case) -> dict[str, list[str]]:
    return {
        "governance": _envelopes(entry.record for entry in lab.entries.values()),
        "case": _envelopes(entry.record for entry in case.entries),
    }


def recompute(
    engine: int,
    question: Literal["replay", "check_spectra"],
    lab: Governance,
    case: Case,
    reader: "Reader",
    **arguments: Json,
) -> list[str]:
    """The differences that an earlier release finds between a case's records and its raw files."""
    needs = {"file": lambda sha256: b64encode(reader.fetch(sha256)).decode()}
    token = reader.once("token for sealed releases", lambda: next(_tokens))
    return list(ask(engine, question, needs, token=token, **_about(lab, case), **arguments))


def files_owed_by(engine: int, lab: Governance, case: Case) -> dict[str, int]:
    """The raw files that an earlier release put in a case's bundle, each with the record that cites it."""
    return dict(ask(engine, "files_owed", {}, **_about(lab, case)))


class EarlierJudges:
    """Asks the sealed releases during one audit. Give it each of their records in order, with its engine."""

    def __init__(
        self,
        scope: Scope,
        record: Callable[[int], Record],
        stream: Callable[[str, int | None], list[Record]] | None = None,
    ) -> None:
        self._scope, self._record, self._token = scope, record, next(_tokens)
        self._needs: Needs = {
            "record": lambda seq: record(seq).envelope.decode(),
            "stream": lambda name, before: _envelopes(stream(name, before)) if stream else [],
        }
        self._begun: set[int] = set()
        self._first_release_has_read = 0  # records
        self._first_release_refuses: set[int] = set()
        self._first_unknown: int | None = None  # the first record that release 1 cannot have written
        self.last_judged: dict[int, Record] = {}  # by engine

    def refusals(self, records: Sequence[tuple[Record, int]]) -> dict[int, str]:
        """By the record's number: why the release that made it refuses it."""
        refused: dict[int, str] = {}
        for engine in releases():
            # A release needs the earlier stretches too, for the state that they leave.
            known = [record for record, made_by in records if made_by <= engine < ENGINE]
            own = {record.seq: record for record, made_by in records if made_by == engine}
            for seq, text in self._judge(engine, known)["refused"] if known else ():
                if seq in own and not (engine == UNSTATED_ENGINE and self._first_release_accepts(seq)):
                    refused[seq] = text
            if own:
                self.last_judged[engine] = own[max(own)]
        return refused

    def _first_release_accepts(self, seq: int) -> bool:
        """Whether release 1 can have written the log up to this record, and finds no fault in the record."""
        while self._first_release_has_read <= seq and self._first_unknown is None:
            start, batch = self._first_release_has_read, []
            self._first_release_has_read = min(start + _BATCH, seq + 1)
            for place in range(start, self._first_release_has_read):
                with suppress(SpectrasealError, LookupError):  # a bundle or a damaged log has gaps
                    batch.append(self._record(place))
            answer = self._judge(_FIRST_ENGINE, batch)
            self._first_release_refuses.update(place for place, _ in answer["refused"])
            self._first_unknown = answer["unknown"]
        return self._first_unknown is None and seq not in self._first_release_refuses

    def _judge(self, engine: int, records: list[Record]) -> _Judged:
        if engine not in self._begun:
            # Release 1 had no rule that looked across cases.
            self._ask(engine, "begin_audit", scope="case" if engine == _FIRST_ENGINE else self._scope)
            self._begun.add(engine)
        return cast("_Judged", self._ask(engine, "judge", envelopes=_envelopes(records)))

    def _ask(self, engine: int, question: str, **arguments: Json) -> object:
        return ask(engine, question, self._needs, token=self._token, **arguments)

    def unfiled(self) -> list[int]:
        """The records that began to enter a sequence which was never filed under its cases."""
        return [seq for engine in self.last_judged for seq in cast("list[int]", self._ask(engine, "unfiled"))]

    def wrote_summary(self, stream: str, last_record: int, summary: Mapping[str, str]) -> bool:
        """Whether a row of the query table is as the release that last wrote in its stream left it."""
        engine = next((engine for engine, last in self.last_judged.items() if last_record <= last.seq), None)
        return engine is not None and self._ask(engine, "summary", stream=stream) == summary

    def account(self) -> list[str]:
        """A sentence for each earlier release that was asked."""
        return [
            f"Records up to number {last.seq}, of {last.time[:10]}, were judged by the rules that they were "
            f"signed under, which the sealed copy of spectraseal {releases()[engine].version} applied."
            for engine, last in self.last_judged.items()
        ]

    def close(self) -> None:
        while self._begun:
            with suppress(SpectrasealError):  # its process has ended, and that was reported
                self._ask(self._begun.pop(), "end_audit")

"""Read sequences and standards' runs back from the store, at a cost that does not grow with the log."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from heapq import nlargest

from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab, entries_of, newest_first
from spectraseal.casework.records.body import SEQUENCE_PREFIX, Entry, case_stream
from spectraseal.casework.sequences.checks.names import ids_in
from spectraseal.casework.sequences.kinds import (
    ColumnsMapped,
    SequenceEntered,
    SequenceFiled,
    sequence_stream,
)
from spectraseal.casework.standards.kinds import StandardInjected, runs_stream
from spectraseal.errors import RefusedError, StoreError
from spectraseal.formats.tables.worklist import Wording
from spectraseal.ledger.store import View


@dataclass(frozen=True)
class Stored:
    entered: Entry[SequenceEntered]
    filed: Entry[SequenceFiled]

    @property
    def id(self) -> str:
        return self.entered.body.sequence

    @property
    def cases(self) -> list[str]:
        """The ids of the sequence's cases, in the order of injection."""
        return list(dict.fromkeys(run.case for run in self.filed.body.runs if run.case))


def find_stored(view: View, sequence: str) -> Stored | None:
    entries = entries_of(view, view.stream(sequence_stream(sequence)))
    match [entry.body for entry in entries]:
        case []:
            return None
        case [SequenceEntered() as entered, SequenceFiled() as filed]:
            return Stored(Entry(entries[0].record, entered), Entry(entries[1].record, filed))
    raise StoreError(f"The records of the sequence {sequence} are not whole. Next: spectraseal verify")


def newest(view: View, most: int) -> list[str]:
    rows = nlargest(most, view.summaries(SEQUENCE_PREFIX), key=lambda row: row.head_seq)
    return [row.stream.removeprefix(SEQUENCE_PREFIX) for row in rows]


def stored_sequence(lab: Lab, sequence: str | None = None) -> Stored:
    """The named sequence, or the one that was entered last."""
    with lab.store.read() as view:
        names = newest(view, 1) if sequence is None else [sequence]
        if not names:
            raise RefusedError("The lab has no sequence yet. Next: spectraseal sequence enter FOLDER")
        if (found := find_stored(view, names[0])) is None:
            raise RefusedError(f"The lab has no sequence '{sequence}'. See: spectraseal sequence list")
    return found


def cases_named(lab: Lab, texts: Iterable[str]) -> set[str]:
    """The lab's cases whose ids are among the words of these texts."""
    with lab.store.read() as view:
        rows = (view.summary(case_stream(word)) for word in set().union(*map(ids_in, texts)))
        return {row.summary["case"] for row in rows if row}


def lab_wording(lab: Governance, before: int | None = None) -> Wording:
    """The lab's own headings and role words in worklists: today's, or those `before` a record's number."""
    mapped = [entry for entry in lab.all(ColumnsMapped) if before is None or entry.record.seq < before]
    return Wording(mapped[-1].body.columns, mapped[-1].body.role_words) if mapped else Wording()


def runs_of_standard(
    view: View, instrument: str, method: str, name: str
) -> Iterator[Entry[StandardInjected]]:
    """The records of a standard's runs on an instrument under a method, the most recently entered first."""
    return newest_first(view, runs_stream(instrument, method, name), StandardInjected)

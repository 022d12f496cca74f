"""The index of runs, worked out from the log: to check the store's, or where that is behind."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import closing
from functools import lru_cache

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.gather import found
from spectraseal.casework.cautions.uses import index, runs
from spectraseal.casework.cautions.uses.index import Rows
from spectraseal.casework.cautions.uses.runs import Label
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import CASE_PREFIX, case_stream
from spectraseal.ledger import marks
from spectraseal.ledger.marks import Mark
from spectraseal.ledger.scratch import Scratch
from spectraseal.ledger.store import View


class LogIndex:
    """What the store's index of runs must hold, worked out from the records."""

    def __init__(self) -> None:
        self._rows = Scratch()  # by mark: a line for each label, with its first record

    def add(self, mark: str, label: str, seq: int) -> tuple[str, ...]:
        """Add a label to a mark, and return the labels that the mark had before."""
        lines = self._rows.get(mark) or ""
        labels = _labels(lines) if lines else ()
        if label not in labels and runs.is_listed(label, labels):
            self._rows.put(mark, f"{lines}\n{label}\t{seq}")
        return labels

    def of(self, mark: str) -> list[Mark]:
        return _parsed(mark, self._rows.get(mark) or "")

    def look_up(self, wanted: Collection[str]) -> Rows:
        return defaultdict(list, {mark: self.of(mark) for mark in wanted})

    def every(self, before: int) -> Iterator[Mark]:
        return (row for item in self._rows.items() for row in sorted(_parsed(*item)) if row.seq < before)

    def close(self) -> None:
        self._rows.close()


@lru_cache(maxsize=1024)
def _labels(lines: str) -> tuple[str, ...]:
    return tuple(line.partition("\t")[0] for line in lines.split("\n")[1:])


@lru_cache(maxsize=1024)
def by_minute(labels: tuple[str, ...]) -> dict[str, set[tuple[str, str]]]:
    """Each role with its holder."""
    found: dict[str, set[tuple[str, str]]] = {}
    for label in map(Label.read, labels):
        found.setdefault(label.minute, set()).add((label.role, label.holder))
    return found


def _parsed(mark: str, lines: str) -> list[Mark]:
    return [
        Mark(mark, label, int(seq)) for label, _, seq in (x.partition("\t") for x in lines.split("\n")[1:])
    ]


def every_case(
    view: View, lab: Governance, only: Collection[str] | None = None
) -> Iterator[tuple[Case, list[Caution]]]:
    """Each case, or each with one of these ids, with its cautions now. `lab` is the governance of `view`."""
    streams = (row.stream for row in view.summaries(CASE_PREFIX)) if only is None else map(case_stream, only)
    with closing(LogIndex()) as known:
        # Where the store's index is behind, the log is read once for all of them.
        is_behind = marks.covered(view) < view.size()
        for row in index.marks_from(view, 0) if is_behind else ():
            known.add(*row)
        for stream in streams:
            case = index.read_case(view, stream)
            index.recall(view, lab, case, source=known.look_up if is_behind else None)
            yield case, found(lab, case)

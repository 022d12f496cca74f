"""An index of marks, which are short texts that the caller makes from records, such as the hash of a run.

For each mark and each use of it, the index keeps the first record. So a mark that a million records use in the same
way is one row. The index covers the log up to some record, and the caller reads the later records.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from sqlalchemy import bindparam, insert, select

from spectraseal.ledger import facts
from spectraseal.ledger.tables import MARKS
from spectraseal.ledger.transaction import Transaction, batches
from spectraseal.ledger.view import View, damaged

Admits = Callable[[str, Collection[str]], bool]

_OF_MARKS = select(MARKS).where(MARKS.c.mark.in_(bindparam("marks", expanding=True)))


class Mark(NamedTuple):
    mark: str
    use: str
    seq: int


def covered(view: View) -> int:
    """How many of the log's first records the index covers."""
    text = facts.read(view, facts.MARKED) or "0"
    if not (text.isascii() and text.isdigit() and len(text) < 16):
        raise damaged("The index of marks does not say where it ends.")
    return int(text)


def find(view: View, marks: Collection[str]) -> list[Mark]:
    """Every use of these marks."""
    parts = batches(marks) if view.is_current else ()
    uses = [Mark(*row) for part in parts for row in view.session.run(_OF_MARKS, {"marks": part})]
    if not all(isinstance(row.use, str) and isinstance(row.seq, int) for row in uses):
        raise damaged("A row of the index of marks cannot be read.")
    return uses


def starting(view: View, letter: str) -> list[Mark]:
    """Every use of the marks that begin with this letter."""
    query = select(MARKS).where(MARKS.c.mark >= letter, MARKS.c.mark < chr(ord(letter) + 1))
    return [Mark(*row) for row in view.session.scan(query, 2000)] if view.is_current else []


def every(view: View) -> Iterator[Mark]:
    """In the order of the marks' code points, and then of the uses'."""
    if view.is_current:
        yield from map(Mark._make, view.session.scan(select(MARKS).order_by(*MARKS.primary_key), 2000))


def firsts(known: Iterable[Mark], marks: Iterable[Mark], admits: Admits) -> Iterator[Mark]:
    """The `marks` that are new uses and that `admits` accepts, given the earlier uses of the same mark."""
    uses: dict[str, set[str]] = defaultdict(set)
    for row in known:
        uses[row.mark].add(row.use)
    for row in marks:
        if row.use not in uses[row.mark] and admits(row.use, uses[row.mark]):
            uses[row.mark].add(row.use)
            yield row


def extend(tx: Transaction, marks: Iterable[Mark], size: int, admits: Admits) -> None:
    """Add the marks of the next records, in the log's order. The index then covers `size` records."""
    for batch in batches(marks):
        if new := list(firsts(find(tx, {use.mark for use in batch}), batch, admits)):
            tx.session.change(insert(MARKS), [use._asdict() for use in new])
    facts.write(tx, facts.MARKED, str(size))

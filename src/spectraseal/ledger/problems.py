"""What a check of the store finds, and keeping the list short enough to read."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass

LISTED = 20  # problems of one sort that are listed; the rest are counted


@dataclass(frozen=True, slots=True)
class Problem:
    """`seq` and `hash` are the record's, where there is one. The text names the place too."""

    seq: int | None
    hash: str | None
    text: str
    # Only a projection disagrees with the log. That is harmless only if the log itself is right:
    # records cut from its end look the same, and a rebuild would wipe out that trace.
    projection: bool = False


class Findings:
    """Passes problems on, until there are too many of one sort."""

    def __init__(self, report: Callable[[Problem], None]) -> None:
        self._report = report
        self._counts: Counter[str] = Counter()
        self._unlisted: dict[str, tuple[Problem, Problem]] = {}

    def add(self, sort: str, problem: Problem) -> None:
        """`sort` is a plural, such as "broken links"."""
        self._counts[sort] += 1
        if self._counts[sort] <= LISTED:
            self._report(problem)
        else:
            self._unlisted[sort] = (self._unlisted.get(sort, (problem,))[0], problem)

    def finish(self) -> None:
        for sort, (first, last) in self._unlisted.items():
            more = self._counts[sort] - LISTED
            text = f"There are {more:,} more {sort}. The first: {first.text} The last: {last.text}"
            self._report(first if more == 1 else Problem(first.seq, first.hash, text, first.projection))

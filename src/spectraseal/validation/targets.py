"""Counts of each verdict, one injection against one, for each kind of pair and every test that applies."""

from collections.abc import Sequence
from itertools import groupby
from typing import Self

from spectraseal.methods.base import Table
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Ints

RECOMMENDED = "tolerance"

Counts = tuple[int, int, int]  # associated, excluded, inconclusive


class Scored(Model):
    """One test on one kind of pair."""

    key: str
    title: str
    test: str
    alone: Counts  # by the spectra alone
    timed: Counts  # with retention; only pairs whose times can be compared

    @classmethod
    def of(cls, key: str, title: str, test: str, *counts: Ints) -> Self:
        alone, timed = counts
        return cls(key=key, title=title, test=test, alone=alone.tolist(), timed=timed.tolist())

    @property
    def id(self) -> str:
        return f"{self.test}.{self.key}"

    @property
    def cells(self) -> tuple[str, ...]:
        return (*_cells(self.alone), *_cells(self.timed))


def percentages(scores: Sequence[Scored]) -> dict[str, float]:
    """Under keys such as "tolerance.nist-same.retention.associated"."""
    return {
        f"{score.id}{check}.{verdict}": 100 * seen / sum(counts)
        for score in scores
        for check, counts in (("", score.alone), (".retention", score.timed))
        for verdict, seen in zip(("associated", "excluded"), counts, strict=False)
        if any(counts)
    }


_COLUMNS = ("Pairs", "Associated", "Excluded", "With retention: pairs", "Associated", "Excluded")


def tables_by_kind(scores: Sequence[Scored]) -> list[Table]:
    titles = list(dict.fromkeys(score.title for score in scores))
    return [
        Table(
            f"{title}: one injection against one. The rest ended inconclusive.",
            ("Test", *_COLUMNS),
            tuple((score.test, *score.cells) for score in some),
        )
        for title, some in groupby(
            sorted(scores, key=lambda score: titles.index(score.title)), lambda score: score.title
        )
    ]


def recommended_table(scores: Sequence[Scored]) -> Table:
    return Table(
        f"The {RECOMMENDED} test on real data, one injection against one. The rest ended inconclusive. "
        "The test was tuned with these data in view, so other data may fare worse.",
        ("Comparisons", *_COLUMNS),
        tuple((score.title, *score.cells) for score in scores if score.test == RECOMMENDED),
    )


def _cells(counts: Counts) -> tuple[str, ...]:
    if not (total := sum(counts)):
        return ("–",) * 3
    return (f"{total:,}", *(_share(seen, total) for seen in counts[:2]))


def _share(seen: int, total: int) -> str:
    """A share in words or percent. One that is just under all is never rounded to 100%."""
    if seen in (0, total):
        return "all" if seen else "none"
    share = 100 * seen / total
    return f"{share:.2g}%" if share < 10 else f"{min(share, 99.9):.1f}%"

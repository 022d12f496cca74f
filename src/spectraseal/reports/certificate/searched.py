"""The table of the compounds that were searched for, for a method with too many to name in a sentence."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import ceil

from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.item import ItemAccount
from spectraseal.casework.account.wording import MOST_NAMED

TITLE = "Compounds searched for"
KEY = "ND means not detected. The figure is the estimated detection limit: a smaller amount could have been missed."

# These are what fits across a page.
_MOST_ITEMS = 6  # columns of one table
_MOST_IN_HALVES = 2  # with so few items, the table is set in two halves, side by side

Cells = tuple[str, ...]


@dataclass(frozen=True)
class SearchTable:
    """A table with a row for each compound, and a column for each item."""

    header: Cells
    rows: list[Cells]

    @property
    def parts(self) -> list[list[Cells]]:
        """The rows, divided into the parts that are set side by side."""
        length = ceil(len(self.rows) / (2 if len(self.header) - 1 <= _MOST_IN_HALVES else 1))
        return [self.rows[start : start + length] for start in range(0, len(self.rows), length)]

    @property
    def lines(self) -> list[str]:
        return [" ".join(row) for row in self.rows]


def search_tables(items: Sequence[ItemAccount]) -> Iterator[SearchTable]:
    tabled = [item for item in items if len(item.findings) > MOST_NAMED]
    for start in range(0, len(tabled), _MOST_ITEMS):
        group = tabled[start : start + _MOST_ITEMS]
        columns = [{finding.standard: _cell(finding) for finding in item.findings} for item in group]
        names = sorted({name for column in columns for name in column}, key=str.casefold)
        rows = [(name, *(column.get(name, "not searched for") for column in columns)) for name in names]
        yield SearchTable(("Compound", *(f"Item {item.item.id}" for item in group)), rows)


def _cell(finding: FindingAccount) -> str:
    if finding.outcome == "not-detected" and finding.limit:
        return f"ND {finding.limit.for_table}"
    if finding.outcome == "contains":
        # "Present" beside one isomer's name would claim more than "isomer not determined" does.
        return "Present" if finding.qualified == finding.standard else "See conclusion"
    return finding.outcome.capitalize()

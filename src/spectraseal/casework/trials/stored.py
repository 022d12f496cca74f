"""Read the running counts back from the store."""

from collections.abc import Iterator

from spectraseal.casework.lab import newest_first
from spectraseal.casework.records.body import Entry
from spectraseal.casework.trials.kinds import TRIALS_PREFIX, TrialsCounted
from spectraseal.ledger.store import View


def counts_of(view: View, key: str) -> Iterator[Entry[TrialsCounted]]:
    """Under the conditions with this key, the newest first."""
    return newest_first(view, TRIALS_PREFIX + key, TrialsCounted)


def keys_counted(view: View) -> list[str]:
    """The key of each set of conditions that has a count, the most recently used last."""
    rows = sorted(view.summaries(TRIALS_PREFIX), key=lambda row: row.head_seq)
    return [row.stream.removeprefix(TRIALS_PREFIX) for row in rows]

"""Rules for the running count. Pure."""

from bisect import bisect_left
from collections.abc import Callable, Iterable

from spectraseal.casework.documents.kinds import Issued
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.records.rule import Step, require, rule
from spectraseal.casework.sequences.kinds import SequenceEntered, SequenceFiled
from spectraseal.casework.trials.kinds import QuotedCount, RunningCount, TrialsCounted
from spectraseal.ledger.record import Record


@rule(TrialsCounted)
def _counted(body: TrialsCounted, step: Step) -> None:
    step.lab.instrument(body.conditions.instrument)
    for run in body.runs:
        require(
            {reading.compound for reading in run.present} <= set(run.holds) - run.signs.keys(),
            f"Injection {run.position} is counted as containing a compound and as lacking it.",
        )


def quoted(newest: Entry[TrialsCounted] | None, compounds: Iterable[str]) -> QuotedCount:
    count = newest.body.count if newest else RunningCount()
    return QuotedCount(record=newest.hash if newest else None, count=count.of_compounds(compounds))


class CountAudit:
    """The rules that need the whole log. Feed it the records in order; `fetch` gives a record again by its seq.

    It reads no raw file, and holds one count for each instrument and set of settings.
    """

    def __init__(self, fetch: Callable[[int], Record]) -> None:
        self._fetch = fetch
        self._newest: dict[str, Entry[TrialsCounted]] = {}
        self._seqs: dict[str, list[int]] = {}
        self._uncounted: dict[str, SequenceEntered] = {}

    def take(self, entry: Entry[Body]) -> None:
        """Raise RefusedError unless the record agrees with the trials before it."""
        body = entry.body
        if isinstance(body, SequenceEntered):
            self._uncounted[entry.hash] = body
        elif isinstance(body, TrialsCounted):
            self._add(Entry(entry.record, body))
        elif isinstance(body, SequenceFiled):
            require(
                not self._uncounted.pop(body.entered, None),
                "Its blanks, standards and controls were left out of the lab's running count.",
            )
        elif isinstance(body, Issued):
            for key, stated in body.issuance.own_counts.items():
                require(
                    stated == quoted(self._as_of(key, body.issuance.log_size), stated.count.compounds),
                    "It misquotes the lab's running count of blanks, standards and controls.",
                )

    def _add(self, entry: Entry[TrialsCounted]) -> None:
        body, key = entry.body, entry.body.conditions.key
        before = self._newest[key].body.count if key in self._newest else RunningCount()
        self._newest[key] = entry
        self._seqs.setdefault(key, []).append(entry.record.seq)
        account = self._uncounted.pop(body.entered, None)
        require(account, f"The sequence {body.sequence} is missing, or is already counted.")
        assert account is not None
        known = {
            position
            for position, injection in enumerate(account.injections, 1)
            if injection.role in ("blank", "standard", "control")
        }
        require(
            known <= {*(run.position for run in body.runs), *body.unscored.values(), *body.repeated},
            "It leaves out a blank, a standard or a control of its sequence.",
        )
        require(
            body.count == before.after(body.sought, body.runs, len(body.unscored)),
            "Its count is not the count before it with these trials added.",
        )

    def _as_of(self, key: str, log_size: int) -> Entry[TrialsCounted] | None:
        seqs = self._seqs.get(key, [])
        earlier = bisect_left(seqs, log_size)
        if not earlier:
            return None
        if earlier == len(seqs):
            return self._newest[key]
        record = self._fetch(seqs[earlier - 1])  # a sequence was entered while the document was typeset
        return Entry(record, TrialsCounted.model_validate(record.body))

"""Check a sequence's list of injections against the records of its cases. Pure.

The same code guards a transaction, judges a whole log, and checks a bundle.
"""

from dataclasses import dataclass, field

from spectraseal.casework.cases.state import Case
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.records.rule import require
from spectraseal.casework.sequences.kinds import (
    InjectionsRecorded,
    SequenceEntered,
    SequenceFiled,
    tag_of,
)
from spectraseal.errors import RefusedError


@dataclass
class _Entering:
    entry: Entry[SequenceEntered]
    cases: dict[str, str] = field(default_factory=dict)
    claimed: dict[int, tuple[str, str]] = field(default_factory=dict)  # by position: the case and the item


class Ties:
    """Give it the records in order. It remembers only the sequences that are not yet filed."""

    def __init__(self) -> None:
        self._open: dict[str, _Entering] = {}

    def take(self, entry: Entry[Body], case: Case | None) -> None:
        """Raise RefusedError unless the record agrees with its sequence. `case` is the state before it."""
        body = entry.body
        if type(body) is SequenceEntered:
            self._open[entry.hash] = _Entering(Entry(entry.record, body))
            require(entry.record.stream_previous is None, f"There is already a sequence {body.sequence}.")
        elif type(body) is InjectionsRecorded and case is not None:
            _claim(self._entering(body, entry), entry.hash, body, case)
        elif type(body) is SequenceFiled:
            entering = self._entering(body, entry)
            del self._open[body.entered]
            _require_whole(entering, body)

    def unfiled(self) -> list[Entry[SequenceEntered]]:
        return [entering.entry for entering in self._open.values()]

    def _entering(self, body: InjectionsRecorded | SequenceFiled, entry: Entry[Body]) -> _Entering:
        entering = self._open.get(body.entered)
        if entering is None or entering.entry.body.sequence != body.sequence:
            raise RefusedError(
                f"The account of the sequence {body.sequence} is missing, or is already filed."
            )
        require(
            entering.entry.record.signer == entry.record.signer,
            f"Someone else entered the sequence {body.sequence}.",
        )
        return entering


def _claim(entering: _Entering, record_hash: str, body: InjectionsRecorded, case: Case) -> None:
    account = entering.entry.body
    require(case.id not in entering.cases, f"The case is already tied to the sequence {body.sequence}.")
    entering.cases[case.id] = record_hash
    items = {run.position: run.item for run in body.runs} | {run.position: run.item for run in body.set_aside}
    entering.claimed |= {position: (case.id, item) for position, item in items.items()}
    require(
        (body.instrument, body.method) == (account.instrument, account.method),
        "Its instrument or method is not its sequence's.",
    )
    tagged = {
        position: (injection.role, injection.data)
        for position, injection in enumerate(account.injections, 1)
        if injection.tag and injection.tag == tag_of(body.key, position, injection.data)
    }
    for position in sorted(tagged.keys() - items.keys()):
        raise RefusedError(
            f"Injection {position} of the sequence {body.sequence} is the case's, and is left out."
        )
    stated: dict[int, tuple[str, str | None]] = {
        run.position: ("sample", _data(case, run.spectrum)) for run in body.runs
    }
    stated |= {
        aside.position: ("set-aside", aside.files[0].sha256 if aside.files else None)
        for aside in body.set_aside
    }
    require(
        tagged and stated == tagged and len(stated) == len(body.runs) + len(body.set_aside),
        f"Its injections are not those that the sequence {body.sequence} accounts for.",
    )
    _require_checks_in(account, body, case)


def _require_checks_in(account: SequenceEntered, body: InjectionsRecorded, case: Case) -> None:
    """The case's blank, standards and controls must be the runs that the sequence's account lists as such."""
    runs = {
        at: (injection.role, injection.data)
        for at, injection in enumerate(account.injections, 1)
        if injection.data
    }
    for run in body.runs:
        if run.blank:
            blanks = [at for at, (role, _) in runs.items() if role == "blank" and at < run.position]
            require(
                blanks and runs[blanks[-1]][1] == _data(case, run.blank),
                f"{run.blank} is not the last blank before {run.spectrum} in the sequence's account.",
            )
    own = {data for role, data in runs.values() if role == "standard"}
    for run in body.runs:
        for standard in case.applying_to("reference", run.item, (run.spectrum,)):
            require(
                not standard.serves or standard.id in body.earlier or _data(case, standard.id) in own,
                f"{standard.id} is not a standard in the sequence's account, and is not marked as an earlier one.",
            )
    for control in body.controls:
        require(
            runs.get(control.position) == ("control", control.evidence.files[0].sha256),
            f"Injection {control.position} is not that control in the sequence's account.",
        )


def _data(case: Case, spectrum: str) -> str:
    require(spectrum in case.spectra, f"Case {case.id} has no spectrum '{spectrum}'.")
    return case.spectra[spectrum].evidence.files[0].sha256


def _require_whole(entering: _Entering, body: SequenceFiled) -> None:
    injections = entering.entry.body.injections
    require(body.cases == entering.cases, "It does not list the cases that are tied to its sequence.")
    require(len(body.runs) == len(injections), "It does not list every injection of its sequence.")
    for position, (injection, run) in enumerate(zip(injections, body.runs, strict=True), 1):
        require(
            injection.data == (run.files[0].sha256 if run.files else None),
            f"Its file for injection {position} is not the one in the sequence's account.",
        )
        claim = entering.claimed.get(position)
        require(
            claim == ((run.case, run.item) if run.case else None) and bool(claim) == bool(injection.tag),
            f"Injection {position} is not on record in the case that it belongs to.",
        )

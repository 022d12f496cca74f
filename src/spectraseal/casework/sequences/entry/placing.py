"""Find what is already on record of a sequence, and choose an id for the rest. An injection is entered only once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from spectraseal.casework.lab import find_case
from spectraseal.casework.records.body import Id
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.checks.names import CaseFinder
from spectraseal.casework.sequences.kinds import FiledRun, InjectionsRecorded, sequence_stream
from spectraseal.casework.sequences.stored import Stored, find_stored
from spectraseal.catalogue.checks import CHECKS
from spectraseal.catalogue.entry import Effect
from spectraseal.errors import InputError, RefusedError
from spectraseal.ledger.store import View
from spectraseal.model import Model

# A control that was entered under another role may have failed, so no new row lifts that hold.
_MENDED_BY_A_ROW = {
    code for code, check in CHECKS.items() if check.effect is Effect.HOLDS_UNLESS_EXPLAINED
} - {"role-differs"}
_Seen = tuple[Stored, str, FiledRun]  # a run on record: its sequence, its role there, and its row


@dataclass(frozen=True)
class Place:
    id: str
    stored: Stored | None  # the sequence on record, if nothing is new
    earlier: dict[Injected, str]  # items' injections that their cases already have, with the sequence


class _Named(Model):
    id: Id


def place_of(view: View, injections: Sequence[Injected], given: str | None) -> Place:
    cases = list(dict.fromkeys(injection.case for injection in injections if injection.case))
    if given is not None:
        _Named.parse({"id": given}, "The sequence's id")
        if named := CaseFinder(cases).named_in(given):
            raise InputError(f"The id {given} names the case {named[0]}, and every case's bundle shows it.")
    related, free = _related(view, injections, cases, given)
    seen: dict[tuple[str, ...], list[_Seen]] = {}
    for stored in related:
        for line, run in zip(stored.entered.body.injections, stored.filed.body.runs, strict=True):
            for mark in run.evidence.run_marks() if run.evidence else [(run.file, line.data or "")]:
                seen.setdefault(mark, []).append((stored, line.role, run))
    before = {
        injection: [found for mark in _marks(injection) for found in seen.get(mark, ())]
        for injection in injections
    }
    earlier = {
        injection: name
        for injection in injections
        if (name := _entered_in(view, injection, before[injection]))
    }
    if all(injection in earlier if injection.case else before[injection] for injection in injections):
        last = max(
            (found[0] for injection in injections for found in before[injection]),
            key=lambda s: s.entered.record.seq,
        )
        _require_same_roles(injections, before)
        return Place(last.id, last, earlier)
    if given is not None and find_stored(view, given):
        raise RefusedError(f"There is already a sequence {given}. Give another --id.")
    return Place(given or free, None, earlier)


def _marks(injection: Injected) -> list[tuple[str, ...]]:
    return (
        sorted(injection.evidence.run_marks())
        if injection.evidence
        else [(injection.name, injection.files[0].sha256 if injection.files else "")]
    )


def _related(
    view: View, injections: Sequence[Injected], cases: Sequence[str], given: str | None
) -> tuple[list[Stored], str]:
    """The sequences that these runs could already be in, and the first free id for a new sequence.

    Those are the sequences of these cases, and the sequences that began in the same minute.
    """
    names = [given] if given else []
    for case in filter(None, (find_case(view, name) for name in cases)):
        names += (entry.body.sequence for entry in case.all(InjectionsRecorded))
    for free in _usual_ids(injections):
        if not view.summary(sequence_stream(free)):
            break
        names.append(free)
    return list(filter(None, (find_stored(view, name) for name in dict.fromkeys(names)))), free


def _usual_ids(injections: Sequence[Injected]) -> Iterator[str]:
    """Ids are made from the first run's time, so that entering the same runs again finds their sequence."""
    first = next(injection for injection in injections if injection.files)
    if first.acquired:
        stem = first.acquired[:16].replace("-", "").replace(":", "").replace("T", "-").replace(" ", "-")
    else:
        stem = f"S-{first.files[0].sha256[:8]}"
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _entered_in(view: View, injection: Injected, before: Sequence[_Seen]) -> str | None:
    """The sequence in which its case has this injection. Refuses a run that is on record for another item."""
    own = None
    for stored, role, run in before:
        if injection.case and ((run.case or "").lower(), run.item) == (
            injection.case.lower(),
            injection.item,
        ):
            # A row with no file matches an earlier row only if it also gives the same reason.
            if injection.files or (injection.row and injection.row.reason == run.reason):
                own = stored.id
        elif run.case and run.evidence and injection.role != "set-aside" and _is_in_use(view, run, role):
            raise RefusedError(
                f"{injection.name} is already entered, in the sequence {stored.id}, as item {run.item} of {run.case}. "
                "If that was a mistake, first void that case (spectraseal case void) or reject the run there "
                "(spectraseal case reject), and then enter the folder again."
            )
        elif run.case and injection.role == "sample":
            _require_not_shed(injection, stored, role, run)
    return own


def _require_not_shed(injection: Injected, stored: Stored, role: str, run: FiledRun) -> None:
    """Refuse to lift a hold by entering a run again, unless an explanation in its row would have prevented the hold."""
    position = stored.filed.body.runs.index(run) + 1
    then = {problem.code for problem in stored.filed.body.problems if position in problem.holds}
    then |= {"set-aside"} & {role}
    if shed := then - _MENDED_BY_A_ROW - {note.code for note in injection.holds}:
        raise RefusedError(
            f"{injection.name} was put on hold in the sequence {stored.id} ({', '.join(sorted(shed))}), "
            "and entering it again cannot lift the hold. Set its row aside, and inject the item again."
        )


def _is_in_use(view: View, run: FiledRun, role: str) -> bool:
    case = find_case(view, run.case or "")
    if case is None or case.status == "void":
        return False
    return role == "set-aside" or any(
        (spectrum.item, spectrum.evidence.files) == (run.item, run.files) for spectrum in case.runs()
    )


def _require_same_roles(injections: Sequence[Injected], before: dict[Injected, list[_Seen]]) -> None:
    for injection in injections:
        if not injection.case and all(role != injection.role for _, role, _ in before[injection]):
            stored, role, _ = before[injection][-1]
            raise RefusedError(
                f"These runs are already entered, as the sequence {stored.id}, where {injection.name} has the role "
                f"{role}. That cannot be changed. If a sample is on hold, inject it again."
            )

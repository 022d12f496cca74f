"""What of a sequence is on record already, and the id for the rest. An item's injection is entered once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import count

from spectraseal.casework.lab import load
from spectraseal.casework.records.body import Id, case_stream
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.checks.names import CaseFinder
from spectraseal.casework.sequences.kinds import FiledRun, InjectionsRecorded, sequence_stream
from spectraseal.casework.sequences.stored import Stored, find_stored
from spectraseal.errors import InputError, RefusedError
from spectraseal.ledger.store import View
from spectraseal.model import Model

_OF_IDENTITY = {"sample-name-differs", "vial-reused"}
_Seen = tuple[Stored, str, FiledRun]  # a run on record: its sequence, its role there, and its row


@dataclass(frozen=True)
class Place:
    id: str
    stored: Stored | None  # where all of it is on record
    earlier: dict[Injected, str]  # items' injections that their cases already have, with the sequence


class _Named(Model):
    id: Id


def place_of(view: View, injections: Sequence[Injected], given: str | None) -> Place:
    cases = list(dict.fromkeys(one.case for one in injections if one.case))
    if given is not None:
        _Named.parse({"id": given}, "The sequence's id")
        if named := CaseFinder(cases).named_in(given):
            raise InputError(f"The id {given} names the case {named[0]}, and every case's bundle shows it.")
    related, free = _related(view, injections, cases, given)
    seen: dict[tuple[str, ...], list[_Seen]] = {}
    for stored in related:
        for one, run in zip(stored.entered.body.injections, stored.filed.body.runs, strict=True):
            for mark in run.evidence.run_marks() if run.evidence else [(run.file, one.data or "")]:
                seen.setdefault(mark, []).append((stored, one.role, run))
    before = {one: [found for mark in _marks(one) for found in seen.get(mark, ())] for one in injections}
    earlier = {one: name for one in injections if (name := _entered_in(view, one, before[one]))}
    if all(one in earlier if one.case else before[one] for one in injections):
        last = max(
            (found[0] for one in injections for found in before[one]), key=lambda s: s.entered.record.seq
        )
        _require_same_roles(injections, before)
        return Place(last.id, last, earlier)
    if given is not None and find_stored(view, given):
        raise RefusedError(f"There is already a sequence {given}. Give another --id.")
    return Place(given or free, None, earlier)


def _marks(one: Injected) -> list[tuple[str, ...]]:
    return (
        sorted(one.evidence.run_marks())
        if one.evidence
        else [(one.name, one.files[0].sha256 if one.files else "")]
    )


def _related(
    view: View, injections: Sequence[Injected], cases: Sequence[str], given: str | None
) -> tuple[list[Stored], str]:
    """The sequences of these cases, and those that began with the same minute. Then the first usual id that is free."""
    names = [given] if given else []
    for case in filter(None, (load(view, case_stream(name))[1] for name in cases)):
        names += (entry.body.sequence for entry in case.all(InjectionsRecorded))
    for free in _usual_ids(injections):
        if not view.summary(sequence_stream(free)):
            break
        names.append(free)
    return list(filter(None, (find_stored(view, name) for name in dict.fromkeys(names)))), free


def _usual_ids(injections: Sequence[Injected]) -> Iterator[str]:
    """From the first run, so that the same runs are found again."""
    first = next(one for one in injections if one.files)
    if first.acquired:
        stem = first.acquired[:16].replace("-", "").replace(":", "").replace("T", "-").replace(" ", "-")
    else:
        stem = f"S-{first.files[0].sha256[:8]}"
    yield stem
    yield from (f"{stem}-{number}" for number in count(2))


def _entered_in(view: View, one: Injected, before: Sequence[_Seen]) -> str | None:
    """The sequence in which its case has this injection. Refuses one that stands as another item's."""
    own = None
    for stored, role, run in before:
        if one.case and ((run.case or "").lower(), run.item) == (one.case.lower(), one.item):
            # A row with no file says nothing of other days, unless it is the very same row.
            if one.files or (one.row and one.row.reason == run.reason):
                own = stored.id
        elif run.case and run.evidence and one.role != "set-aside" and _stands(view, run, role):
            raise RefusedError(
                f"{one.name} is already entered, in the sequence {stored.id}, as item {run.item} of {run.case}. "
                "If that was a mistake, first void that case (spectraseal case void) or reject the run there "
                "(spectraseal case reject), and then enter the folder again."
            )
        elif run.case and one.role == "sample":
            _require_not_shed(one, stored, role, run)
    return own


def _require_not_shed(one: Injected, stored: Stored, role: str, run: FiledRun) -> None:
    """A new row can mend whose run it is, and nothing else that held it."""
    position = stored.filed.body.runs.index(run) + 1
    then = {problem.code for problem in stored.filed.body.problems if position in problem.holds}
    then |= {"set-aside"} & {role}
    if shed := then - _OF_IDENTITY - {note.code for note in one.holds}:
        raise RefusedError(
            f"{one.name} was held in the sequence {stored.id} ({', '.join(sorted(shed))}), and entering it again "
            "cannot lift that. Set its row aside, and inject the item again."
        )


def _stands(view: View, run: FiledRun, role: str) -> bool:
    case = load(view, case_stream(run.case or ""))[1]
    if case is None or case.status == "void":
        return False
    return role == "set-aside" or any(
        (one.item, one.evidence.files) == (run.item, run.files) for one in case.runs()
    )


def _require_same_roles(injections: Sequence[Injected], before: dict[Injected, list[_Seen]]) -> None:
    for one in injections:
        if not one.case and all(role != one.role for _, role, _ in before[one]):
            stored, role, _ = before[one][-1]
            raise RefusedError(
                f"These runs are already entered, as the sequence {stored.id}, where {one.name} has the role "
                f"{role}. That stands: a sample that it holds must be injected again."
            )

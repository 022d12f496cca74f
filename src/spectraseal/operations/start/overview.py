"""What is waiting in a lab, each with the command that deals with it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

from spectraseal.casework.cases.waiting import next_command, waiting_for
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.casework.resources.steps import RESOURCES
from spectraseal.casework.resources.studies import to_validate_again
from spectraseal.casework.sequences.assigning import Unfinished, unfinished_cases
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.methods.wording import count, first_few
from spectraseal.operations.casework.cases import bench_advice

_NOTICE_OF_EXPIRY = timedelta(days=30)  # a choice: about the time that it takes to order a new lot
_MOST_NAMED = 4  # how many cases one line names
_MOST_SINGLE_CASES = 10  # how many cases that are in no sequence get a line of their own
# For each status of a sequence's cases, what they are waiting for and the command of `sequence` that does it.
_SEQUENCE_STEPS = {
    "open": ("to be concluded and signed", "conclude"),
    "signed": ("to be reviewed", "review"),
    "approved": ("to be issued", "issue"),
}


@dataclass(frozen=True)
class Task:
    text: str
    command: str


def waiting_tasks(lab: Lab, person: str | None = None) -> list[Task]:
    """List what is waiting. `person`'s own cases come first, and the manager's tasks come last."""
    governance = lab.governance()
    cases = sorted(unfinished_cases(lab), key=lambda case: case.analyst != person)
    leavers = {person.id for person in governance.people.values() if person.revoked}
    of_staff = [case for case in cases if case.analyst not in leavers]
    return [
        *_of_leavers([case for case in cases if case.analyst in leavers]),
        *_of_sequences(lab, [case for case in of_staff if case.sequence]),
        *_of_single_cases(lab, [case for case in of_staff if not case.sequence]),
        *_of_the_manager(governance),
    ]


def _named(cases: Sequence[Unfinished]) -> str:
    return f"{count(len(cases), 'case')} ({first_few([case.case for case in cases], _MOST_NAMED)})"


def _of_leavers(cases: Sequence[Unfinished]) -> Iterator[Task]:
    for leaver in dict.fromkeys(case.analyst for case in cases):
        left = [case for case in cases if case.analyst == leaver]
        yield Task(
            f"'{leaver}' has left, with {_named(left)} unfinished.",
            f"spectraseal case take-over --from {leaver} --reason TEXT --as ANALYST",
        )


def _of_sequences(lab: Lab, cases: Sequence[Unfinished]) -> Iterator[Task]:
    groups: dict[tuple[str | None, str, str], list[Unfinished]] = defaultdict(list)
    for case in cases:
        groups[case.sequence, case.status, case.analyst].append(case)
    for (sequence, status, analyst), members in groups.items():
        is_open = status == "open"
        on_hold = [case for case in members if is_open and case.is_held]
        others = [case for case in members if case not in on_hold]
        advice = {case.case: bench_advice(lab.case(case.case)[1]) for case in others if is_open}
        inconclusive = [case.case for case in others if advice.get(case.case)]
        if ready := [case for case in others if case.case not in inconclusive]:
            need, step = _SEQUENCE_STEPS[status]
            left_out = "".join(f" --without {case}" for case in inconclusive)
            yield Task(
                f"Sequence {sequence} has {_named(ready)} of '{analyst}' {need}.",
                f"spectraseal sequence {step} {sequence}{left_out} --as {'REVIEWER' if step == 'review' else analyst}",
            )
        if on_hold:
            yield Task(
                f"Sequence {sequence} has {_named(on_hold)} of '{analyst}' on hold, because a quality check "
                "failed. Inject those items again.",
                f"spectraseal sequence show {sequence}",
            )
        for name in inconclusive:
            remedies = " ".join(f"Item {item}: {text}" for item, text in advice[name])
            yield Task(
                f"Case {name} of '{analyst}' has an inconclusive finding. {remedies} If you conclude the case "
                "without a new injection, that result stays inconclusive.",
                f"spectraseal case show {name}",
            )


def _of_single_cases(lab: Lab, cases: Sequence[Unfinished]) -> Iterator[Task]:
    for unfinished in cases[:_MOST_SINGLE_CASES]:
        governance, case = lab.case(unfinished.case)
        text = f"Case {case.id} of '{unfinished.analyst}' is waiting for {waiting_for(case, governance)}."
        to_read_first = None if case.stage == "review" else next_command(case, governance)
        yield Task(text, to_read_first or f"spectraseal case show {case.id}")
    if more := cases[_MOST_SINGLE_CASES:]:
        yield Task(f"The lab also has {_named(more)} unfinished.", "spectraseal workload")


def _of_the_manager(lab: Governance) -> Iterator[Task]:
    if not lab.approved(MethodDefined):
        yield Task("The lab has no approved method yet.", "spectraseal setup --as MANAGER")
    for command, kind in RESOURCES.items():
        newest = {entry.body.name: entry for entry in lab.all(kind)}
        for entry in newest.values():
            if lab.standing[entry.hash] == "awaiting approval":
                title = entry.body.title
                text = f"The {kind.noun} {title} is waiting for a manager's approval."
                yield Task(text, f"spectraseal {command} approve {title} --as MANAGER")
    today = date.today()
    for standard in (entry.body for entry in lab.approved(StandardRegistered)):
        last_day = date.fromisoformat(standard.expires[:10]) if standard.expires else date.max
        if last_day <= today + _NOTICE_OF_EXPIRY:
            yield Task(
                f"Lot {standard.lot} of {standard.compound} {'expired' if last_day < today else 'expires'} "
                f"on {last_day}. Register a new lot.",
                f"spectraseal standard add {standard.name} --supplier NAME --lot LOT --expires DATE "
                "--authenticated-by NAME --as MANAGER",
            )
    for text in to_validate_again(lab):
        yield Task(text, "spectraseal validation list")

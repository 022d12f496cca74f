"""Is every injection accounted for? Pure."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import pairwise
from statistics import median

from spectraseal.casework.sequences.checks.identity import check_identities
from spectraseal.casework.sequences.checks.injected import USED, Injected, Problems, read_with_role
from spectraseal.casework.sequences.checks.names import number_in

_NEW_SERIES = 500  # a larger step in the files' numbers is a change of date or prefix
_ENOUGH = 3  # runs or pauses, for their median to show what is usual. A judgement
_RECORDED = 0.9  # of a method's planned length, for which its detector is taken to be on. A judgement
_ROOM = 0.7  # of the usual cycle: a pause this long could have held an injection
_SHORT = 0.02  # of the usual length of the method's runs


def account(injections: Sequence[Injected], problems: Problems, on_record: Collection[str] = ()) -> None:
    """`on_record` are the lab's cases that any name or remark of the sequence could mean."""
    used = read_with_role(injections, *USED)
    _rows_and_runs(injections, problems)
    _duplicates(used, problems)
    _number_gaps(injections, problems)
    _time_gaps(injections, problems)
    check_finished(used, problems)
    _instruments(used, problems)
    check_identities(injections, problems, on_record)


def _rows_and_runs(injections: Sequence[Injected], problems: Problems) -> None:
    aside = "set it aside with a reason"
    for injection in injections:
        if injection.row is None:
            named = f" (sample name '{name}')" if (name := injection.acquisition.sample) else ""
            problems.add(
                "run-unaccounted",
                injection.name,
                f"This run{named} is not in the worklist. Give it a row, or {aside}.",
            )
        elif injection.role == "set-aside":
            continue
        elif injection.path is None:
            problems.add(
                "run-missing", injection.name, f"{injection.row.place} has no run. Find its file, or {aside}."
            )
        elif injection.error:
            problems.add(
                "run-unreadable", injection.name, f"{injection.error} If no whole copy can be found, {aside}."
            )


def _duplicates(used: Sequence[Injected], problems: Problems) -> None:
    seen: dict[tuple[str, ...], Injected] = {}
    for injection in used:
        marks = sorted(injection.evidence.run_marks()) if injection.evidence else []
        # On either side of a change of the clock, two runs may state one time.
        marks = [(*mark, str(injection.clock_lag)) if mark[0] == "start" else mark for mark in marks]
        if first := next((seen[mark] for mark in marks if mark in seen), None):
            text = f"It is the same injection as {first.name}. One is a copy: find the true run, or set it aside."
            problems.add("run-duplicated", injection.name, text)
        seen |= dict.fromkeys(marks, first or injection)


def _number_gaps(injections: Sequence[Injected], problems: Problems) -> None:
    """The numbers are checked only if they are a counter, which shows in most steps being 1."""
    lines = [injection.acquisition.position for injection in injections]
    by_name = [number_in(injection.name) for injection in injections]
    for numbers in (by_name, [None if line is None else ("", line) for line in lines]):
        steps = [
            (injection, earlier, later)
            for injection, (earlier, later) in zip(injections[1:], pairwise(numbers), strict=True)
            if earlier and later and earlier[0] == later[0]
        ]
        if 2 * sum(later[1] - earlier[1] == 1 for _, earlier, later in steps) < max(len(injections) - 1, 1):
            continue
        present = set(numbers)
        for injection, (prefix, low), (_, high) in steps:
            between = range(low + 1, high) if high - low < _NEW_SERIES else ()
            if missing := sum((prefix, number) not in present for number in between):
                injection.follows_gap = True
                text = f"The numbers go from {low} to {high}: {missing} missing before this run."
                problems.add(
                    "gap-in-numbers",
                    injection.name,
                    f"{text} Give each a row, set aside if its file is lost.",
                )
        return


def _time_gaps(injections: Sequence[Injected], problems: Problems) -> None:
    """Compare each pause with the usual pause between the end of a run and the start of the next."""
    made = [injection for injection in injections if injection.has_left_a_trace]
    steps = [
        (later, later.started - earlier.started, earlier.outline.minutes)
        for earlier, later in pairwise(made)
        if earlier.outline is not None and earlier.started is not None and later.started is not None
    ]
    if len(steps) < _ENOUGH:
        return
    cycle, rest = median(step for _, step, _ in steps), median(step - length for _, step, length in steps)
    for injection, step, length in steps:
        if cycle > 0:
            injection.follows_pause = step - length - rest > _ROOM * cycle and step > (1 + _ROOM) * cycle
        if injection.follows_pause:
            text = (
                f"It began {step:.0f} min after the run before it, where {cycle:.0f} min is usual. "
                "Check that no injection lies between them."
            )
            problems.add("gap-in-time", injection.name, text)


def check_finished(used: Sequence[Injected], problems: Problems) -> None:
    ends = {injection: injection.outline.minutes for injection in used if injection.outline is not None}
    by_method = defaultdict(list)
    for injection, end in ends.items():
        by_method[injection.acquisition.method].append(end)
    usual = {method: median(found) for method, found in by_method.items() if len(found) >= _ENOUGH}
    for injection, end in ends.items():
        # A detector may be switched off before the oven's programme ends, so prefer the other runs' length.
        full = usual.get(injection.acquisition.method) or _RECORDED * (
            injection.acquisition.planned_minutes or 0
        )
        if end < (1 - _SHORT) * full:
            problems.fault(
                injection, "run-unfinished", f"The run stops at {end:.2f} min, short of {full:.2f} min."
            )
        elif injection.acquisition.finished is False:
            problems.fault(injection, "run-unfinished", "Its file says that the run did not finish.")


def _instruments(used: Sequence[Injected], problems: Problems) -> None:
    stated = [injection for injection in used if injection.acquisition.instrument]
    if not stated:
        return
    commonest = Counter(injection.acquisition.instrument for injection in stated).most_common(1)[0][0]
    usual = next(
        injection.acquisition for injection in stated if injection.acquisition.instrument == commonest
    )
    for injection in stated:
        if "instrument" in injection.acquisition.differences(usual):
            text = f"It was acquired on '{injection.acquisition.instrument}', and the rest on '{commonest}'."
            problems.fault(injection, "other-instrument", text)

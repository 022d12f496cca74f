"""Show a sequence in the terminal."""

from collections import Counter
from typing import TYPE_CHECKING

from spectraseal.casework.records.times import shown
from spectraseal.cli.terminal.output import one_line, say, table, warn
from spectraseal.methods.wording import count, first_few

if TYPE_CHECKING:
    from spectraseal.api import SequenceView
    from spectraseal.casework.sequences.views import SequenceRun

_NAMED = 6  # how many samples on hold a problem's line names
_LISTED = 3  # how many compounds of a mixed vial fit in a row of the table


def show_sequence(view: "SequenceView", zone: str) -> None:
    from spectraseal.casework.account.alternatives import of_sequence

    for text in view.warnings:
        warn(text)
    table(
        ("", "File", "Role", "Contents", "Result"),
        ((run.position, run.file, run.role, _contents(run), _result(run)) for run in view.runs),
    )
    if weights := {_contents(run): run.weight for run in view.runs if run.weight}:
        say()
        table(("Item", "Net weight"), weights.items())
    roles = Counter(run.role for run in view.runs)
    parts = (
        f"{number} {role}" if role in ("set-aside", "unaccounted") else count(number, role)
        for role, number in roles.items()
    )
    held = sum(bool(run.holds) for run in view.runs)
    say(f"\n{count(len(view.runs), 'injection')}: {', '.join(parts)}. Samples on hold: {held or 'none'}.")
    tunes = ", ".join(f"{shown(tune.at, zone)} ({tune.file.name})" for tune in view.tunes)
    has_failed = any(problem.code == "tune-failed" for problem in view.problems)
    say(one_line(f"Tune: {tunes or ('none passed' if has_failed else 'none was given')}."))
    for text in of_sequence(view):
        say(one_line(text))
    for problem in view.problems:
        names = [_contents(view.runs[position - 1]) for position in problem.holds]
        stated = (run.sample for run in view.runs if run.file == problem.file)
        name = f" It is '{next(stated)}'." if problem.code == "sample-name-differs" else ""
        holds = f" On hold: {first_few(names, _NAMED)}." if names else ""
        say(
            one_line(
                f"Problem ({problem.code}){problem.file and f', {problem.file}'}: {problem.text}{name}{holds}"
            )
        )
    if not view.problems:
        say("Every injection is accounted for, and every check passed.")


def _contents(run: "SequenceRun") -> str:
    if run.case:
        return f"{run.case} item {run.item}"
    if len(run.compounds) > _LISTED:
        return f"{run.compounds[0]} and {len(run.compounds) - 1} more"
    return "; ".join(run.compounds) or run.sample


def _result(run: "SequenceRun") -> str:
    from spectraseal.casework.account.wording import tally

    if run.evidence is None or (run.role == "set-aside" and not run.results):
        return run.reason or "no run could be read"
    if run.role == "standard":
        times = [time for time in run.times.values() if time is not None]
        if len(times) > _LISTED:
            return f"{len(times)} peaks, from {min(times):.3f} to {max(times):.3f} min"
        return ", ".join(f"peak at {time:.3f} min" for time in times) or "not used"
    told = {
        name: result
        for name, result in run.results.items()
        if run.role != "blank" or result != "not-detected"
    }
    words = tally(told) + (_unknown_peaks(run) if run.role == "sample" else "")
    if run.reason:
        return f"{run.reason} (taken alone: {words or 'none detected'})"
    return f"ON HOLD (taken alone: {words})" if run.holds else words


def _unknown_peaks(run: "SequenceRun") -> str:
    """Count the peaks that no standard, no blank and no column bleed explains, and give the largest."""
    from spectraseal.casework.account.runs import unidentified
    from spectraseal.casework.account.wording import minutes

    others = unidentified(run.searched) if run.searched else []
    if not others:
        return ""
    largest = max(others, key=lambda peak: peak.area)
    where = f"{largest.area_percent:.2g}% at {minutes(largest.retention_time)} min"
    return f"; {count(len(others), 'unknown peak')} ({'largest: ' * (len(others) > 1)}{where})"

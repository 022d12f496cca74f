"""The commands `standard look-alikes`, `set-aside`, `wanted` and `seek`."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, TypedDict

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import (
    emit_json,
    listing,
    next_step,
    one_line,
    progress_bars,
    quoted,
    say,
    table,
)
from spectraseal.errors import InputError
from spectraseal.methods.wording import count, first_few

if TYPE_CHECKING:
    from spectraseal.casework.isomers.overview import StandardsLookAlikes
    from spectraseal.casework.isomers.seeking import SoughtRun

_StandardArgument = Annotated[str, "STANDARD  The standard, by any name that it has in the register."]


_CASES_SHOWN = 5  # how many cases one line names


class _Scope(TypedDict):
    method: shared.MethodName
    instrument: shared.Instrument


@command("standard look-alikes", "p-Fluorofentanyl")
def look_alikes(
    standard: Annotated[str | None, "[STANDARD]  One standard. By default, all of the method's."],
    scope: _Scope,
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """List the library's compounds that the method could mistake for a standard, and which are ruled out."""
    found = api.look_alikes(open_lab(lab), standard, **scope)
    if as_json:
        return emit_json({"standards": [row.to_json() for row in found]})
    listing(
        ("Standard", "Look-alike", "State"),
        (
            (row.standard, alike.name, alike.state)
            for row in found
            if row.look_alikes
            for alike in row.look_alikes.compounds
        ),
        "The library contains no look-alike.",
    )
    _show_gaps(found)
    if any(row.look_alikes and row.look_alikes.not_ruled_out for row in found):
        say("To rule one out, register its standard, add it to the method and run it.")
        next_step(
            "spectraseal standard wanted, or: spectraseal standard set-aside STANDARD LOOK_ALIKE --reason TEXT"
        )
    return None


def _show_gaps(found: "list[StandardsLookAlikes]") -> None:
    if unrun := [row.standard for row in found if row.look_alikes is None]:
        say(
            one_line(
                f"No look-alikes can be listed until these are run, or are in the library by name: {'; '.join(unrun)}."
            )
        )
    if strangers := [row.standard for row in found if row.look_alikes and not row.look_alikes.recognised]:
        say(
            one_line(
                f"The library has no entry under the name of: {'; '.join(strangers)}. If a look-alike is the standard "
                "under another name, give that name to the register: spectraseal standard add ... --synonym NAME"
            )
        )


@command("standard set-aside", 'Heroin "Acetylmorphine acetate" --reason "Heroin, by another name" --as qm')
def set_aside(
    standard: _StandardArgument,
    look_alike: Annotated[str, "LOOK_ALIKE  The library's name for the compound."],
    reason: shared.Reason,
    signer: Signer,
    restore: Annotated[bool, "--restore  Take the decision back, so that it is named again."],
) -> None:
    """Sign that a look-alike need not be named beside a standard. Reports print it with your reason."""
    from spectraseal.casework.standards.kinds import LookAlikeSetAside

    session = signer.check(LookAlikeSetAside).unlock()
    recorded(session, api.set_aside_look_alike(session, standard, look_alike, reason, restore=restore))
    say("This applies to new results. To apply it to an open case: spectraseal analyse CASE --reason TEXT")


@command("standard wanted", "--since 2026-01-01")
def wanted(since: shared.Since, lab: shared.Lab, as_json: shared.Json) -> None:
    """List the standards to buy next, by the number of cases that each would settle.

    --since refers to when the cases were opened.
    """
    with progress_bars() as progress:
        rows = api.wanted_standards(open_lab(lab), since=since, progress=progress)
    if as_json:
        return emit_json({"wanted": [row.to_json() for row in rows]})
    if rows:
        say("Each number counts the cases in which the compound is what the heading says.")
    return listing(
        ("Compound", "The only look-alike", "A look-alike", "Likely an unknown peak", "Cases"),
        (
            (
                row.name,
                len(row.settles),
                len(row.named_in),
                len(row.unknown_in),
                _some([*row.named_in, *row.unknown_in]),
            )
            for row in rows
        ),
        "No case has a look-alike that is not ruled out, or an unknown peak with a likely candidate.",
    )


def _some(cases: list[str]) -> str:
    return first_few(list(dict.fromkeys(cases)), _CASES_SHOWN)


@command(
    "standard seek",
    "N-Ethylpentylone --since 2026-01-01",
    "N-Ethylpentylone --add 2026-014 --add 2026-031 --as analyst",
)
def seek(
    standard: _StandardArgument,
    signer: Signer,
    period: shared.Period,
    add: Annotated[
        list[str],
        "--add CASE  Add the finding to this case. A case that is signed is reopened by an amendment.",
    ],
    reason: Annotated[str | None, "--reason TEXT  With --add, your own words for the amendment."],
    scope: _Scope,
    as_json: shared.Json,
) -> None:
    """Search the stored runs of earlier cases for a new standard. With no --add, nothing is recorded.

    --since and --until refer to when the runs were acquired.
    """
    if add:
        if any(period.values()) or as_json:
            raise InputError(
                "--add names the cases itself and signs, so leave out --since, --until and --json."
            )
        return _add(standard, add, signer, reason, scope)
    with progress_bars() as progress:
        runs = api.seek_standard(open_lab(signer.lab), standard, progress=progress, **period, **scope)
    return emit_json({"runs": [run.to_json() for run in runs]}) if as_json else _show_searched(standard, runs)


def _show_searched(standard: str, runs: "list[SoughtRun]") -> None:
    from spectraseal.casework.account.wording import by_text

    if not runs:
        return say(
            "This instrument and method have no run in that period that has yet to be searched for the standard."
        )
    if shown := [run for run in runs if run.share is not None]:
        table(
            ("Case", "Item", "State", "Acquired", "Finding", "Peak"),
            (
                (run.case, run.item, run.status, times.day(run.acquired or ""), run.result, _peak(run))
                for run in shown
            ),
        )
    undecided = ((f"{run.case} item {run.item}", run.reason) for run in runs if run.result == "inconclusive")
    for reason, items in by_text(undecided).items():
        say(one_line(f"Inconclusive in {_some(items)}: {reason}"))
    results = Counter(run.result.replace("-", " ") for run in runs)
    tally = ", ".join(f"{number} {result}" for result, number in results.items())
    say(f"Searched {count(len(runs), 'run')}: {tally}. Nothing was recorded.")
    if cases := dict.fromkeys(run.case for run in shown):
        chosen = " ".join(f"--add {quoted(case)}" for case in cases)
        next_step(f"spectraseal standard seek {quoted(standard)} {chosen} --as ANALYST")
    return None


def _peak(run: "SoughtRun") -> str:
    now = f", now a finding of {' or '.join(run.reported_as)}" if run.reported_as else ""
    return f"{run.retention_time:.2f} min, {run.share:.0%} of the signal{now}"


def _add(standard: str, cases: list[str], signer: Signer, reason: str | None, scope: _Scope) -> None:
    from spectraseal.casework.cases.kinds import SurveyRecorded
    from spectraseal.casework.isomers.seeking import cases_to_add

    signing = signer.check(SurveyRecorded)
    chosen = cases_to_add(signing.lab, standard, cases, **scope)
    say(one_line(f"You are adding the standard {standard} to: {', '.join(case.id for case in chosen)}."))
    if signed := [case.id for case in chosen if case.status != "open"]:
        say(
            f"This reopens {', '.join(signed)} by an amendment. Each must be signed, reviewed and issued again."
        )
    session = signing.unlock()
    entries = api.add_standard_to_cases(session, standard, cases, reason=reason, **scope)
    recorded(session, *entries)
    for case in chosen:
        next_step(f"spectraseal conclude {case.id}")

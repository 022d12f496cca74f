"""`workload`: list what is waiting, and each analyst's output."""

from collections import Counter
from dataclasses import asdict, astuple
from typing import Annotated, Literal

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import open_lab
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, listing, say
from spectraseal.methods.wording import count


@command("workload", "", "--by week --since 2026-01-01")
def workload(
    period: shared.Period,
    lab: shared.Lab,
    as_json: shared.Json,
    interval: Annotated[
        Literal["day", "week", "month", "year"], "--by  The period that each row of work done covers."
    ] = "month",
) -> None:
    """List the cases that are waiting, and how much each person has signed over time.

    --since and --until limit the work that is counted, and not the list of waiting cases.
    """
    from spectraseal.casework.cases.waiting import WAITING

    opened = open_lab(lab)
    waiting = api.waiting_cases(opened)
    output = api.output_by_person(opened, period=interval, **period)
    if as_json:
        return emit_json({"waiting": list(map(asdict, waiting)), "output": list(map(asdict, output))})
    zone = opened.governance().profile.time_zone
    for stage, number in Counter(case.waiting_for for case in waiting).items():
        say(f"Waiting for {WAITING[stage][0]}: {count(number, 'case')}.")
    listing(
        ("Case", "Waiting for", "Idle days", "Last by", "Opened", "Customer"),
        (
            (
                case.case,
                case.waiting_for,
                case.days,
                case.last_by,
                times.day(case.opened, zone),
                case.customer,
            )
            for case in waiting
        ),
        "No case is waiting.",
    )
    say()
    return listing(
        (
            interval.capitalize(),
            "Person",
            "Cases signed",
            "Items concluded",
            "Returned",
            "Reviews",
            "Documents",
            "Judgements",
        ),
        map(astuple, output),
        "Nothing was signed in that time.",
    )

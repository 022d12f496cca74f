"""`workload`."""

from collections import Counter
from dataclasses import asdict, astuple
from typing import Annotated, Literal

from spectraseal import api
from spectraseal.casework.records import times
from spectraseal.cli.options.lab import Period
from spectraseal.cli.options.output import JsonFlag
from spectraseal.cli.options.session import LabOption, open_lab
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, listing, say


@command("workload", "", "--by week --since 2026-01-01")
def workload(
    period: Period,
    lab: LabOption,
    as_json: JsonFlag,
    interval: Annotated[
        Literal["day", "week", "month", "year"], "--by  The period that each row of work done covers."
    ] = "month",
) -> None:
    """List the cases that are waiting, and how much each person has signed over time."""
    from spectraseal.casework.cases.waiting import WAITING

    opened = open_lab(lab)
    waiting, output = (api.waiting_cases(opened), api.output_by_person(opened, period=interval, **period))
    if as_json:
        return emit_json({"waiting": list(map(asdict, waiting)), "output": list(map(asdict, output))})
    zone = opened.governance().profile.time_zone
    for stage, number in Counter(case.waiting_for for case in waiting).items():
        say(f"{number:,} waiting for {WAITING[stage][0]}")
    listing(
        ("Case", "Waiting for", "Idle days", "Last by", "Opened", "Customer"),
        ((w.case, w.waiting_for, w.days, w.last_by, times.day(w.opened, zone), w.customer) for w in waiting),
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

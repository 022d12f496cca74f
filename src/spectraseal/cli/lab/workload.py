"""`workload`."""

from collections import Counter
from dataclasses import asdict, astuple
from typing import Annotated, Literal

from spectraseal.casework.records import times
from spectraseal.cli.options.session import LabOption, open_lab
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, group, listing, say
from spectraseal.cli.terminal.usage import option

app = group()


@app.command("workload", epilog=example("workload", "workload --by week --since 2026-01-01"))
def workload(
    period: Annotated[
        Literal["day", "week", "month", "year"],
        option("--by", "The period that each row of work done covers."),
    ] = "month",
    since: Annotated[str | None, option("DATE", "Count the work done from this day on.")] = None,
    until: Annotated[str | None, option("DATE", "Count the work done up to and including this day.")] = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List the cases that are waiting, and how much each person has signed over time."""
    from spectraseal import api
    from spectraseal.casework.cases.waiting import WAITING

    opened = open_lab(lab)
    waiting, output = (
        api.waiting_cases(opened),
        api.output_by_person(opened, period=period, since=since, until=until),
    )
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
            period.capitalize(),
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

"""`case`: the commands for a case's items, custody and details, and those that end it."""

from typing import Annotated

from spectraseal.cli.casework.case.views import finish, show_preview
from spectraseal.cli.options.session import CaseArgument, ItemOption, ReasonOption, Signer, recorded
from spectraseal.cli.terminal.output import example, group, next_step, warn
from spectraseal.cli.terminal.usage import argument, option
from spectraseal.errors import InputError

app = group()

ReceivedOption = Annotated[
    str | None, option("DATE", "The date on which the items were received, as 2026-03-14.")
]


@app.command("item", epilog=example('case item 2026-001 "Blue tablet" --condition Broken --as analyst'))
def add_item(
    case: CaseArgument,
    description: Annotated[str, argument("DESCRIPTION", "A description of the item.")],
    signer: Signer,
    condition: Annotated[str, option("The item's condition on receipt.")] = "",
    item: Annotated[
        str | None, option("--id ID", "The item's id. By default it is the next free number.")
    ] = None,
) -> None:
    """Add an item to a case."""
    from spectraseal import api

    session = signer.unlock()
    entry = api.add_item(session, case, description, condition=condition, item=item)
    recorded(session, entry)
    next_step(f"spectraseal case add {entry.body.case} --item {entry.body.item.id} -q SOURCE")


@app.command(
    "custody",
    epilog=example('case custody 2026-001 --from "Evidence store" --to "Demo Analyst" --as analyst'),
)
def custody(
    case: CaseArgument,
    released_by: Annotated[str, option("--from NAME", "Who or what released the items.")],
    received_by: Annotated[str, option("--to NAME", "Who or what received them.")],
    signer: Signer,
    items: Annotated[
        list[str] | None, option("--item ID", "An item that was transferred. By default, all the items were.")
    ] = None,
    at: Annotated[
        str | None, option("TIME", "The time of the transfer, as 2026-03-14T09:30. By default it is now.")
    ] = None,
    note: Annotated[str, option("The purpose of the transfer, or the state of the seals.")] = "",
) -> None:
    """Record a transfer of custody."""
    from spectraseal import api

    session = signer.unlock()
    entry = api.record_custody(
        session, case, released_by=released_by, received_by=received_by, items=items or (), at=at, note=note
    )
    finish(session, entry)


@app.command(
    "correct",
    epilog=example('case correct 2026-001 --customer "County Police" --reason Misfiled --as analyst'),
)
def correct(
    case: CaseArgument,
    reason: ReasonOption,
    signer: Signer,
    customer: Annotated[str | None, option("The correct customer.")] = None,
    request: Annotated[str | None, option("The correct request.")] = None,
    received: ReceivedOption = None,
    item: ItemOption = None,
    description: Annotated[str | None, option("The correct description of the item.")] = None,
    condition: Annotated[str | None, option("The correct condition of the item.")] = None,
) -> None:
    """Correct a case's details. The old values stay in its history."""
    from spectraseal import api

    session = signer.unlock()
    entry = api.correct_case(
        session,
        case,
        reason,
        customer=customer,
        request=request,
        received=received,
        item=item,
        description=description,
        condition=condition,
    )
    finish(session, entry)


@app.command(
    "measure",
    epilog=example(
        'case measure 2026-001 --weight "12.40 g" --uncertainty "0.02 g" --as analyst',
        "case measure 2026-001 --units 100 --tested 23 --at-random --as analyst",
    ),
)
def measure(
    case: CaseArgument,
    signer: Signer,
    item: ItemOption = None,
    weight: Annotated[str | None, option("The net weight with its unit, which is mg, g or kg.")] = None,
    uncertainty: Annotated[str | None, option("The weight's expanded uncertainty, with its unit.")] = None,
    coverage_factor: Annotated[float, option("K", "The coverage factor of that uncertainty.")] = 2.0,
    units: Annotated[int | None, option("How many tablets, bags or papers were received.")] = None,
    tested: Annotated[int | None, option("How many of those units were tested.")] = None,
    at_random: Annotated[
        bool,
        option(
            "--at-random",
            "The tested units were chosen at random. Only then is anything inferred about the rest.",
        ),
    ] = False,
    reason: Annotated[
        str | None, option("TEXT", "Why you are changing a value that is already recorded.")
    ] = None,
) -> None:
    """Record an item's net weight, or its units received and tested."""
    from spectraseal import api

    if (weight is None) != (uncertainty is None):
        raise InputError("Give --weight and --uncertainty together.")
    if (units is None) != (tested is None) or (at_random and units is None):
        raise InputError("Give --units and --tested together.")
    weighed = None if weight is None else api.weight_of(weight, uncertainty or "", coverage_factor)
    if weight and weight.rstrip()[-1:].isdecimal():
        warn(f"No unit is stated for the weight, so grams were assumed: {weighed}.")
    counts = {"received": units, "tested": tested, "at_random": at_random}
    counted = None if units is None else api.Units.parse(counts, "The units")
    session = signer.unlock()
    finish(
        session,
        api.record_measurement(session, case, item=item, weight=weighed, units=counted, reason=reason),
    )


@app.command(
    "vial",
    epilog=example(
        "case vial 2026-001 Q2 --unit B --as analyst",
        "case vial 2026-001 Q3 --concentrated --factor 10 --as analyst",
    ),
)
def vial(
    case: CaseArgument,
    run: Annotated[str, argument("RUN", "The id of an item's run, such as Q2. `case show` lists them.")],
    signer: Signer,
    unit: Annotated[
        str | None, option("NAME", "Which of the item's tablets, bags or papers it held.")
    ] = None,
    label: Annotated[
        str | None, option("--vial LABEL", "The vial's label, where several vials had one place in the tray.")
    ] = None,
    pooled: Annotated[
        bool | None, option("--pooled/--not-pooled", "Whether it held material from several units.")
    ] = None,
    diluted: Annotated[bool, option("--diluted", "The solution was diluted before this run.")] = False,
    concentrated: Annotated[
        bool, option("--concentrated", "The solution was concentrated before this run.")
    ] = False,
    neat: Annotated[
        bool, option("--as-prepared", "The solution was neither, despite an earlier record.")
    ] = False,
    factor: Annotated[float | None, option("N", "The factor of that change, such as 10 for tenfold.")] = None,
    reason: Annotated[
        str | None, option("TEXT", "Why you are changing a value that is already recorded.")
    ] = None,
) -> None:
    """Say what was in the vial of a run, if the worklist did not: which unit, and how it was prepared."""
    from spectraseal import api

    if diluted + concentrated + neat > 1 or (factor is not None and not (diluted or concentrated)):
        raise InputError(
            "Give only one of --diluted, --concentrated and --as-prepared. --factor goes with the first two."
        )
    values = {"change": "diluted" if diluted else "concentrated", "factor": factor}
    changed = api.Preparation.parse(values, "The preparation") if diluted or concentrated else None
    session = signer.unlock()
    entry = api.describe_run(
        session,
        case,
        run,
        unit=unit,
        vial=label,
        pooled=pooled,
        preparation="none" if neat else changed,
        reason=reason,
    )
    finish(session, entry)


@app.command("void", epilog=example('case void 2026-001 --reason "Opened twice" --as analyst'))
def void(case: CaseArgument, reason: ReasonOption, signer: Signer) -> None:
    """Void a case that was opened by mistake. Its records stay, and it cannot be reopened."""
    from spectraseal import api
    from spectraseal.casework.account.preview import preview
    from spectraseal.casework.cases import kinds, rules

    signing = signer.check(kinds.CaseVoided)
    governance, state = signing.lab.case(case)
    rules.require_voidable(state)
    show_preview(preview(governance, state), "You are voiding")
    session = signing.unlock()
    recorded(session, api.void_case(session, case, reason))


@app.command("close", epilog=example("case close 2026-001 --as analyst"))
def close(
    case: CaseArgument,
    signer: Signer,
    note: Annotated[str, option("A note, such as what became of the items.")] = "",
) -> None:
    """Close a case whose certificate or report is issued. An amendment reopens it."""
    from spectraseal import api
    from spectraseal.casework.cases import kinds, rules

    signing = signer.check(kinds.CaseClosed)
    rules.require_closable(signing.lab.case(case)[1])
    session = signing.unlock()
    recorded(session, api.close_case(session, case, note=note))

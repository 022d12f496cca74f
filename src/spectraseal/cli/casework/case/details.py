"""`case`: the commands for a case's items, custody and details, and those that end it."""

from typing import Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.casework.case.views import finish, show_preview
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import next_step, warn
from spectraseal.errors import InputError

ReceivedOption = Annotated[
    str | None, "--received DATE  The date on which the items were received, as 2026-03-14."
]


@command("case item", '2026-001 "Blue tablet" --condition Broken --as analyst')
def add_item(
    case: shared.Case,
    description: Annotated[str, "DESCRIPTION  A description of the item."],
    signer: Signer,
    condition: Annotated[OptionalText, "--condition TEXT  The item's condition on receipt."],
    item: Annotated[str | None, "--id ID  The item's id. By default it is the next free number."],
) -> None:
    """Add an item to a case."""
    session = signer.unlock()
    entry = api.add_item(session, case, description, condition=condition, item=item)
    recorded(session, entry)
    next_step(f"spectraseal case add {entry.body.case} --item {entry.body.item.id} -q SOURCE")


class _Transfer(TypedDict):
    released_by: Annotated[str, "--from NAME  Who or what released the items."]
    received_by: Annotated[str, "--to NAME  Who or what received them."]
    items: Annotated[list[str], "--item ID  An item that was transferred. By default, all the items were."]
    at: shared.At
    note: Annotated[OptionalText, "--note TEXT  The purpose of the transfer, or the state of the seals."]


@command("case custody", '2026-001 --from "Evidence store" --to "Demo Analyst" --as analyst')
def custody(case: shared.Case, transfer: _Transfer, signer: Signer) -> None:
    """Record a transfer of custody."""
    session = signer.unlock()
    entry = api.record_custody(session, case, **transfer)
    finish(session, entry)


class _Corrections(TypedDict):
    customer: Annotated[str | None, "--customer TEXT  The correct customer."]
    request: Annotated[str | None, "--request TEXT  The correct request."]
    received: ReceivedOption
    item: shared.Item
    description: Annotated[str | None, "--description TEXT  The correct description of the item."]
    condition: Annotated[str | None, "--condition TEXT  The correct condition of the item."]


@command("case correct", '2026-001 --customer "County Police" --reason Misfiled --as analyst')
def correct(case: shared.Case, reason: shared.Reason, signer: Signer, corrections: _Corrections) -> None:
    """Correct a case's details. The old values stay in its history."""
    session = signer.unlock()
    entry = api.correct_case(session, case, reason, **corrections)
    finish(session, entry)


@command(
    "case measure",
    '2026-001 --weight "12.40 g" --uncertainty "0.02 g" --as analyst',
    "2026-001 --units 100 --tested 23 --at-random --as analyst",
)
def measure(
    case: shared.Case,
    signer: Signer,
    item: shared.Item,
    weight: Annotated[str | None, "--weight WEIGHT  The net weight with its unit, which is mg, g or kg."],
    uncertainty: Annotated[
        str | None, "--uncertainty WEIGHT  The weight's expanded uncertainty, with its unit."
    ],
    coverage_factor: Annotated[
        float, "--coverage-factor K  The uncertainty's coverage factor.", {"default": 2.0}
    ],
    units: Annotated[int | None, "--units N  How many tablets, bags or papers were received."],
    tested: Annotated[int | None, "--tested N  How many of those units were tested."],
    at_random: Annotated[
        bool,
        "--at-random  The tested units were chosen at random. Only then is anything inferred about the rest.",
    ],
    reason: shared.ChangeReason,
) -> None:
    """Record an item's net weight, or its units received and tested."""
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


class _Vial(TypedDict):
    unit: Annotated[str | None, "--unit NAME  Which of the item's tablets, bags or papers was in the vial."]
    vial: Annotated[
        str | None, "--vial LABEL  The vial's label, where several vials had one place in the tray."
    ]
    pooled: Annotated[bool | None, "--pooled/--not-pooled  Whether the vial had several units in it."]
    reason: shared.ChangeReason


@command(
    "case vial", "2026-001 Q2 --unit B --as analyst", "2026-001 Q3 --concentrated --factor 10 --as analyst"
)
def vial(
    case: shared.Case,
    run: Annotated[str, "RUN  The id of an item's run, such as Q2. `case show` lists them."],
    signer: Signer,
    details: _Vial,
    diluted: Annotated[bool, "--diluted  The solution was diluted before this run."],
    concentrated: Annotated[bool, "--concentrated  The solution was concentrated before this run."],
    neat: Annotated[bool, "--as-prepared  The solution was neither, despite an earlier record."],
    factor: Annotated[float | None, "--factor N  The factor of that change, such as 10 for tenfold."],
) -> None:
    """Say what was in the vial of a run, if the worklist did not: which unit, and how it was prepared."""
    if diluted + concentrated + neat > 1 or (factor is not None and not (diluted or concentrated)):
        raise InputError(
            "Give only one of --diluted, --concentrated and --as-prepared. --factor goes with the first two."
        )
    values = {"change": "diluted" if diluted else "concentrated", "factor": factor}
    changed = api.Preparation.parse(values, "The preparation") if diluted or concentrated else None
    session = signer.unlock()
    entry = api.describe_run(session, case, run, preparation="none" if neat else changed, **details)
    finish(session, entry)


@command("case void", '2026-001 --reason "Opened twice" --as analyst')
def void(case: shared.Case, reason: shared.Reason, signer: Signer) -> None:
    """Void a case that was opened by mistake. Its records stay, and it cannot be reopened."""
    from spectraseal.casework.account.preview import preview
    from spectraseal.casework.cases import kinds, rules

    signing = signer.check(kinds.CaseVoided)
    governance, state = signing.lab.case(case)
    rules.require_voidable(state)
    show_preview(preview(governance, state), "You are voiding")
    session = signing.unlock()
    recorded(session, api.void_case(session, case, reason))


@command("case close", "2026-001 --as analyst")
def close(
    case: shared.Case,
    signer: Signer,
    note: Annotated[OptionalText, "--note TEXT  A note, such as what became of the items."],
) -> None:
    """Close a case whose certificate or report is issued. An amendment reopens it."""
    from spectraseal.casework.cases import kinds, rules

    signing = signer.check(kinds.CaseClosed)
    rules.require_closable(signing.lab.case(case)[1])
    session = signing.unlock()
    recorded(session, api.close_case(session, case, note=note))

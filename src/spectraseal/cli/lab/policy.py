"""`policy` and `override`."""

from typing import Annotated

import typer

from spectraseal import api
from spectraseal.cli.options.session import (
    CaseArgument,
    LabOption,
    PersonOption,
    ReasonOption,
    open_lab,
    open_session,
    recorded,
)
from spectraseal.cli.proof.cautions import show_cautions
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, group, next_step, say, table
from spectraseal.errors import InputError

app = group()
policy_app = group("Make cautions into refusals, and require the review code.", "policy show")
app.add_typer(policy_app, name="policy")


@policy_app.command(
    "set",
    epilog=example(
        'policy set --reason "SOP-01" --as qm',
        'policy set --refuse run-reused,withdrawn --no-review-code --reason "First step" --as qm',
    ),
)
def set_policy(
    reason: ReasonOption,
    refuse: Annotated[
        list[str] | None,
        typer.Option(metavar="CODE", help="Only these cautions. Repeatable. Left out: as for a sequence."),
    ] = None,
    refuse_none: Annotated[bool, typer.Option("--refuse-none", help="Let every caution only warn.")] = False,
    review_code: Annotated[bool, typer.Option(help="An approval must cite the review code.")] = True,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Sign the lab's policy, in place of the one before. A refused case goes on only with a recorded reason."""
    from spectraseal.casework.cautions.steps import known_codes

    if refuse and refuse_none:
        raise InputError("Give --refuse or --refuse-none, not both.")
    codes = () if refuse_none else known_codes(refuse) if refuse else None
    session = open_session(lab, person)
    recorded(session, api.set_policy(session, reason, refuse=codes, review_code=review_code))
    next_step("spectraseal audit --flagged, to see which cases it stops")


@policy_app.command("show", epilog=example("policy show"))
def show(lab: LabOption = None, as_json: JsonFlag = False) -> None:
    """List every caution, and what the lab's policy makes of it."""
    from spectraseal.casework.cautions.catalogue import declared_cautions
    from spectraseal.casework.cautions.policy import lab_policy, strict_policy

    policy = lab_policy(open_lab(lab).governance())
    headlines = {code: declared.headline for code, declared in declared_cautions().items()}
    if as_json:
        emit_json({"refuse": sorted(policy.refuse), "review_code": policy.review_code, "codes": headlines})
        return

    def effect(code: str) -> str:
        return (
            "refuses"
            if policy.refuses(code)
            else "refuses in sequences"
            if strict_policy().refuses(code)
            else "warns"
        )

    table(("Caution", "Effect", "When"), ((code, effect(code), text) for code, text in headlines.items()))
    say(f"An approval must cite the review code {'always' if policy.review_code else 'in sequences only'}.")


@app.command(
    "override",
    epilog=example('override 2026-001 blank-not-before --reason "Run 17 was a solvent wash" --as analyst'),
)
def override(
    case: CaseArgument,
    codes: Annotated[list[str], typer.Argument(metavar="CODE...", help="As `case show` gives them.")],
    reason: ReasonOption,
    lab: LabOption = None,
    person: PersonOption = None,
) -> None:
    """Record why a case may go on despite a caution. Its documents print both the caution and the reason."""
    from spectraseal.casework.cautions.steps import to_override

    show_cautions(to_override(*open_lab(lab).case(case), codes))
    session = open_session(lab, person)
    entry = api.override_caution(session, case, codes, reason)
    recorded(session, entry)
    next_step(f"spectraseal case show {entry.body.case}")

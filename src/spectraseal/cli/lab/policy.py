"""The commands `policy` and `override`."""

from typing import Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, open_lab, recorded
from spectraseal.cli.terminal.cautions import show_cautions
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, next_step, say, table
from spectraseal.errors import InputError


@command(
    "policy set",
    '--reason "SOP-01" --as qm',
    '--refuse run-reused,withdrawn --no-review-code --reason "First step" --as qm',
)
def set_policy(
    reason: shared.Reason,
    signer: Signer,
    refuse: Annotated[
        list[str],
        "--refuse CODE  A caution that stops a case. By default, those that stop a case in a sequence do.",
    ],
    refuse_none: Annotated[bool, "--refuse-none  Let every caution only warn."],
    review_code: Annotated[
        bool, "--review-code/--no-review-code  Whether an approval must cite the review code."
    ] = True,
) -> None:
    """Choose which cautions stop a case. Such a case can go on only with a recorded reason."""
    from spectraseal.casework.cautions.steps import known_codes

    if refuse and refuse_none:
        raise InputError("Give --refuse or --refuse-none, not both.")
    codes = () if refuse_none else known_codes(refuse) if refuse else None
    session = signer.unlock()
    recorded(session, api.set_policy(session, reason, refuse=codes, review_code=review_code))
    next_step("spectraseal audit --flagged, to see which cases it stops")


@command("policy show")
def show(lab: shared.Lab, as_json: shared.Json) -> None:
    """List every caution, and whether it stops a case under the lab's policy."""
    from spectraseal.casework.cautions.catalogue import declared_cautions
    from spectraseal.casework.cautions.policy import lab_policy, strict_policy

    policy = lab_policy(open_lab(lab).governance())
    headlines = {code: declared.headline for code, declared in declared_cautions().items()}
    if as_json:
        emit_json({"refuse": sorted(policy.refuse), "review_code": policy.review_code, "codes": headlines})
        return

    def effect(code: str) -> str:
        if policy.refuses(code):
            return "stops the case"
        return "stops a case in a sequence" if strict_policy().refuses(code) else "warns"

    table(
        ("Caution", "Effect", "What it means"),
        ((code, effect(code), text) for code, text in headlines.items()),
    )
    say(
        f"{'Every approval' if policy.review_code else 'An approval in a sequence'} must give the review code."
    )


@command("override", '2026-001 blank-not-before --reason "Run 17 was a solvent wash" --as analyst')
def override(
    case: shared.Case,
    codes: Annotated[list[str], "CODE...  The cautions' codes, as `case show` prints them."],
    reason: shared.Reason,
    signer: Signer,
) -> None:
    """Record why a case may go on despite a caution. Its documents print both the caution and the reason."""
    from spectraseal.casework.cautions.steps import to_override

    show_cautions(to_override(*open_lab(signer.lab).case(case), codes))
    session = signer.unlock()
    entry = api.override_caution(session, case, codes, reason)
    recorded(session, entry)
    next_step(f"spectraseal case show {entry.body.case}")

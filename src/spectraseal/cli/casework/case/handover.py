"""`case take-over`, and the list of a person's unfinished cases."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import next_step, say, table
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.casework.sequences.assigning import Unfinished


def show_unfinished(cases: "Sequence[Unfinished]") -> None:
    from spectraseal.casework.cases.waiting import WAITING

    table(
        ("Case", "Analyst", "Sequence", "Waiting for"),
        ((case.case, case.analyst, case.sequence, WAITING[case.waiting_for][0]) for case in cases),
    )


@command(
    "case take-over",
    '--from leaver --reason "Left the lab" --as analyst',
    '2026-001 2026-002 --reason "A colleague is on leave" --as analyst',
)
def take_over(
    reason: shared.Reason,
    signer: Signer,
    cases: Annotated[list[str], "[CASE]...  The cases to take over."],
    colleague: Annotated[str | None, "--from ID  Take over all of this person's unfinished cases."],
) -> None:
    """Take over a colleague's unfinished cases.

    A certificate states the opinion of whoever signed the case. So a signed case that has no certificate yet is
    reopened, for you to sign and for a reviewer to approve again.
    """
    from spectraseal.casework.cases.waiting import next_command
    from spectraseal.casework.sequences import assigning
    from spectraseal.casework.sequences.kinds import CaseAssigned

    if bool(cases) == bool(colleague):
        raise InputError("Either name the cases to take over, or name a colleague with --from.")
    signing = signer.check(CaseAssigned)
    unfinished = {case.case: case for case in assigning.unfinished_cases(signing.lab)}
    if colleague:
        signing.lab.governance().person(colleague)
        cases = [name for name, case in unfinished.items() if case.analyst == colleague]
    if not cases:
        raise RefusedError(f"'{colleague}' has no unfinished case.")
    states = {state.id: state for _, state in map(signing.lab.case, cases)}
    for state in states.values():
        assigning.require_open_to_take_over(state, signing.person)
    say(f"You are taking over {count(len(states), 'case')}:")
    show_unfinished([unfinished[name] for name in states])
    if reopened := [name for name, state in states.items() if assigning.must_sign_again(state)]:
        say(
            f"These will be reopened, for you to sign and a reviewer to approve again: {', '.join(reopened)}."
        )
    session = signing.unlock()
    recorded(session, *api.take_over(session, states, reason))
    commands = []
    for name in states:
        governance, state = signing.lab.case(name)
        sequence = unfinished[name].sequence if state.status == "open" else None
        commands.append(
            f"spectraseal sequence conclude {sequence}" if sequence else next_command(state, governance)
        )
    for line in dict.fromkeys(filter(None, commands)):
        next_step(line)

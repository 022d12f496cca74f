"""Which sequence a signer means when they name none."""

import sys
from collections import defaultdict
from typing import TYPE_CHECKING, Annotated, Literal

from spectraseal.cli.options.session import Signing, ask
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.output import one_line, warn
from spectraseal.errors import InputError
from spectraseal.methods.wording import count

if TYPE_CHECKING:
    from spectraseal.casework.sequences.assigning import Unfinished

OwnSequenceArgument = Annotated[
    str | None, "[SEQUENCE]  The sequence's id. By default it is the sequence that is waiting for you."
]
Status = Literal["open", "signed", "approved"]  # the cases to conclude, to review and to issue

_RECENT = 50  # how many of the newest sequences to search for the signer's own: a few weeks of a busy lab


def chosen_sequence(signing: Signing, status: Status) -> str | None:
    """Find the sequence in which the signer has cases of this status. None means the sequence entered last.

    Where there is a choice, a terminal asks. A script gets the newest, with a warning that names the others.
    """
    from spectraseal.casework.sequences.assigning import unfinished_cases
    from spectraseal.casework.sequences.results import list_sequences

    waiting: dict[str, list[Unfinished]] = defaultdict(list)
    for case in unfinished_cases(signing.lab):
        if case.sequence and case.status == status:
            waiting[case.sequence].append(case)
    is_review = status == "signed"  # a reviewer's work is everyone else's cases
    own = [
        name
        for name, cases in waiting.items()
        if any((case.analyst == signing.person) != is_review for case in cases)
    ]
    if len(own) == 1:
        return own[0]
    offered = own or (list(waiting) if status == "open" else [])
    if not offered:
        return None
    if is_terminal(sys.stdin):
        say_first = "Several sequences are waiting for you." if own else "No sequence of yours is waiting."
        return _asked(say_first, {name: waiting[name] for name in offered})
    rows = list_sequences(signing.lab, _RECENT)
    if own:
        newest = next((str(row["sequence"]) for row in rows if row["sequence"] in own), own[-1])
        others = ", ".join(name for name in own if name != newest)
        warn(f"This is the sequence {newest}. To work on another that is waiting ({others}), give its id.")
        return newest
    # Someone who enters sequences must never slip into a colleague's by running the command once too often.
    if entered := next((str(row["sequence"]) for row in rows if row["by"] == signing.person), None):
        return entered
    warn("No sequence of yours is waiting, so this is the sequence that was entered last.")
    return None


def _asked(heading: str, waiting: "dict[str, list[Unfinished]]") -> str:
    numbered = {str(number): name for number, name in enumerate(waiting, 1)}
    print(heading, file=sys.stderr)
    for number, name in numbered.items():
        analysts = ", ".join(dict.fromkeys(case.analyst for case in waiting[name]))
        print(
            one_line(f"  {number}. {name}: {count(len(waiting[name]), 'case')} of {analysts}"),
            file=sys.stderr,
        )
    while (answer := ask("Type the number of the sequence to work on, or none").strip()).lower() != "none":
        if answer in waiting or answer in numbered:
            return answer if answer in waiting else numbered[answer]
        warn(f"'{answer}' is not in the list.")
    raise InputError("Cancelled. Nothing was signed.")

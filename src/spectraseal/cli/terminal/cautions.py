"""How every command shows cautions."""

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from spectraseal.cli.terminal.output import one_line, warn

if TYPE_CHECKING:
    from spectraseal.api import Caution, Entry, Lab
    from spectraseal.casework.records.body import Body


def caution_line(caution: "Caution", case_id: str = "") -> str:
    """Word a caution for the lab's own terminal. Unlike a document, the terminal may name another case."""
    where = f", case {case_id}" if case_id else ""
    return one_line(f"Caution ({caution.code}{where}): {caution.text} {caution.inside}".rstrip())


def show_cautions(cautions: Iterable["Caution"], case_id: str = "") -> None:
    for caution in cautions:
        print(caution_line(caution, case_id), file=sys.stderr)


def show_raised(lab: "Lab", entries: Sequence["Entry[Body]"]) -> None:
    """Show the cautions that these new records raised."""
    from spectraseal.casework.cautions.steps import raised_by

    raised = raised_by(lab, entries)
    for case_id, cautions in raised.items():
        show_cautions(cautions, case_id if len(raised) > 1 else "")


def warn_of_copy(lab: "Lab") -> None:
    """Warn someone who is about to sign in a backup, before their passphrase is asked for."""
    from spectraseal.casework.cautions.steps import copy_warning

    if text := copy_warning(lab):
        warn(text)

"""`spectraseal` with no arguments, in a lab."""

import os
from pathlib import Path

from spectraseal.cli.options.session import open_lab, setting_lab
from spectraseal.cli.terminal.output import next_step, one_line, say


def lab_at_hand() -> str | None:
    """Find the lab that SPECTRASEAL_LAB names, or else a lab in the current folder or in its folder `lab`."""
    from spectraseal.ledger.location import DATABASE_FILE

    nearby = (str(folder) for folder in (Path(), Path("lab")) if (folder / DATABASE_FILE).is_file())
    return os.environ.get("SPECTRASEAL_LAB") or next(nearby, None)


def show_overview(location: str) -> None:
    from spectraseal.operations.start.overview import waiting_tasks

    lab = open_lab(location)
    tasks = waiting_tasks(lab, os.environ.get("SPECTRASEAL_USER"))
    say(one_line(lab.governance().profile.name))
    if not os.environ.get("SPECTRASEAL_LAB"):
        say(f"First name this lab for the commands below: {setting_lab(Path(location).resolve())}")
    for task in tasks:
        say(f"\n{one_line(task.text)}")
        next_step(one_line(task.command))
    if not tasks:
        say("\nNothing is waiting.")
        next_step("spectraseal sequence enter FOLDER --worklist FILE --as ANALYST")
    say("\nFor the list of commands: spectraseal --help")

"""`setup`: from nothing to a lab that is ready for its first sequence."""

import sys
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import Signer, lab_location, who_signs
from spectraseal.cli.start.setup.questions import FileAnswers, KeyboardAnswers
from spectraseal.cli.terminal.console import is_terminal
from spectraseal.cli.terminal.declaring import command
from spectraseal.errors import InputError


@command("setup", "--lab lab", "--lab lab --answers lab.ini")
def setup(
    signer: Signer,
    answers_file: Annotated[
        Path | None, "--answers FILE.ini  Take the answers from this file, and ask no questions."
    ],
    encoding: shared.Encoding,
    simulated: shared.Simulated,
) -> None:
    """Set up a lab's details, people, instrument, standards and scheme, and approve its first method.

    Have ready a spreadsheet of your standards, your spectral library, and a sequence with blanks. Each answer is
    checked when you give it, and nothing is signed until you agree to a summary. If you stop after that, run the
    command again to carry on.
    """
    from spectraseal.cli.start.setup import steps
    from spectraseal.cli.start.setup.interview import interview
    from spectraseal.operations.start.setup.reached import Reached, holds_lab, reached_by

    location = lab_location(signer.lab)
    if answers_file is None and not is_terminal(sys.stdin):
        raise InputError("There is no terminal to ask at. Give the answers with --answers FILE.ini.")
    signing = who_signs(location, signer.person) if holds_lab(location) else None
    reached = reached_by(signing.lab) if signing else Reached()
    if signing and signing.person not in reached.holders("manager"):
        raise InputError(f"Setting up is a manager's work, and '{signing.person}' is not a manager.")
    reading = api.ReadOptions(encoding=encoding)
    answers = FileAnswers(answers_file, reading) if answers_file else KeyboardAnswers(reading)
    ask = partial(interview, answers, reached, signing.person if signing else None)
    show = partial(steps.show_plan, answers=answers, reached=reached)
    if isinstance(answers, KeyboardAnswers):
        try:
            plan = answers.until_agreed(ask, show)
        except typer.Abort:
            raise InputError("Stopped. Nothing was signed.") from None
    else:
        plan = ask()
        show(plan)
    session = signing.unlock() if signing else steps.found_lab(location, plan)
    try:
        steps.sign_plan(session, location, plan, simulated)
    except InputError as error:
        raise InputError(
            f"{error}\nThe earlier steps are signed. To carry on: spectraseal setup --as {session.person}"
        ) from None
    steps.say_what_follows(session, plan)

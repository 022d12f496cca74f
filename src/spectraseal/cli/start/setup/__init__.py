"""`setup`: from nothing to a lab that is ready for its first sequence."""

from pathlib import Path
from typing import Annotated

from spectraseal.cli.options.session import Signer, lab_location
from spectraseal.cli.start.setup.questions import Questions
from spectraseal.cli.start.setup.steps import set_up
from spectraseal.cli.terminal.output import example, group, next_step, say
from spectraseal.cli.terminal.usage import option

app = group()


@app.command("setup", epilog=example("setup --lab lab", "setup --lab lab --answers lab.ini"))
def setup(
    signer: Signer,
    answers: Annotated[Path | None, option("FILE.ini", "Take the answers from a file, and ask none.")] = None,
    simulated: Annotated[
        bool, option("--simulated", "The validation's runs are simulated; no real case quotes it.")
    ] = False,
) -> None:
    """Ask for the lab, its people, instrument, standards and scheme; then validate and approve a method.

    Each step is signed as it is done. Run it again to carry on after a stop. It turns the strict policy on.
    """
    analyst = set_up(lab_location(signer.lab), signer.person, Questions(answers), simulated)
    say("\nThe lab is ready.")
    next_step(f"spectraseal sequence enter FOLDER --worklist FILE --as {analyst}")

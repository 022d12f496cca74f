"""`library`."""

from typing import Annotated

from spectraseal import api
from spectraseal.cli.lab.approvals import NameArgument, add_approval, add_upkeep, file_details
from spectraseal.cli.lab.library import evaluate as library_evaluate
from spectraseal.cli.options.intake import warn_of_intake
from spectraseal.cli.options.reading import Reading
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.output import example, group, next_step
from spectraseal.cli.terminal.usage import argument, option

app = group()
library_app = group("Register, approve and evaluate spectral libraries.", "library list")
app.add_typer(library_app, name="library")


@library_app.command("add", epilog=example("library add drugs library.msp --as qm"))
def add(
    name: NameArgument,
    file: Annotated[str, argument("FILE", "The library, such as an MSP file.")],
    reading: Reading,
    signer: Signer,
    description: Annotated[str, option("Who publishes the library, and its edition.")] = "",
) -> None:
    """Store a library under its hash, and index it."""
    intake = api.Intake(reading.options, api.Extraction())
    session = signer.unlock()
    entry = api.add_library(session, name, file, description=description, intake=intake)
    recorded(session, entry)
    warn_of_intake(intake)
    next_step(f"spectraseal library approve {entry.body.title} --as MANAGER")


add_approval(library_app, "library", "library", "drugs", "spectraseal case search CASE --library {}")
add_upkeep(library_app, "library", "library", "drugs", file_details)
library_app.command("evaluate", epilog=library_evaluate.EXAMPLE)(library_evaluate.evaluate)

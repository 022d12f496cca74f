"""`library`: add and approve spectral libraries."""

from typing import Annotated

from spectraseal import api
from spectraseal.cli.lab.approvals import NameArgument, declare_approval, declare_upkeep, file_details
from spectraseal.cli.options.reading import Reading, warn_of_intake
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import OptionalText, command
from spectraseal.cli.terminal.output import next_step


@command("library add", "drugs library.msp --as qm")
def add(
    name: NameArgument,
    file: Annotated[str, "FILE  The library, such as an MSP file."],
    reading: Reading,
    signer: Signer,
    description: Annotated[OptionalText, "--description TEXT  Who publishes the library, and its edition."],
) -> None:
    """Store a library under its hash, and index it."""
    intake = api.Intake(reading.options, api.Extraction())
    session = signer.unlock()
    entry = api.add_library(session, name, file, description=description, intake=intake)
    recorded(session, entry)
    warn_of_intake(intake)
    next_step(f"spectraseal library approve {entry.body.title} --as MANAGER")


declare_approval("library", "library", "drugs", "spectraseal case search CASE --library {}")
declare_upkeep("library", "library", "drugs", file_details)

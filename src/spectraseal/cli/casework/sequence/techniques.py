"""The command `sequence techniques`."""

from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.sequences import wording_from
from spectraseal.cli.options.session import Signer
from spectraseal.cli.terminal.cautions import show_cautions
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import listing, next_step, say
from spectraseal.methods.wording import count


@command("sequence techniques", "ftir.csv --as analyst")
def techniques(
    table: Annotated[
        Path,
        "TABLE  A spreadsheet or CSV file with the columns case, item, technique, result, supports and "
        "file. The worklist will do, with the last of these headed 'technique file'.",
    ],
    signer: Signer,
    column: shared.Column,
) -> None:
    """Record the second techniques of many items, with their files, under one passphrase.

    Under 'supports', list every compound that the technique showed, separated by semicolons, or write 'none'.
    """
    from spectraseal.casework.cases.kinds import TechniqueRecorded
    from spectraseal.casework.cautions.gather import cautions

    signing = signer.check(TechniqueRecorded)
    plan = api.read_technique_table(signing.lab, table, wording=wording_from(column))
    if plan.on_record:
        say(f"Already on record, and so skipped: {count(plan.on_record, 'row')}.")
    listing(
        ("Case", "Item", "Technique", "Result", "Showed", "Files"),
        (
            (
                body.case,
                body.item,
                body.technique,
                body.result,
                ", ".join(body.supports) or ("no compound" if body.no_compound else "NOT STATED"),
                ", ".join(file.name for file in body.files),
            )
            for body in plan.new
        ),
        "Nothing was recorded.",
    )
    if not plan.new:
        return
    api.record_techniques(signing.unlock(), plan)
    say(f"Recorded {count(len(plan.new), 'result')}.")
    for case in dict.fromkeys(body.case for body in plan.new):
        show_cautions(cautions(*signing.lab.case(case)), case)
    next_step("spectraseal sequence conclude")

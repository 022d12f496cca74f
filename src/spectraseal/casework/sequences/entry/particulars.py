"""What a worklist says of its samples beyond their cases: the contents of the vials, and second techniques."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from pathlib import Path

from spectraseal.casework.cases.kinds import RunDescription, TechniqueRecorded
from spectraseal.casework.cases.techniques import is_on_record, technique_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.entry.filing import CaseFiling
from spectraseal.casework.sequences.kinds import ItemRun
from spectraseal.errors import InputError
from spectraseal.formats.tables.worklist.techniques import TechniqueRow


def descriptions(samples: Sequence[Injected], runs: Sequence[ItemRun]) -> list[RunDescription]:
    """A description of the vial of each sample whose row says more than its file does."""
    described = []
    for row, run in zip((sample.row for sample in samples), runs, strict=True):
        if row and (row.unit or row.pooled or row.preparation or row.vial not in ("", run.vial)):
            values = {
                "spectrum": run.spectrum,
                "unit": row.unit,
                "vial": row.vial,
                "pooled": row.pooled,
                "preparation": row.preparation and asdict(row.preparation),
            }
            described.append(RunDescription.parse(values, row.place))
    return described


def techniques(filing: CaseFiling, folder: Path, lab: Governance, intake: Intake) -> list[TechniqueRecorded]:
    """The case's second techniques, each once although every row of an item may repeat it.

    Their files are looked for in `folder`. If a file is missing, the sequence and the result are still recorded.
    """
    bodies: dict[TechniqueRecorded, None] = {}
    for row in (injection.row for injection in filing.injections):
        if row is None or row.technique is None:
            continue
        stated = TechniqueRow(row.place, filing.id, row.item, row.technique)
        try:
            body = technique_of(stated, folder, lab, filing.known, intake)
        except InputError as error:
            bare = replace(stated, technique=replace(row.technique, file=""))
            body = technique_of(bare, folder, lab, filing.known, intake)
            filing.warnings.append(
                f"{error} The result is recorded without its files. To add them before you sign, correct the row "
                "and run: spectraseal sequence techniques WORKLIST"
            )
        bodies[body] = None
    return [body for body in bodies if not is_on_record(body, filing.known)]

"""What a worklist says of its samples beyond their cases: the contents of the vials, and second techniques."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from spectraseal.casework.cases.kinds import RunDescription, TechniqueRecorded
from spectraseal.casework.cases.techniques import is_on_record, technique_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake
from spectraseal.casework.sequences.checks.injected import Injected
from spectraseal.casework.sequences.entry.filing import CaseFiling
from spectraseal.casework.sequences.kinds import ItemRun
from spectraseal.formats.tables.worklist.techniques import TechniqueRow


def descriptions(samples: Sequence[Injected], runs: Sequence[ItemRun]) -> list[RunDescription]:
    """For each sample whose row says more than its file does."""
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
    """Each once, although every row of an item may repeat it. `folder` is the worklist's."""
    bodies = dict.fromkeys(
        technique_of(
            TechniqueRow(row.place, filing.id, row.item, row.technique), folder, lab, filing.known, intake
        )
        for row in (injection.row for injection in filing.injections)
        if row and row.technique
    )
    return [body for body in bodies if not is_on_record(body, filing.known)]

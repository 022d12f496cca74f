"""Read a table of second techniques, under the lab's own headings."""

from pathlib import Path

from spectraseal.casework.cases.techniques import Techniques, plan_techniques
from spectraseal.casework.lab import Lab
from spectraseal.casework.sequences.stored import lab_wording
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist import Wording
from spectraseal.formats.tables.worklist.techniques import read_techniques


def read_technique_table(lab: Lab, table: str | Path, *, wording: Wording | None = None) -> Techniques:
    """Read and check a table of second techniques, and the files that it names. `record_techniques` signs them."""
    path, known = Path(table), lab_wording(lab.governance())
    headings = Wording({**known.columns, **(wording.columns if wording else {})})
    return plan_techniques(lab, read_techniques(RawFile(path.name, read_bytes(path)), headings), path.parent)

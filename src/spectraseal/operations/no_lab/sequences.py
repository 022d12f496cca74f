"""Check a sequence without a lab."""

import sys
from collections.abc import Sequence
from pathlib import Path

from spectraseal.casework.computation import Tools
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.isomers.consulted import Consulted
from spectraseal.casework.records import times
from spectraseal.casework.resources.libraries import unregistered_library
from spectraseal.casework.sequences.checks.bench import Bench
from spectraseal.casework.sequences.checks.checking import check, take_in_hand
from spectraseal.casework.sequences.entry.filing import filings
from spectraseal.casework.sequences.entry.particulars import techniques
from spectraseal.casework.sequences.routine import Routine
from spectraseal.casework.sequences.views import SequenceView, view_of
from spectraseal.formats.tables.worklist import Wording
from spectraseal.garbage import fewer_collections
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, basis_of, choose
from spectraseal.progress import Progress, silent


@fewer_collections()
def check_sequence(
    folder: str | Path,
    worklist: str | Path | None = None,
    settings: Settings | None = None,
    *,
    routine: Routine | None = None,
    library: str | Path | None = None,
    wording: Wording | None = None,
    lims: str | Path | None = None,
    encoding: str | None = None,
    time_zone: str | None = None,
    tunes: Sequence[str | Path] = (),
    tuned: Sequence[str] = (),
    processes: int | None = 1,
    progress: Progress = silent,
) -> SequenceView:
    """Account for every injection, run the checks and search each sample, with no lab and no record.

    By default the method is `tolerance` with the standard retention rule. With no `worklist`, roles and cases
    are guessed from the files. A `library` file gives each finding its look-alikes, and each unknown its candidates.
    `processes` is as for `list_components`.
    `lims` is a table of items to join to the worklist. `time_zone` is the lab's, for times with no UTC offset.
    """
    settings = settings or Settings(deciding=choose("tolerance"), retention=RetentionRule())
    intake = Intake(time_zone=times.zone_named(time_zone).key if time_zone else "")
    reader = Reader(intake.files.__getitem__, size=sys.maxsize)
    routine = routine or Routine()
    consulted = Consulted(unregistered_library(library, intake, reader)) if library else None
    in_hand = take_in_hand(
        folder,
        worklist,
        intake,
        reader,
        wording=wording,
        lims=lims,
        encoding=encoding,
        tunes=tunes,
        tuned=tuned,
        progress=progress,
    )
    # This refuses, before the slow work, what could not be entered.
    for filing in filings(None, in_hand.injections):
        techniques(filing, Path(worklist or folder).parent, Governance(), intake)
        intake.warnings += filing.warnings
    tools = Tools(settings, {}, basis_of(settings), "", routine.unknown_share)
    return view_of(check(in_hand, Bench(tools, routine, reader, library=consulted), progress, processes))

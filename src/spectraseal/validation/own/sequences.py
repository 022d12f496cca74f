"""The standards of a lab's own study, taken from whole sequences as casework takes them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path

from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.records.evidence import Evidence, Group
from spectraseal.casework.resources.replicates import Speller
from spectraseal.casework.sequences.checks.accounting import account
from spectraseal.casework.sequences.checks.checking import take_in_hand
from spectraseal.casework.sequences.checks.injected import Injected, Problems, read_with_role
from spectraseal.casework.sequences.checks.references import peak_time
from spectraseal.casework.sequences.stored import lab_wording
from spectraseal.casework.standards.kinds import folded
from spectraseal.casework.standards.rules import registered
from spectraseal.catalogue.checks import stops_entry
from spectraseal.errors import InputError
from spectraseal.files import read_bytes
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist import read_worklist
from spectraseal.methods.settings import Settings
from spectraseal.progress import Progress

Folder = str | Path | tuple[str | Path, str | Path]  # alone, or with its worklist


def groups_of_sequences(
    sequences: Sequence[Folder],
    lab: Governance,
    settings: Settings,
    intake: Intake,
    reader: Reader,
    progress: Progress,
) -> tuple[Group, ...]:
    """Every run of a standard or control that passed its checks, grouped by compound across all the sequences.

    No run is left out for disagreeing with the other runs of its compound, since that is the error being counted.
    """
    intake.time_zone = lab.profile.time_zone
    runs, spell = defaultdict(list), Speller()
    for sequence in [sequences] if isinstance(sequences, str | Path) else sequences:
        folder, worklist = sequence if isinstance(sequence, tuple) else (sequence, None)
        in_hand = take_in_hand(folder, worklist, intake, reader, wording=lab_wording(lab), progress=progress)
        _account_for(in_hand.injections, folder, intake)
        for name, evidence in _peaks(in_hand.injections, folder, settings, intake, reader, progress):
            known = registered(lab, name)
            runs[known.body.compound if known else spell("compound", name)].append(evidence)
    return tuple(Group.parse({"name": name, "spectra": spectra}, name) for name, spectra in runs.items())


def runs_by_compound(worklist: Path) -> list[int]:
    """How many runs of each compound a study would take from a sequence, by its worklist alone."""
    rows = read_worklist(RawFile(worklist.name, read_bytes(worklist))).rows
    used = (
        row for row in rows if row.role == "standard" or (row.role == "control" and len(row.compounds) == 1)
    )
    if not (runs := Counter(folded(name) for row in used for name in row.compounds)):
        raise InputError(f"{worklist}: has no run of a standard. Give each one's role and compound.")
    return list(runs.values())


def _account_for(injections: Sequence[Injected], folder: str | Path, intake: Intake) -> None:
    account(injections, problems := Problems())
    found = [(problem.code, f"{Path(folder, problem.file)}: {problem.text}") for problem in problems.listed()]
    if stopping := [text for code, text in found if stops_entry(code)]:
        more = f" There are {len(stopping) - 1} more: see spectraseal sequence check." * (len(stopping) > 1)
        raise InputError(stopping[0] + more)
    intake.warnings += (text for _, text in found)
    for injection in injections:
        if injection.role == "set-aside" or (injection.faults and injection.role in ("standard", "control")):
            intake.warnings.append(f"{Path(folder, injection.name)} is left out of the study.")


def _peaks(
    injections: Sequence[Injected],
    folder: str | Path,
    settings: Settings,
    intake: Intake,
    reader: Reader,
    progress: Progress,
) -> Iterator[tuple[str, Evidence]]:
    blanks = [blank for blank in read_with_role(injections, "blank") if not blank.faults]
    standards = [
        injection for injection in read_with_role(injections, "standard", "control") if not injection.faults
    ]
    if not standards:
        raise InputError(
            f"{folder}: has no run of a standard. Give a worklist with each one's role and compound."
        )
    for done, injection in enumerate(standards, 1):
        assert injection.row is not None and injection.source is not None and injection.evidence is not None
        times = injection.row.times or (None,)
        if len(times) < len(injection.row.compounds):
            intake.warnings.append(
                f"{Path(folder, injection.name)} is left out of the study: it is a mixed control."
            )
            continue
        for name, time in zip(injection.row.compounds, times, strict=True):
            try:
                time = time or peak_time(injection, blanks, settings)
                if intake.extraction.scans == "fit":
                    yield name, reader.peak(injection.evidence, time)
                else:
                    yield name, intake.read([f"{injection.path}@{time}"])[0]
            except InputError as error:
                raise InputError(f"{Path(folder, injection.name)}, {name}: {error}") from None
        progress("Finding the standards' peaks", done, len(standards))

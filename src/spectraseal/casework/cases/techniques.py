"""Record second techniques, such as FTIR, for one item or from a table, each with its files."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from spectraseal.arguments import as_list
from spectraseal.casework.cases.kinds import TechniqueRecorded
from spectraseal.casework.cases.rules import require_open
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cases.supplements import require_unsettled
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Intake
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.records.body import Entry, StoredFile
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import InputError, RefusedError
from spectraseal.files import read_bytes
from spectraseal.formats.tables.worklist.techniques import TechniqueRow
from spectraseal.methods.isomers.names import key_of


def record_technique(
    session: Session,
    case_id: str,
    technique: str,
    result: str,
    *,
    item: str | None = None,
    reference: str = "",
    supports: Sequence[str] = (),
    no_compound: bool = False,
    files: Sequence[str | Path] = (),
) -> Entry[TechniqueRecorded]:
    """Record the result of a second technique, such as FTIR, as the analyst states it.

    `supports` names every compound that the technique showed, and a conclusion counts the technique for those alone.
    `no_compound` states that it showed no particular compound. With neither, the case gets a caution, since the
    software does not read `result`. `files` are kept with the case, and go into its bundle.
    """
    lab, case = session.case(case_id, TechniqueRecorded)
    intake = Intake()
    body = TechniqueRecorded.of(
        case=case.id,
        item=case.choose_item(item),
        technique=technique,
        result=result,
        reference=reference,
        supports=_as_the_lab_spells(as_list(supports), lab, case),
        no_compound=no_compound,
        files=tuple(_keep(Path(path), intake) for path in as_list(files)),
    )
    return session.append(body, intake.files)


def _keep(path: Path, intake: Intake) -> StoredFile:
    if not (data := read_bytes(path)):
        raise InputError(f"{path} is empty, so it cannot be a technique's data.")
    return intake.keep(path.name, data)


def _as_the_lab_spells(names: Iterable[str], lab: Governance, case: Case | None) -> tuple[str, ...]:
    """Each name as the lab's standard spells it, so that a salt or a synonym is not taken for another compound."""
    spelling = {
        key_of(name): entry.body.compound
        for entry in lab.all(StandardRegistered)
        for name in (entry.body.compound, *entry.body.synonyms)
    }
    searched = (spectrum.standard or "" for spectrum in (case.active("reference") if case else ()))
    spelling |= {key_of(name): name for name in searched}
    return tuple(dict.fromkeys(spelling.get(key_of(name), name.strip()) for name in names))


def technique_of(
    row: TechniqueRow, folder: Path, lab: Governance, case: Case | None, intake: Intake
) -> TechniqueRecorded:
    """The record for a row of a table in `folder`. `case` is None if the case is about to be opened."""
    stated = row.technique
    try:
        values = {
            "case": case.id if case else row.case,
            "item": row.item,
            "technique": stated.name,
            "result": stated.result,
            "supports": _as_the_lab_spells(stated.supports, lab, case),
            "no_compound": stated.no_compound,
            "files": [_keep(path, intake) for path in stated.paths(folder)],
        }
    except InputError as error:
        raise InputError(f"{row.place}: {error}") from None
    return TechniqueRecorded.parse(values, row.place)


def is_on_record(body: TechniqueRecorded, case: Case | None) -> bool:
    return case is not None and any(entry.body == body for entry in case.all(TechniqueRecorded))


@dataclass
class Techniques:
    """What `record_techniques` would sign."""

    new: list[TechniqueRecorded] = field(default_factory=list)
    on_record: int = 0  # rows that their cases already have
    intake: Intake = field(default_factory=Intake)


def plan_techniques(lab: Lab, rows: Sequence[TechniqueRow], folder: Path) -> Techniques:
    """The records that a table of techniques calls for. Its files are looked for in `folder`."""
    plan = Techniques()
    for row in rows:
        try:
            governance, case = lab.case(row.case)
            item = case.choose_item(row.item or None)
            chosen = TechniqueRow(row.place, case.id, item, row.technique)
            body = technique_of(chosen, folder, governance, case, plan.intake)
            if is_on_record(body, case):
                plan.on_record += 1
            elif body not in plan.new:
                require_open(case)
                require_unsettled(case, item)
                plan.new.append(body)
        except RefusedError as error:
            raise RefusedError(f"Nothing was recorded. {row.place}: {error}") from None
    return plan


def record_techniques(session: Session, plan: Techniques) -> list[Entry[TechniqueRecorded]]:
    """Sign the rows from `read_technique_table`: all of them, or none."""
    with session.batch() as batch:
        return [batch.append(body, plan.intake.files) for body in plan.new]

"""Weights that an earlier release read wrongly from a worklist. Nothing is recorded here.

Release 2 ignored number formats, unit columns and remarks in headings, so a cell that showed 512 mg could be signed
as 512 g. Each sequence keeps its worklist, which is read again as today's release would read it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import POWER_OF_TEN, USUAL_COVERAGE_FACTOR, ItemMeasured, Weight
from spectraseal.casework.conclusions.steps import weight_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import Entry
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.sequences.stored import Stored, lab_wording, stored_sequence
from spectraseal.errors import InputError
from spectraseal.formats.document import RawFile
from spectraseal.formats.tables.worklist.rereading import Reread, reread_weights
from spectraseal.version import ENGINE


@dataclass(frozen=True)
class MisreadWeight:
    entry: Entry[ItemMeasured]
    today: Weight | None  # None where today's release would refuse the row
    reason: str


def misread_weights(lab: Lab, governance: Governance, case: Case) -> Iterator[MisreadWeight]:
    for injections in case.all(InjectionsRecorded):
        weighed = [entry for entry in case.all(ItemMeasured) if entry.body.weight]
        if not weighed or governance.engine_at(injections.record.seq) == ENGINE:
            continue
        sequence = stored_sequence(lab, injections.body.sequence)
        # A sequence is entered in one transaction, so the weights between these two records are from its worklist.
        first, last = sequence.entered.record.seq, sequence.filed.record.seq
        if entered := [entry for entry in weighed if first < entry.record.seq < last]:
            yield from _held_against(entered, _worklist_rows(lab, governance, sequence), sequence)


def _worklist_rows(lab: Lab, governance: Governance, sequence: Stored) -> list[Reread] | str:
    """The rows of a sequence's stored worklist, or the reason that it cannot be read."""
    wording = lab_wording(governance, before=sequence.filed.record.seq)
    stored = sequence.filed.body.worklist
    try:
        return list(reread_weights(RawFile(stored.name, lab.file(stored.sha256)), wording))
    except InputError as error:
        return str(error)


def _held_against(
    entries: list[Entry[ItemMeasured]], rows: list[Reread] | str, sequence: Stored
) -> Iterator[MisreadWeight]:
    worklist = f"the worklist of the sequence {sequence.id}"
    for entry in entries:
        body = entry.body
        assert body.weight is not None
        if isinstance(rows, str):
            yield MisreadWeight(
                entry, None, f"Check this weight by eye, since {worklist} is now refused. {rows}"
            )
            continue
        own = [row for row in rows if (row.case.lower(), row.item) == (body.case.lower(), body.item)]
        try:
            today = _weight_in(own)
        except InputError as error:
            yield MisreadWeight(entry, None, f"Today's release would refuse it in {worklist}. {error}")
            continue
        if today != body.weight:
            same = (
                "The amount is the same, with other digits"
                if _amount(today) == _amount(body.weight)
                else "The amount differs"
            )
            yield MisreadWeight(entry, today, f"{same}: {own[0].place}, in {worklist}, states {today}.")


def _weight_in(rows: list[Reread]) -> Weight:
    """An item's weight and its uncertainty may be on different rows."""
    for row in rows:
        if row.refusal:
            raise InputError(row.refusal)
    value = next((row.weight for row in rows if row.weight), "")
    spread = next((row for row in rows if row.uncertainty), None)
    if not (value and spread):
        raise InputError("It gives this item no net weight with an uncertainty.")
    return weight_of(value, spread.uncertainty, spread.coverage_factor or USUAL_COVERAGE_FACTOR)


def _amount(weight: Weight) -> tuple[Decimal, Decimal, float]:
    return weight.grams, Decimal(weight.uncertainty).scaleb(POWER_OF_TEN[weight.unit]), weight.coverage_factor

"""Second techniques that may not agree with GC-MS. Pure.

The software does not read the analyst's description of a result. It goes by the compounds that the analyst says
the technique showed, and warns if the analyst has not said.
"""

from collections.abc import Iterator
from typing import NamedTuple

from spectraseal.casework.cases.findings import findings
from spectraseal.casework.cases.kinds import TechniqueRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, declare_caution
from spectraseal.casework.cautions.caution import sentence
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Entry
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.catalogue.entry import Effect
from spectraseal.methods.isomers.names import key_of


class _Compared(NamedTuple):
    """One technique's record, beside what GC-MS detected in its item."""

    entry: Entry[TechniqueRecorded]
    found: list[str]  # detected, or matched by a peak on which the analyst may give a judgement
    others: list[str]  # what the technique showed, and GC-MS did not
    contradicts: bool  # it showed none of `found`, but another of the lab's standards

    def cause(self, text: str) -> Cause:
        seq = self.entry.record.seq
        return Cause(about=f"{seq} {','.join(self.found)}", text=text, records=(seq,))

    @property
    def difference(self) -> str:
        body = self.entry.body
        found = f"indicated {', '.join(self.found)}" if self.found else "did not confirm that"
        return f"For item {body.item}, {body.technique} showed {', '.join(self.others)}, but GC-MS {found}."


def _compared(lab: Governance, case: Case) -> Iterator[_Compared]:
    for entry in case.techniques():
        if not (of_item := findings(case, entry.body.item)):
            continue
        found = [
            finding.standard
            for finding in of_item
            if finding.result == "detected"
            or (finding.result == "inconclusive" and finding.comparison and not finding.holds)
        ]
        keys, shown = set(map(key_of, found)), {key_of(name): name for name in entry.body.supports}
        standards = {key_of(finding.standard) for finding in of_item}
        standards |= {key_of(standard.body.compound) for standard in lab.all(StandardRegistered)}
        contradicts = bool(found) and keys.isdisjoint(shown) and not standards.isdisjoint(shown)
        yield _Compared(entry, found, [name for key, name in shown.items() if key not in keys], contradicts)


@declare_caution(
    "technique-disagrees",
    Effect.STOPS_CASE,
    rank=52,
    headline="A second technique disagrees with GC-MS.",
    detail="The technique showed a compound of which the lab has a standard, and none of those that GC-MS found "
    "in the item.",
    remedy="Check that both results are of this item. Give what you find as the reason for an override.",
)
def disagreeing_techniques(lab: Governance, case: Case) -> Iterator[Cause]:
    return (compared.cause(compared.difference) for compared in _compared(lab, case) if compared.contradicts)


@declare_caution(
    "technique-other",
    Effect.WARNS,
    rank=82,
    headline="A second technique showed another compound.",
    detail="The technique showed a compound that GC-MS did not detect in the item, or did not search for.",
    remedy="The signer and the reviewer judge whether both results can be true, as they can for a drug in a "
    "diluent.",
)
def other_compounds(lab: Governance, case: Case) -> Iterator[Cause]:
    for compared in _compared(lab, case):
        if compared.others and not compared.contradicts:
            yield compared.cause(compared.difference)


@declare_caution(
    "technique-unstated",
    Effect.WARNS,
    rank=84,
    headline="A second technique may not agree with GC-MS.",
    detail="GC-MS detected a compound in the item, and the analyst has not stated which compounds the technique "
    "showed.",
    remedy="Record the same result again, with --supports COMPOUND for each compound that it showed, or with "
    "--no-compound.",
)
def unstated_techniques(lab: Governance, case: Case) -> Iterator[Cause]:
    for compared in _compared(lab, case):
        body = compared.entry.body
        if compared.found and not body.is_stated:
            yield compared.cause(
                f"For item {body.item}, GC-MS indicated {', '.join(compared.found)}. The analyst did not state "
                f"whether {body.technique} agrees. Its result is recorded as: {sentence(body.result)}"
            )

"""What was in the vial of each of an item's runs: which unit, and how it was prepared. Pure.

A unit is one tablet, bag or paper. Runs of one solution must agree. Runs of two units may differ, and so may a weak
solution and the same solution after it was concentrated.
"""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

from spectraseal.casework.cases.kinds import Preparation, RunDescription
from spectraseal.casework.cases.state import Case
from spectraseal.casework.sequences.kinds import InjectionsRecorded


@dataclass(frozen=True)
class Portion:
    sequence: str  # empty for a run that was added by itself
    vial: str  # its label or its place in the tray. If neither is known, the run counts as a vial of its own
    unit: str = ""  # such as "unit B" or "vial 12". Empty if the run cannot be counted as a unit of its own
    is_own_unit: bool = False  # False if this may be a second vial of a unit that is already counted
    pooled: bool = False
    preparation: Preparation | None = None

    def is_other_unit_than(self, other: "Portion") -> bool:
        return self.is_own_unit and other.is_own_unit and self.unit != other.unit

    def is_stronger_than(self, other: "Portion") -> bool:
        return self.strength > other.strength

    @property
    def strength(self) -> float:
        """The concentration relative to the first solution. With no stated factor, only its direction is right."""
        if self.preparation is None:
            return 1.0
        factor = self.preparation.factor or _UNSTATED_FACTOR
        return factor if self.preparation.change == "concentrated" else 1 / factor


Portions = Mapping[str, Portion]  # by the id of a questioned spectrum

_UNSTATED_FACTOR = 1.001  # ranks a change with no stated factor below any change that has one


def portions(case: Case, item: str) -> Portions:
    """What was in the vial of each of the item's questioned spectra that is not rejected."""
    entered = {
        run.spectrum: (entry.body.sequence, run.vial)
        for entry in case.all(InjectionsRecorded)
        for run in entry.body.runs
    }
    first_of_file: dict[str, str] = {}
    of_runs = {}
    for spectrum in (spectrum for spectrum in case.active("questioned") if spectrum.item == item):
        sequence, place = entered.get(spectrum.id, ("", spectrum.vial))
        described = case.described.get(spectrum.id) or RunDescription(spectrum=spectrum.id)
        run = first_of_file.setdefault(spectrum.evidence.files[0].sha256, spectrum.id)
        label = described.vial or place
        of_runs[spectrum.id] = _as_stated(sequence, f"vial {label}" if label else f"run {run}", described)
    stated = _one_content_for_each_vial(of_runs)
    if any(portion.unit and not portion.pooled for portion in stated.values()):
        return stated
    measured = case.measured[item].body.units if item in case.measured else None
    return _by_vial(stated, measured.tested if measured else 1)


def _as_stated(sequence: str, vial: str, described: RunDescription) -> Portion:
    name = " ".join(described.unit.split())
    pool = f"the pooled units ({name})" if name else "the pooled units"
    unit = pool if described.pooled else name and f"unit {name}"
    return Portion(sequence, vial, unit, bool(unit), described.pooled, described.preparation)


def _one_content_for_each_vial(stated: Portions) -> Portions:
    """Give every injection of a vial the same unit. Names that differ only in letter case are the same unit."""
    spelt: dict[str, str] = {}
    content: dict[tuple[str, str], Portion] = {}
    for portion in sorted(stated.values(), key=lambda portion: (not portion.pooled, not portion.unit)):
        unit = spelt.setdefault(portion.unit.casefold(), portion.unit)
        content.setdefault((portion.sequence, portion.vial), replace(portion, unit=unit))
    return {
        spectrum: replace(content[portion.sequence, portion.vial], preparation=portion.preparation)
        for spectrum, portion in stated.items()
    }


def _by_vial(stated: Portions, tested: int) -> Portions:
    """Where no run names its unit, count the vials as units.

    Only one sequence's vials are counted, since the same vials may be injected again on another night. The vials
    count as separate units only if there are as many as the units that the analyst says were tested.
    """
    vials = dict.fromkeys(
        (portion.sequence, portion.vial)
        for portion in stated.values()
        if not (portion.pooled or portion.preparation)
    )
    # If every solution was diluted or concentrated, then none of them is a second solution of the same unit.
    vials = vials or dict.fromkeys((p.sequence, p.vial) for p in stated.values() if not p.pooled)
    if not vials:
        return stated
    ((sequence, number),) = Counter(sequence for sequence, _ in vials).most_common(1)
    return {
        spectrum: replace(portion, unit=portion.vial, is_own_unit=number == tested > 1)
        if portion.sequence == sequence and (sequence, portion.vial) in vials
        else portion
        for spectrum, portion in stated.items()
    }

"""What was in the vial of each of an item's runs: which unit, and how it was prepared. Pure.

A unit is one tablet, bag or paper. Runs of one solution must agree. Runs of two units need not, and nor need a
weak solution and the same solution concentrated.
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
    vial: str  # its label or its place in the tray. Where neither is known, the run stands for its vial
    unit: str = ""  # such as "unit B" or "vial 12". Empty if the run cannot be counted as a unit of its own
    is_own_unit: bool = False  # False where the vial may be a second one of another vial's unit
    pooled: bool = False
    preparation: Preparation | None = None

    def is_other_unit_than(self, other: "Portion") -> bool:
        return self.is_own_unit and other.is_own_unit and self.unit != other.unit

    def is_stronger_than(self, other: "Portion") -> bool:
        return self.strength > other.strength

    @property
    def strength(self) -> float:
        """Against the first solution. If no factor was stated, it shows only the direction of the change."""
        if self.preparation is None:
            return 1.0
        factor = self.preparation.factor or _UNSTATED_FACTOR
        return factor if self.preparation.change == "concentrated" else 1 / factor


Portions = Mapping[str, Portion]  # by the id of a questioned spectrum

_UNSTATED_FACTOR = 1.001  # it puts such a solution between the first one and any with a stated factor


def portions(case: Case, item: str) -> Portions:
    """Of the item's questioned spectra that are not rejected."""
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
    """Two injections of one vial are of one unit, whatever each is called. So are "unit a" and "unit A"."""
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
    """Where no run names its unit, count the vials of one sequence, since another night may have the same vials.

    Each vial is a unit of its own only if there are as many vials as the analyst says that units were tested.
    """
    vials = dict.fromkeys(
        (portion.sequence, portion.vial)
        for portion in stated.values()
        if not (portion.pooled or portion.preparation)
    )
    # If every solution was diluted or concentrated, none is a second solution of another's unit.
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

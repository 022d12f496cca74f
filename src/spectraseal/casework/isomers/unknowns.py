"""An item's unknown peaks, and what the analyst concluded of each. Pure."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import UnknownPeak
from spectraseal.errors import InputError, RefusedError
from spectraseal.methods.isomers.names import key_of
from spectraseal.methods.isomers.unknowns import is_same_unknown
from spectraseal.methods.survey.results import ListedComponent

TYPED_WITHIN = 0.05  # minutes between a typed time and the peak that it means


@dataclass(frozen=True)
class Unknown:
    """A large component that no standard, blank or bleed explains, in the item's run where it is largest."""

    item: str
    survey: str  # the record's id, such as W1
    component: ListedComponent
    tentative: str | None = None  # the name that the analyst last gave it

    @property
    def peak(self) -> UnknownPeak:
        return UnknownPeak.of(self.component, self.tentative)


def unknowns(case: Case, item: str, judged: Collection[str] | None = None) -> list[Unknown]:
    """The largest first. A run that failed a quality check shows nothing, so it gives no unknown either.

    Nor is a peak unknown that the analyst judges to be a standard's compound. `judged` names those compounds, and
    by default they are the ones in the item's conclusion.
    """
    if judged is None:
        judged = case.concluded[item].body.judged if item in case.concluded else ()
    in_runs = [
        Unknown(item, entry.body.id, component)
        for entry in case.surveys()
        if entry.body.item == item and not case.holds_on(entry.body.questioned)
        for component in entry.body.result.unknowns
        if not any(
            found.compound in judged and found.component == component.number
            for found in entry.body.result.findings
        )
    ]
    kept: list[Unknown] = []
    for unknown in sorted(in_runs, key=lambda unknown: -unknown.component.area_percent):
        in_other_runs = (other.component for other in kept if other.survey != unknown.survey)
        if not any(is_same_unknown(unknown.component, other) for other in in_other_runs):
            kept.append(unknown)
    earlier = case.concluded[item].body.unknowns if item in case.concluded else ()
    named = {peak.retention_time: peak.tentative for peak in earlier}
    return [replace(unknown, tentative=named.get(unknown.peak.retention_time)) for unknown in kept]


def stated_unknowns(
    case: Case, item: str, tentative: Sequence[str], judged: Collection[str] = ()
) -> tuple[UnknownPeak, ...]:
    """The item's unknowns for its conclusion. Each of `tentative` is NAME or NAME@TIME; @TIME takes a name back."""
    found = unknowns(case, item, judged)
    given: dict[int, str | None] = {}
    for typed in tentative:
        name, place = _meant(typed, found, f"Item {item} of case {case.id}")
        if given.setdefault(place, name) != name:
            raise InputError(
                f"The peak at {found[place].peak.retention_time} min is given two names. Give only one."
            )
    return tuple(
        UnknownPeak.of(unknown.component, given.get(place, unknown.tentative))
        for place, unknown in enumerate(found)
    )


def _meant(typed: str, found: Sequence[Unknown], whose: str) -> tuple[str | None, int]:
    if not found:
        raise RefusedError(f"{whose} has no unknown peak to name. Leave out --tentative.")
    times = [unknown.peak.retention_time for unknown in found]
    listed = f"{', '.join(f'{time:.2f}' for time in times)} min"
    name, at, time = typed.rpartition("@")
    if not at:
        if len(found) > 1 or not typed.strip():
            raise RefusedError(f"{whose} has unknown peaks at {listed}. Say which, as --tentative NAME@TIME.")
        return " ".join(typed.split()), 0
    try:
        gaps = [abs(float(time) - other) for other in times]
    except ValueError:
        raise InputError(
            f"'{typed}': write the time in minutes with a decimal point, as NAME@7.25."
        ) from None
    if not min(gaps) <= TYPED_WITHIN:
        raise RefusedError(f"{whose} has no unknown peak at {time} min, but at {listed}.")
    return " ".join(name.split()) or None, gaps.index(min(gaps))


def why_not_stated(
    stated: Sequence[UnknownPeak], case: Case, item: str, sought: Sequence[str], judged: Collection[str] = ()
) -> str | None:
    """Why a conclusion's unknown peaks do not follow from the records."""
    found = [unknown.peak for unknown in unknowns(case, item, judged)]
    if [(peak.retention_time, peak.share) for peak in stated] != [(p.retention_time, p.share) for p in found]:
        return "A conclusion must state every unknown peak of its item. If the case changed, run it again."
    standards = {key_of(name): name for name in sought}
    for peak in stated:
        if peak.tentative and (standard := standards.get(key_of(peak.tentative))):
            return (
                f"The peak at {peak.retention_time:.2f} min did not match the lab's standard of {standard}, so it "
                "cannot be given that name, even tentatively. "
                f"To take an earlier name back: --tentative @{peak.retention_time}"
            )
    return None

"""A run that was used twice, in ways that contradict each other. Pure."""

from collections.abc import Iterable, Iterator

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, Scope, declare_caution
from spectraseal.casework.cautions.uses.elsewhere import Sighting
from spectraseal.casework.governance import Governance
from spectraseal.catalogue.entry import Effect

_AS = {
    "questioned": "the evidence in another case",
    "reference": "a reference standard",
    "blank": "a blank",
    "held": "another case's sample, which failed a check of its sequence",
}


def grouped(sightings: Iterable[Sighting], case: Case) -> Iterator[tuple[list[str], list[Sighting]]]:
    """The ids of replicates that were seen in one other role, with a sighting for each place."""
    groups: dict[object, list[Sighting]] = {}
    for sighting in sightings:
        spectrum = case.spectra[sighting.spectrum]
        groups.setdefault((spectrum.role, spectrum.item, spectrum.standard, sighting.role), []).append(
            sighting
        )
    for group in groups.values():
        places = {sighting.place: sighting for sighting in reversed(group)}.values()
        yield (
            list(dict.fromkeys(sighting.spectrum for sighting in group)),
            sorted(places, key=lambda sighting: sighting.seq),
        )


def about(ids: list[str], seen: list[Sighting]) -> str:
    return f"{','.join(ids)} {','.join(str(sighting.seq) for sighting in seen)}"


def files_named(ids: list[str], case: Case) -> str:
    labels = [case.spectra[spectrum_id].evidence.label for spectrum_id in ids]
    return ", ".join(labels) if len(labels) <= 3 else f"{labels[0]} and {len(labels) - 1} more"


def added(ids: Iterable[str], case: Case) -> tuple[int, ...]:
    return tuple(sorted({case.added_by[spectrum_id].record.seq for spectrum_id in ids}))


@declare_caution(
    "run-reused",
    Effect.STOPS_CASE,
    rank=20,
    headline="A run is used elsewhere too.",
    detail="An item's run is also on record as another case's evidence, as a standard or as a blank. "
    "Standards and blanks may be used by any number of cases.",
    remedy="Reject the run in the case to which it does not belong.",
    scope=Scope.ELSEWHERE,
)
def reuse_cautions(lab: Governance, case: Case) -> Iterator[Cause]:
    for ids, seen in grouped(lab.elsewhere.reused if lab.elsewhere else (), case):
        first = case.spectra[ids[0]]
        what = {"questioned": f"item {first.item}", "reference": f"the standard {first.standard}"}
        runs, are = ("run", "is") if len(ids) == 1 else ("runs", "are")
        yield Cause(
            about=about(ids, seen),
            text=(
                f"The {runs} given here for {what.get(first.role, 'the blank')} ({files_named(ids, case)}) {are} "
                f"also on record in this laboratory as {_AS[seen[0].role]}. One injection cannot be both."
            ),
            inside=f"See {', '.join(sighting.place for sighting in seen)}.",
            records=added(ids, case),
        )

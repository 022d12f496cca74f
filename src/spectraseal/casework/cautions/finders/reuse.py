"""One run in two places. Pure."""

from collections.abc import Iterable, Iterator

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.cautions.uses.elsewhere import Sighting
from spectraseal.casework.governance import Governance

_AS = {
    "questioned": "the evidence in another case",
    "reference": "a reference standard",
    "blank": "a blank",
    "held": "another case's sample, which failed a check of its sequence",
}


def grouped(sightings: Iterable[Sighting], case: Case) -> Iterator[tuple[list[str], list[Sighting]]]:
    """The ids of replicates that were seen in one other role, with a sighting for each place."""
    groups: dict[object, list[Sighting]] = {}
    for one in sightings:
        spectrum = case.spectra[one.spectrum]
        groups.setdefault((spectrum.role, spectrum.item, spectrum.standard, one.role), []).append(one)
    for group in groups.values():
        places = {one.place: one for one in reversed(group)}.values()
        yield list(dict.fromkeys(one.spectrum for one in group)), sorted(places, key=lambda one: one.seq)


def about(ids: list[str], seen: list[Sighting]) -> str:
    return f"{','.join(ids)} {','.join(str(one.seq) for one in seen)}"


def files_named(ids: list[str], case: Case) -> str:
    labels = [case.spectra[one].evidence.label for one in ids]
    return ", ".join(labels) if len(labels) <= 3 else f"{labels[0]} and {len(labels) - 1} more"


def added(ids: Iterable[str], case: Case) -> tuple[int, ...]:
    return tuple(sorted({case.added_by[one].record.seq for one in ids}))


def reuse_cautions(lab: Governance, case: Case) -> Iterator[Caution]:
    for ids, seen in grouped(lab.elsewhere.reused if lab.elsewhere else (), case):
        first = case.spectra[ids[0]]
        what = {"questioned": f"item {first.item}", "reference": f"the standard {first.standard}"}
        runs, are = ("run", "is") if len(ids) == 1 else ("runs", "are")
        yield Caution(
            code="run-reused",
            about=about(ids, seen),
            text=(
                f"The {runs} given here for {what.get(first.role, 'the blank')} ({files_named(ids, case)}) {are} "
                f"also on record in this laboratory as {_AS[seen[0].role]}. One injection cannot be both."
            ),
            inside=f"See {', '.join(one.place for one in seen)}.",
            records=added(ids, case),
        )

"""A blank shows that nothing was carried over only if it was injected just before the sample. Pure."""

import re
from collections.abc import Iterator
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, Scope, declare_caution
from spectraseal.casework.cautions.uses.runs import started
from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.catalogue.entry import Effect

LONGEST_WAIT = timedelta(hours=2)  # between the starts of two runs. A longer wait leaves room for another run

_NUMBERED = re.compile(r"(.*?)(\d{3,})(\.\w+)")


class Pairing(NamedTuple):
    """An injection of an item, and the blank that comes nearest before it."""

    sample: CaseSpectrum
    blank: CaseSpectrum
    fault: str | None  # what is wrong with the pair, as far as the case's own records show


def pairings(case: Case) -> Iterator[Pairing]:
    """Each injection of an item with its blank, except in a sequence, whose blanks were checked on entry."""
    if not any(spectrum.role == "blank" for spectrum in case.spectra.values()):
        return
    accounted = {run.spectrum for entry in case.all(InjectionsRecorded) for run in entry.body.runs}
    for sample in case.active("questioned"):
        blanks = [] if sample.id in accounted else case.applying_to("blank", sample.item, (sample.id,))
        if judged := [Pairing(sample, blank, _fault(sample, blank, case)) for blank in blanks]:
            yield max(judged, key=_merit)


def _merit(pairing: Pairing) -> tuple[bool, bool, str]:
    blank, sample = pairing.blank.evidence.acquired or "", pairing.sample.evidence.acquired or ""
    return pairing.fault is None, blank <= sample, blank


def _fault(sample: CaseSpectrum, blank: CaseSpectrum, case: Case) -> str | None:
    run, clean = sample.evidence, blank.evidence
    if blank.instrument != sample.instrument:
        return f"was run on another instrument, {blank.instrument}"
    dated = bool(run.acquired and clean.acquired)
    if not (dated or _place(clean)):
        return None
    if dated and times.surely_before(run.acquired or "", clean.acquired or ""):
        return f"was run after the sample, at {times.shown(clean.acquired or '')}"
    own = []
    for other in case.spectra.values():
        if other.role == "blank" or (other.role, other.item) == (sample.role, sample.item):
            own.append(other.evidence)
        elif other.instrument == sample.instrument and _between(clean, other.evidence, run):
            return f"was followed by {other.evidence.label} before the sample was run"
    return _by_numbers(clean, run, own) or _by_wait(clean, run, own)


def _between(first: Evidence, middle: Evidence, last: Evidence) -> bool:
    start, between, end = first.acquired, middle.acquired, last.acquired
    return bool(
        start
        and between
        and end
        and times.surely_before(start, between)
        and times.surely_before(between, end)
    )


def _place(evidence: Evidence) -> tuple[str, int] | None:
    """The series and the serial number in a run's name, such as 220223 and 018 in 220223018.D."""
    name = evidence.files[0].name.removesuffix("/data.ms") if evidence.is_run else evidence.run_name or ""
    match = _NUMBERED.fullmatch(name.lower())
    return (f"{match[1]}{len(match[2])}", int(match[2])) if match else None


def _by_numbers(blank: Evidence, run: Evidence, own: list[Evidence]) -> str | None:
    first, last = _place(blank), _place(run)
    if first is None or last is None or first[0] != last[0]:
        return None
    if first[1] > last[1]:
        return None if started(blank) and started(run) else "was run after the sample, by the runs' numbers"
    known = {place for place in map(_place, own) if place and first < place < last}
    if (others := last[1] - first[1] - 1 - len(known)) > 0:
        runs = "1 other injection" if others == 1 else f"{others:,} other injections"
        return f"was followed by {runs} before the sample, by the runs' numbers"
    return None


def _by_wait(blank: Evidence, run: Evidence, own: list[Evidence]) -> str | None:
    chain = (blank, *(other for other in own if _between(blank, other, run)), run)
    known = sorted(link.acquired or "" for link in chain)
    if known[0] and any(times.surely_before(a, b, LONGEST_WAIT) for a, b in pairwise(known)):
        return f"was run long before the sample, at {times.shown(blank.acquired or '')}"
    return None


@declare_caution(
    "blank-not-before",
    Effect.STOPS_CASE,
    rank=70,
    headline="The blank did not come just before the sample.",
    detail="The blank ran after the sample, more than two hours before it, or on another instrument; or "
    "the runs' times or numbers show other injections between them.",
    remedy="Add the right blank, or inject a blank and the item again.",
    scope=Scope.ELSEWHERE,
)
def blank_cautions(lab: Governance, case: Case) -> Iterator[Cause]:
    """A caution for each item and blank, however many replicates the item has."""
    faulty: dict[tuple[str | None, str], list[Pairing]] = {}
    for pairing in pairings(case):
        if pairing.fault is None and lab.elsewhere and pairing.sample.id in lab.elsewhere.interrupted:
            pairing = pairing._replace(
                fault="was followed by another sample or a standard before this sample was run"
            )
        if pairing.fault:
            faulty.setdefault((pairing.sample.item, pairing.blank.id), []).append(pairing)
    for (item, _), [(sample, blank, fault), *_] in faulty.items():
        yield Cause(
            about=f"{item} {blank.id}",
            text=(
                f"The blank for item {item} ({blank.evidence.label}) {fault}. "
                f"So it does not show that nothing was carried over into {sample.evidence.label}."
            ),
            records=(max(case.added_by[spectrum.id].record.seq for spectrum in (sample, blank)),),
        )

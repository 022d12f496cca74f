"""Whether two sides were measured in one series: a stretch of work on one instrument."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import pairwise

from spectraseal.methods.base import Note
from spectraseal.methods.sides import Injections

LONGEST_BREAK = timedelta(hours=24)  # between two injections of one series


def days(times: set[str]) -> set[str]:
    return {when[:10] for when in times}


def apart(first: set[str], second: set[str]) -> bool:
    """Whether a break parts the injections. Midnight is none. Where a file gives no hour, the dates decide."""
    if days(first) == days(second):
        return False
    if any(len(when) <= 10 for when in first | second):
        return True
    try:
        moments = [datetime.fromisoformat(when) for when in first | second]
    except ValueError:
        return True
    if not all(moment.tzinfo for moment in moments):
        moments = [moment.replace(tzinfo=None) for moment in moments]
    return any(later - earlier >= LONGEST_BREAK for earlier, later in pairwise(sorted(moments)))


def series_of(first: Injections, second: Injections, stated: bool | None) -> tuple[bool, list[Note]]:
    """Whether the sides count as one series, and why not. `stated` is what the caller knows."""
    if notes := list(_shown_by_files(first, second)):
        return bool(stated), notes
    if stated is False:
        text = (
            "The reference is from another day, tune or instrument. "
            "Spectra of one compound differ more between series than between replicates."
        )
        return False, [Note(code="other-series", text=text)]
    if not second.has_counts and len(second.spectra) == 1:
        text = (
            "The reference is one scaled spectrum, as from a library. Spectra of one compound differ between "
            "instruments, so a difference from it is weak evidence of another compound."
        )
        return bool(stated), [Note(code="library-reference", text=text)]
    if stated is None and not all(instruments(side) and _times(side) for side in (first, second)):
        text = (
            "The files do not state both instrument and day. The sides are taken to have been "
            "measured together."
        )
        return True, [Note(code="series-unknown", text=text)]
    return True, []


def instruments(side: Injections) -> set[str]:
    """The instruments that the files name, spelt alike."""
    return {
        name
        for spectrum in side.spectra
        if (name := " ".join((spectrum.acquisition.instrument or "").upper().split()))
    }


def _times(side: Injections) -> set[str]:
    return {when for spectrum in side.spectra if (when := spectrum.acquisition.acquired)}


def _shown_by_files(questioned: Injections, reference: Injections) -> Iterator[Note]:
    first, second = instruments(questioned), instruments(reference)
    if first and second and first != second:
        yield _other("instrument", first, second)
    first, second = _times(questioned), _times(reference)
    if first and second and apart(first, second):
        yield _other("day", days(first), days(second))


def _other(kind: str, first: set[str], second: set[str]) -> Note:
    text = (
        f"The two sides were not all measured on the same {kind} (questioned: {', '.join(sorted(first))}; "
        f"reference: {', '.join(sorted(second))}). Spectra of one compound differ more from one {kind} to "
        "another than between replicates."
    )
    return Note(code=f"other-{kind}", text=text)

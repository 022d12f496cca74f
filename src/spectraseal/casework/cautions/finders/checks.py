"""The checks of a sequence, for results that were put together with `case add`. Pure.

`analyse` makes the checks, because they need the raw files, and keeps what it finds in the result's notes.
"""

from collections.abc import Container, Iterator

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, declare_caution
from spectraseal.casework.governance import Governance
from spectraseal.catalogue.checks import CHECKS
from spectraseal.catalogue.entry import Effect
from spectraseal.catalogue.notes import NOTES

_FAILED_CHECKS = CHECKS.keys() - NOTES.keys()


@declare_caution(
    "check-failed",
    Effect.STOPS_CASE,
    rank=25,
    headline="A run failed a quality check.",
    detail="A run that was added with `case add` fails a check that would have put the sample on hold in a sequence. "
    "For example, its file is named for another case or says that it is a control, it stopped early, or "
    "the standard's run is too old.",
    remedy="Reject the run and add the right one, or inject the item again in a sequence.",
)
def failed_checks(lab: Governance, case: Case) -> Iterator[Cause]:
    return _noted(case, _FAILED_CHECKS)


@declare_caution(
    "controls-not-shown",
    Effect.WARNS,
    rank=85,
    headline="The method's quality controls are not on record.",
    detail="The method requires controls or a tune, but the item's run was added with `case add`, which "
    "records neither.",
    remedy="Enter the run's whole sequence with `sequence enter`.",
)
def missing_controls(lab: Governance, case: Case) -> Iterator[Cause]:
    return _noted(case, ("controls-not-shown",))


def _noted(case: Case, codes: Container[str]) -> Iterator[Cause]:
    for entry in case.results():
        body = entry.body
        for note in body.notes:
            if note.code in codes:
                # This is the same for each standard and each repeat of the analysis, so that one override covers them
                # all.
                about = f"{','.join(body.questioned)} {note.code} {note.text}"
                yield Cause(about, f"Item {body.item}: {note.text}", (entry.record.seq,))

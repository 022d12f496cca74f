"""What a rule sees, and how rules are registered."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeVar, cast

from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body
from spectraseal.casework.records.evidence import Evidence
from spectraseal.errors import RefusedError

B = TypeVar("B", bound=Body)


@dataclass(slots=True)
class Step:
    """The record being judged, and the state just before it."""

    signer: str
    seq: int
    time: str
    lab: Governance
    stream_state: Case | None

    @property
    def case(self) -> Case:
        if self.stream_state is None:
            raise RefusedError("Its case was never opened.")
        return self.stream_state

    def require_past(self, when: str | None, what: str) -> None:
        if when is not None and times.is_future(when, self.time):
            raise RefusedError(f"{what} {when} is in the future. Check the date, and this computer's clock.")


_Rules = dict[type[Body], list[Callable[[Body, Step], None]]]  # a rule is called only with its own kinds
RULES: _Rules = {}
PERMANENT_RULES: _Rules = {}


def rule(
    *kinds: type[B], permanent: bool = False
) -> Callable[[Callable[[B, Step], None]], Callable[[B, Step], None]]:
    """Register a check for these kinds. It raises RefusedError, with the reason, or returns.

    A rule binds only the records of today's release, so it is free to change. A `permanent` rule guards keys,
    roles or the order of a case's steps. It binds the records of every release, so it must never be tightened.
    """

    def register(check: Callable[[B, Step], None]) -> Callable[[B, Step], None]:
        for kind in kinds:
            for rules in (RULES, PERMANENT_RULES) if permanent else (RULES,):
                rules.setdefault(kind, []).append(cast("Callable[[Body, Step], None]", check))
        return check

    return register


def require(holds: object, reason: str) -> None:
    if not holds:
        raise RefusedError(reason)


def shared_run(first: Sequence[Evidence], second: Sequence[Evidence]) -> tuple[Evidence, Evidence] | None:
    """A spectrum from each list, such that both come from the same injection. None if there is no such pair."""
    seen = {mark: spectrum for spectrum in first for mark in spectrum.run_marks()}
    for spectrum in second:
        for mark in spectrum.run_marks():
            if mark in seen:
                return seen[mark], spectrum
    return None


def require_separate_runs(spectra: Sequence[Evidence], purpose: str) -> None:
    seen: dict[tuple[str, ...], Evidence] = {}
    for spectrum in spectra:
        for mark in sorted(spectrum.run_marks()):
            if mark in seen:
                raise RefusedError(
                    f"{seen[mark].label} and {spectrum.label} come from one run ({_SAME_RUN[mark[0]]}). "
                    f"{purpose} must be separate injections."
                    + (" If these are, give each one's time with --acquired." if mark[0] == "name" else "")
                )
            seen[mark] = spectrum


_SAME_RUN = {
    "abundances": "their relative abundances are identical",
    "file": "they are the same file",
    "name": "their headers name the same run",
    "start": "the runs started at the same time on one instrument",
}

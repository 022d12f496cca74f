"""Every case and issued document that a fault affects. Superseded and rejected work counts too."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from spectraseal.casework.cases.kinds import CaseAmended
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.finders.reliance import behind
from spectraseal.casework.cautions.finders.standards import lots_of
from spectraseal.casework.cautions.names import aliases, compound_key
from spectraseal.casework.cautions.uses.index import read_case
from spectraseal.casework.cautions.uses.runs import Use, uses_in
from spectraseal.casework.documents.kinds import CaseDisclosed, Issued, StatementSigned
from spectraseal.casework.governance import Governance
from spectraseal.casework.lab import Lab
from spectraseal.casework.records import times
from spectraseal.casework.records.body import CASE_PREFIX, Body, Entry
from spectraseal.casework.resources.kinds import Approved, Resource
from spectraseal.casework.resources.steps import RESOURCES
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.errors import InputError
from spectraseal.progress import Progress, silent

Touch = tuple[Entry[Body], str]  # a record of the case, and how the fault bears on it
Finder = Callable[[Case], Iterator[Touch]]


@dataclass(frozen=True, slots=True)
class TouchedDocument:
    id: str
    kind: str  # "report", "certificate", "statement" or "bundle"
    issued: str
    in_force: bool  # False once the case was reopened after it


@dataclass(frozen=True, slots=True)
class TouchedCase:
    case: str
    customer: str
    status: str
    how: tuple[str, ...]
    documents: tuple[TouchedDocument, ...]


@dataclass(frozen=True, slots=True)
class _Period:
    since: str | None
    until: str | None

    def may_hold(self, when: str) -> bool:
        too_early = self.since and times.surely_before(when, self.since)
        return not (too_early or (self.until and times.surely_before(self.until, when)))


def impact(
    lab: Lab,
    what: str,
    name: str,
    *,
    since: str | None = None,
    until: str | None = None,
    progress: Progress = silent,
) -> list[TouchedCase]:
    """The cases touched by a "person", an "instrument", or a resource such as a "method", "noise" or "standard".

    A resource's bare name means every version. The dates, both included, bound when an instrument's runs
    were acquired, and otherwise when the work was recorded.
    """
    period = _period(since, until)
    with lab.store.read() as view:
        find = _finder(lab.governance(), what, name, period)
        streams, touched = [row.stream for row in view.summaries(CASE_PREFIX)], []
        for done, stream in enumerate(streams, 1):
            case = read_case(view, stream)
            if touches := [
                t for t in find(case) if what == "instrument" or period.may_hold(t[0].record.time)
            ]:
                touched.append(_touched(case, touches))
            progress("Reading cases", done, len(streams))
    return touched


def _period(since: str | None, until: str | None) -> _Period:
    first, last = (None if bound is None else times.typed(bound, "The date") for bound in (since, until))
    if first and last and times.surely_before(last, first):
        raise InputError(f"The period ends ({until}) before it begins ({since}).")
    return _Period(first, last)


def _finder(lab: Governance, what: str, name: str, period: _Period) -> Finder:
    if what == "person":
        lab.person(name)
        return lambda case: _by_person(name, lab, case)
    if what == "instrument":
        lab.instrument(name)
        return lambda case: _by_instrument(name, period, lab, case)
    if what == "standard":
        return _standard_finder(lab, name)
    if what not in RESOURCES:
        raise InputError(
            f"'{what}' touches no case. Choose from: person, instrument, {', '.join(RESOURCES)}."
        )
    lab.named(RESOURCES[what], name)
    chosen = {entry.hash for entry in lab.all(RESOURCES[what]) if name in (entry.body.name, entry.body.title)}
    return lambda case: (
        (own, f"used {_noun(relied_on)}")
        for own, relied_on in _reliance(lab, case)
        if relied_on.hash in chosen
    )


def _reliance(lab: Governance, case: Case) -> Iterator[tuple[Entry[Body], Entry[Body]]]:
    return (
        (entry, relied_on) for entry in case.entries for relied_on in behind(lab, entry.body.cited_records())
    )


def _noun(entry: Entry[Body]) -> str:
    return f"the {entry.body.noun} {entry.body.title}" if isinstance(entry.body, Resource) else "a validation"


def _by_person(person: str, lab: Governance, case: Case) -> Iterator[Touch]:
    yield from ((entry, entry.record.meaning) for entry in case.entries if entry.record.signer == person)
    for own, relied_on in _reliance(lab, case):
        if relied_on.record.signer == person and isinstance(relied_on.body, Approved):
            yield own, f"approved {_noun(lab.entries[relied_on.body.subject])}"
        elif relied_on.record.signer == person:
            yield own, f"recorded {_noun(relied_on)}"


def _by_instrument(instrument: str, period: _Period, lab: Governance, case: Case) -> Iterator[Touch]:
    def run_then(use: Use, entry: Entry[Body]) -> bool:
        """Whether the run may fall in the period. A run with no date may be from any time before its record."""
        if use.instrument != instrument:
            return False
        if use.evidence.acquired:
            return period.may_hold(use.evidence.acquired)
        return _Period(period.since, None).may_hold(entry.record.time)

    for entry in case.entries:
        for use in (use for use in uses_in(entry.body) if run_then(use, entry)):
            yield entry, f"{use.role} runs" + ("" if use.evidence.acquired else " with no date")
    for own, relied_on in _reliance(lab, case):
        if any(run_then(use, relied_on) for use in uses_in(relied_on.body)):
            yield own, f"runs behind {_noun(relied_on)}"


def _standard_finder(lab: Governance, name: str) -> Finder:
    """Finds the uses of a standard by its name or a synonym, registered or not, or of one lot by NAME@VERSION."""
    lot = next((entry for entry in lab.all(StandardRegistered) if entry.body.title == name), None)
    keys = aliases(lab, lot.body.compound if lot else name)

    def find(case: Case) -> Iterator[Touch]:
        for spectrum in case.spectra.values():
            if spectrum.standard and compound_key(spectrum.standard) in keys:
                lots = {entry.hash for entry in lots_of(spectrum, lab, case)}
                if lot is None or lot.hash in lots or not (lots or spectrum.lot):
                    origin = spectrum.lot or "lot not stated"
                    yield case.added_by[spectrum.id], f"used the standard {spectrum.standard} ({origin})"
        for own, relied_on in _reliance(lab, case):
            if isinstance(relied_on.body, StandardRegistered) and (
                relied_on == lot if lot else relied_on.body.name in names
            ):
                yield own, f"used {_noun(relied_on)}"

    names = {
        entry.body.name for entry in lab.all(StandardRegistered) if compound_key(entry.body.compound) in keys
    }
    return find


def _touched(case: Case, touches: list[Touch]) -> TouchedCase:
    first = min(entry.record.seq for entry, _ in touches)
    documents = (
        TouchedDocument(*named, entry.record.time, _is_in_force(entry, case))
        for entry in case.entries
        if entry.record.seq >= first and (named := _document(entry.body))
    )
    how = tuple(dict.fromkeys(text for _, text in touches))
    return TouchedCase(case.id, case.customer, case.status, how, tuple(documents))


def _is_in_force(entry: Entry[Body], case: Case) -> bool:
    """A witness's statement is in force for as long as its report is, and a bundle until any amendment."""
    if isinstance(entry.body, CaseDisclosed):
        return all(amended.record.seq < entry.record.seq for amended in case.all(CaseAmended))
    return (
        entry.body.report if isinstance(entry.body, StatementSigned) else entry.hash
    ) not in case.withdrawn_by


def _document(body: Body) -> tuple[str, str] | None:
    if isinstance(body, Issued):
        return body.issuance.report_id, body.noun
    if isinstance(body, StatementSigned):
        return body.pdf.name.removesuffix(".pdf"), "statement"
    if isinstance(body, CaseDisclosed):
        return f"for {body.recipient or 'a recipient not named'}", "bundle"
    return None

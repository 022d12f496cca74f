"""Where the lab's runs were used. The store keeps an index, so that a look-up does not read the log."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from functools import cache, partial
from itertools import chain, takewhile
from typing import NamedTuple

from spectraseal.casework.cases.kinds import CaseOpened, CaseSigned, CaseSpectrum, SpectraAdded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.finders.blanks import LONGEST_WAIT, Pairing, pairings
from spectraseal.casework.cautions.names import aliases
from spectraseal.casework.cautions.uses import runs
from spectraseal.casework.cautions.uses.elsewhere import Elsewhere, Sighting
from spectraseal.casework.cautions.uses.runs import KINDS_WITH_RUNS, Label, Use
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import CASE_PREFIX, Body, Entry
from spectraseal.casework.records.registry import entry_of
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.errors import RefusedError
from spectraseal.ledger import marks
from spectraseal.ledger.marks import Mark
from spectraseal.ledger.store import Transaction, View
from spectraseal.ledger.view import damaged

Rows = dict[str, list[Mark]]  # by mark
Gap = tuple[str, str, str]  # an instrument, and the minutes at which a blank and its sample began


def marks_in(entry: Entry[Body]) -> Iterator[Mark]:
    seq = entry.record.seq
    return (
        Mark(mark, use, seq)
        for run_use in runs.uses_in(entry.body)
        for mark, use in runs.listed_under(run_use)
    )


def marks_from(view: View, start: int, end: int | None = None) -> Iterator[Mark]:
    end = view.size() if end is None else end
    records = view.since(start, KINDS_WITH_RUNS) if start < end else ()
    for record in takewhile(lambda record: record.seq < end, records):
        with suppress(RefusedError):  # a body that cannot be read is for `verify` to report
            yield from marks_in(entry_of(record))


def keep_up(tx: Transaction, written: Collection[Mark] = ()) -> None:
    """Enter the runs of the records that the index does not cover yet.

    A writer gives the marks of the records that it has `written`, in order, so that those are not read again.
    """
    start, size = marks.covered(tx), tx.size()
    if start > size:
        raise damaged("The index of runs covers more records than the log has.")
    if tx.is_current and start < size:
        first_written = min((mark.seq for mark in written), default=size)
        marks.extend(tx, chain(marks_from(tx, start, first_written), written), size, runs.is_listed)


def look_up(view: View, wanted: Collection[str], before: int | None = None) -> Rows:
    """The first record with each use of these marks, among the first `before` records or all."""
    if isinstance(view, Transaction):
        keep_up(view)
        late: Iterable[Mark] = () if view.is_current else marks_from(view, 0)
    else:
        late = marks_from(view, marks.covered(view))
    known = marks.find(view, wanted)
    known += list(marks.firsts(known, (row for row in late if row.mark in wanted), runs.is_listed))
    rows: Rows = defaultdict(list)
    for row in sorted(known, key=lambda row: (row.seq, row)):
        if before is None or row.seq < before:
            rows[row.mark].append(row)
    return rows


def standards_on_record(view: View) -> list[Mark]:
    """The first use of each standard's name with each base peak, oldest first."""
    prefix = runs.standard_mark("")
    late = (
        row
        for row in marks_from(view, marks.covered(view) if view.is_current else 0)
        if row.mark.startswith(prefix)
    )
    known = marks.starting(view, prefix)
    return sorted([*known, *marks.firsts(known, late, runs.is_listed)], key=lambda row: row.seq)


class Holding(NamedTuple):
    """The runs that one record used."""

    place: str  # for messages, such as "case 2026-014"
    uses: list[Use]
    case: str | None = None
    held: Sequence[Use] = ()  # the case's runs that are on hold


class Holdings:
    """Finds the runs that a record used, leaving out uses that were undone within the first `before` records."""

    def __init__(self, view: View, before: int | None) -> None:
        self._view, self._before = view, before
        self._known: dict[int, Holding] = {}

    def at(self, seq: int) -> Holding:
        if seq not in self._known:
            self._known[seq] = self._read(seq)
        return self._known[seq]

    def _read(self, seq: int) -> Holding:
        record = self._view.record(seq)
        uses = runs.uses_in(entry_of(record).body)
        if not record.stream.startswith(CASE_PREFIX):
            return Holding(f"record {seq} ({record.kind})", uses)
        case = read_case(self._view, record.stream, self._before)
        controls = [] if record.kind == SpectraAdded.kind else uses
        relied_on = [runs.use_in_case(spectrum, case.id) for spectrum in _ever_relied_on(case)]
        held = [
            runs.use_in_case(spectrum, case.id)
            for spectrum in case.spectra.values()
            if case.holds_on((spectrum.id,))
        ]
        return Holding(f"case {case.id}", relied_on + controls, case.id, held)


def read_case(view: View, stream: str, before: int | None = None) -> Case:
    """A case for look-ups only. Its records are not checked by the rules, so no step may build on it."""
    entries = [entry_of(record) for record in view.stream(stream, before)]
    if not (entries and isinstance(opening := entries[0].body, CaseOpened)):
        raise damaged(f"{stream!r} does not begin with the opening of a case.")
    case = Case(Entry(entries[0].record, opening))
    for entry in entries[1:]:
        case.apply(entry)
    return case


def _ever_relied_on(case: Case) -> Iterator[CaseSpectrum]:
    """The spectra that count as used. A run that was rejected or voided before anyone signed does not."""
    signatures = [entry.record.seq for entry in case.all(CaseSigned)]
    for spectrum in case.spectra.values():
        added, rejection = case.added_by[spectrum.id].record.seq, case.rejections.get(spectrum.id)
        end = rejection.record.seq if rejection else float("inf")
        if any(added < seq < end for seq in signatures) or not (rejection or case.status == "void"):
            yield spectrum


def gaps_of(blanks: Iterable[Pairing]) -> dict[str, Gap]:
    """By sample: the time since its blank, where the case's own records show nothing in between."""
    gaps = {}
    for sample, blank, fault in blanks:
        first, last = runs.minutes_of(blank.evidence), runs.minutes_of(sample.evidence)
        if fault is None and first and last and sample.evidence.is_run:
            gaps[sample.id] = (sample.instrument or "", first[0], last[0])
    return gaps


def hours_of(gap: Gap) -> list[str]:
    """The marks of the last hours of a gap. Only those are needed, however long an item's replicates made it."""
    last = datetime.fromisoformat(gap[2])
    hours = (last - timedelta(hours=back) for back in range(LONGEST_WAIT // timedelta(hours=1) + 1))
    return [mark for hour in hours if (mark := runs.hour_mark(hour.isoformat())) >= runs.hour_mark(gap[1])]


def within(gap: Gap, case_id: str, rows_of: Callable[[str], Iterable[Mark]]) -> Iterator[tuple[Mark, str]]:
    """The index's rows for standards and other cases' samples that began inside a gap, each with its minute."""
    for mark in hours_of(gap):
        for row in rows_of(mark):
            label = Label.read(row.use)
            minute, own = f"{mark[1:]}:{label.minute}", label[:2] == ("questioned", case_id.lower())
            if label.instrument == gap[0] and gap[1] < minute < gap[2] and label.role != "blank" and not own:
                yield row, minute


def recall(
    view: View,
    lab: Governance,
    case: Case | None,
    before: int | None = None,
    source: Callable[[Collection[str]], Rows] | None = None,
    holdings: Holdings | None = None,
) -> None:
    """Set `lab.elsewhere` to what the first `before` records, or all records, say of the runs of `case`.

    `source` is used in place of the store's index, and `holdings` may be shared among cases.
    """
    if case is None:
        return
    found = lab.elsewhere = Elsewhere()
    active = [spectrum for spectrum in case.spectra.values() if spectrum.id not in case.rejections]
    if not active:
        return
    looked_up = {spectrum.id: runs.looked_up_under(spectrum.evidence) for spectrum in active}
    gaps = gaps_of(pairings(case))
    wanted = {mark for pairs in looked_up.values() for mark, _ in pairs}.union(*map(hours_of, gaps.values()))
    rows = source(wanted) if source else look_up(view, wanted, before)
    holdings = holdings or Holdings(view, before)
    accounted = {run.spectrum for entry in case.all(InjectionsRecorded) for run in entry.body.runs}

    @cache  # the standards of one vial share a run
    def others_at(mark: str, minute: str) -> set[tuple[int, tuple[str, str]]]:
        labelled = ((row.seq, Label.read(row.use)) for row in rows[mark])
        return {(seq, label[:2]) for seq, label in labelled if label.minute == minute}

    names_of = cache(partial(aliases, lab))
    for spectrum in active:
        own = runs.use_in_case(spectrum, case.id)
        others = sorted({other for pair in looked_up[spectrum.id] for other in others_at(*pair)})
        reused = _reuses(spectrum.id, own, others, holdings, case.id)
        found.reused += (seen for seen in reused if seen.role != "held" or spectrum.id not in accounted)
        if spectrum.role == "reference":
            found.renamed += _renamings(spectrum.id, own, others, holdings, case.id, names_of(own.name))
    for sample, gap in gaps.items():
        for row, minute in within(gap, case.id, rows.__getitem__):
            if any(runs.minutes_of(use.evidence)[:1] == [minute] for use in holdings.at(row.seq).uses):
                found.interrupted.add(sample)


Others = list[tuple[int, tuple[str, str]]]  # records that may use a run, each with the role and its holder


def _reuses(spectrum: str, own: Use, others: Others, holdings: Holdings, case_id: str) -> Iterator[Sighting]:
    """Other uses that contradict `own`.

    Many cases may share a standard or a blank, but an item's run belongs to one case and has no other role.
    """
    seen = {(own.role, own.holder)}
    for seq, (role, holder) in others:
        if "questioned" in (role, own.role) and (role, holder) not in seen:
            place, uses, case, held = holdings.at(seq)
            same = (
                use for use in uses if (use.role, use.holder) == (role, holder) and runs.same_run(use, own)
            )
            if case != case_id and (use := next(same, None)):
                seen.add((role, holder))
                yield Sighting(spectrum, role, use.name, place, seq)
            elif case != case_id and any(runs.same_run(run, own) for run in held):
                seen.add((role, holder))  # voiding the case or rejecting the run does not lift a hold
                yield Sighting(spectrum, "held", holder, place, seq)


def _renamings(
    spectrum: str, own: Use, others: Others, holdings: Holdings, case_id: str, names: set[str]
) -> Iterator[Sighting]:
    """An earlier record of this peak under another name. The first name counts until its record is rejected."""
    named = sorted((seq, key not in names, key) for seq, (role, key) in others if role == "reference" and key)
    for seq, differs, key in named if any(differs for _, differs, _ in named) else ():
        place, uses, case, _ = holdings.at(seq)
        if use := next((use for use in uses if use.holder == key and runs.same_peak(use, own)), None):
            if differs and case != case_id:  # another finder reports a renaming within the case
                yield Sighting(spectrum, "reference", use.name, place, seq)
            return

"""The governance records that a case relies on, and later events that make them unreliable. Pure."""

from collections.abc import Iterable, Iterator

from spectraseal.casework.cases.kinds import SearchRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, Scope, declare_caution
from spectraseal.casework.cautions.caution import Caution, sentence
from spectraseal.casework.cautions.finders.standards import lots_of
from spectraseal.casework.governance import Governance
from spectraseal.casework.proof.kinds import LabRestored
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources import kinds as resources
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.sequences.rules import lapses
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.catalogue.entry import Effect


def relied_on(lab: Governance, case: Case) -> list[Entry[Body]]:
    """The governance records behind a case's analyses, searches and reports, with their approvals."""
    return behind(lab, (cited for entry in case.entries for cited in entry.body.cited_records()))


def behind(lab: Governance, hashes: Iterable[str]) -> list[Entry[Body]]:
    """The governance records among these, with all that they cite and their approvals."""
    found: dict[str, Entry[Body]] = {}
    waiting = list(hashes)
    while waiting:
        entry = lab.entries.get(waiting.pop())
        if entry and entry.hash not in found:
            found[entry.hash] = entry
            waiting += entry.body.cited_records()
            if approval := lab.approvals.get(entry.hash):
                waiting.append(approval.hash)
    return sorted(found.values(), key=lambda entry: entry.record.seq)


def pins(lab: Governance, case: Case) -> dict[str, Entry[Body]]:
    """The methods, lots and other resources behind the current results, by hash, each with a record that used it."""
    work: list[Entry[Body]] = [*case.all(SearchRecorded), *case.results(), *case.conclusions()]
    found = {pin: entry for entry in work for pin in entry.body.cited_records() if pin in lab.standing}
    for pin, entry in list(found.items()):
        found |= {inner: entry for inner in lab.entries[pin].body.cited_records() if inner in lab.standing}
    for spectrum in case.active("reference") if lab.all(StandardRegistered) else ():
        lots = lots_of(spectrum, lab, case)
        # If several lots are possible, assume that the analyst did not use an already withdrawn lot.
        added = case.added_by[spectrum.id]
        gone = {e.body.subject for e in lab.all(resources.Withdrawn) if e.record.seq < added.record.seq}
        found |= {lot.hash: added for lot in [lot for lot in lots if lot.hash not in gone] or lots}
    return found


@declare_caution(
    "withdrawn",
    Effect.STOPS_CASE,
    rank=40,
    headline="Something that this work relied on was withdrawn.",
    detail="A method, noise model, standard, scheme or library behind the work was withdrawn.",
    remedy="Repeat the work with what replaced it.",
    scope=Scope.ELSEWHERE,
)
def withdrawals(lab: Governance, case: Case) -> Iterator[Cause]:
    withdrawn = lab.all(resources.Withdrawn)
    used = pins(lab, case) if withdrawn else {}
    for entry in withdrawn:
        if user := used.get(entry.body.subject):
            subject = lab.get(resources.Resource, entry.body.subject).body
            when = "after" if user.record.seq < entry.record.seq else "before"
            text = (
                f"The {subject.noun} {subject.title} was withdrawn on "
                f"{times.shown(entry.record.time, lab.profile.time_zone)}, "
                f"{when} it was used here: {sentence(entry.body.reason)}"
            )
            yield Cause(about=entry.hash[:12], text=text, records=(user.record.seq,))


@declare_caution(
    "venting-recorded-late",
    Effect.STOPS_CASE,
    rank=100,
    headline="Maintenance of the instrument was recorded late.",
    detail="A venting or a column change, recorded after the analysis, lies between the sample and its "
    "standard's run, or ended the noise model before the sample was injected.",
    remedy="Inject the standard and the item again. After a venting, fit a new noise model if the method"
    " uses one.",
    scope=Scope.ELSEWHERE,
)
def late_ventings(lab: Governance, case: Case) -> Iterator[Cause]:
    if lab.all(resources.InstrumentMaintained):
        yield from _ended_models(lab, case)
        yield from _parted_standards(lab, case)


def _parted_standards(lab: Governance, case: Case) -> Iterator[Cause]:
    """Standards whose runs are separated from the sample's by a venting or a column change.

    That maintenance was recorded after the sequence was entered, or it would have put the sample on hold.
    """
    for entry in case.all(InjectionsRecorded):
        for run in entry.body.runs:
            is_used = not run.holds and run.spectrum not in case.rejections
            if is_used and (why := next(lapses(run, entry.body, lab, case), None)):
                text = (
                    f"Item {run.item} was compared with a run of a standard, but {why}. "
                    "That was recorded only after the analysis."
                )
                records = (entry.record.seq,)
                yield Cause(about=run.spectrum, text=text, records=records)


def _ended_models(lab: Governance, case: Case) -> Iterator[Cause]:
    """The noise models that a venting ended before the case's runs may have been acquired."""
    for result in case.results():
        body = result.body
        model = lab.get(resources.NoiseModelAdded, body.noise_model).body if body.noise_model else None
        venting = lab.ended_by(model) if model else None
        if not (model and venting) or venting.record.seq < result.record.seq:
            continue
        own = (
            spectrum_id
            for spectrum_id in body.questioned + body.reference
            if case.spectra[spectrum_id].instrument == model.instrument
        )
        acquired = (
            case.spectra[spectrum_id].evidence.acquired or case.added_by[spectrum_id].record.time
            for spectrum_id in own
        )
        if not all(times.surely_before(when, venting.body.at) for when in acquired):
            text = (
                f"A venting of {model.instrument} ({times.shown(venting.body.at)}) was recorded late. "
                f"It may have ended the noise model {model.title} before the runs of {body.id} were acquired."
            )
            about = f"{body.id} {venting.hash[:12]}"
            yield Cause(about=about, text=text, records=(result.record.seq,))


def self_approval(approval: Entry[resources.Approved], lab: Governance) -> Caution | None:
    """A caution, if whoever waived a method's validation had also defined it."""
    body, record = approval.body, approval.record
    method = lab.get(resources.Resource, body.subject)
    if body.waiver is None or body.validation or method.record.signer != record.signer:
        return None
    text = (
        f"One person, {record.name}, defined the method {method.body.title}, waived its validation and approved "
        f"it. The waiver reads: {sentence(body.waiver)}"
    )
    if body.override:
        text += f" Why nobody else approved it: {sentence(body.override)}"
    return self_approvals.caution(Cause(approval.hash[:12], text, override=body.override))


@declare_caution(
    "self-approved",
    Effect.STOPS_CASE,
    rank=120,
    headline="One person alone approved the method.",
    detail="The same person defined the method, waived its validation and approved it.",
    remedy="Validate the method, or have another manager approve it.",
    scope=Scope.LAB,
)
def self_approvals(lab: Governance, case: Case) -> Iterator[Caution]:
    for result in case.results():
        approval = lab.approvals.get(result.body.method)
        if approval and (caution := self_approval(approval, lab)):
            yield caution.model_copy(update={"records": (result.record.seq,)})


@declare_caution(
    "worked-in-backup",
    Effect.STOPS_CASE,
    rank=110,
    headline="The work was done in a backup.",
    detail="The case was worked on in a backup of the laboratory's records.",
    remedy="Repeat the work in the laboratory's own records.",
)
def work_in_backup(lab: Governance, case: Case) -> Iterator[Cause]:
    restores = lab.all(LabRestored)
    for start, end in zip(restores, [*restores[1:], None], strict=False):
        since = (e.record.seq for e in case.entries if e.record.seq > start.record.seq)
        first = next(since, None) if start.body.made_by == "backup" else None
        if first is not None and (end is None or first < end.record.seq):
            text = (
                f"This case was worked on in a backup of the laboratory's records, made on "
                f"{times.shown(start.body.made, lab.profile.time_zone)}. "
                f"The laboratory's own records may lack this work, or differ."
            )
            yield Cause(about=start.hash[:12], text=text, records=(first,))

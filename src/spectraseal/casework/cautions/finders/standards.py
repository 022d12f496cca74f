"""A standard that may not be what its name says. Pure."""

from collections.abc import Iterator

from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.catalogue import Cause, declare_caution
from spectraseal.casework.cautions.finders.reuse import about, added, files_named, grouped
from spectraseal.casework.cautions.kinds import StandardDoubted
from spectraseal.casework.cautions.names import aliases, compound_key, keys_of
from spectraseal.casework.cautions.uses.elsewhere import Sighting
from spectraseal.casework.cautions.uses.runs import same_peak, use_in_case
from spectraseal.casework.governance import Governance
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.sequences.kinds import InjectionsRecorded
from spectraseal.casework.standards.kinds import StandardRegistered
from spectraseal.casework.standards.lots import named_in, registered_before
from spectraseal.catalogue.entry import Effect


@declare_caution(
    "standard-renamed",
    Effect.STOPS_CASE,
    rank=30,
    headline="A standard may not be the compound that it is named as.",
    detail="The same peak was first recorded as another compound; or its file names another compound "
    "that the laboratory knows; or it has the spectrum and retention time of another "
    "standard; or it is unlike its library entry or the laboratory's first run "
    "of it.",
    remedy="Check the vial and the name. Reject the run, and inject the standard again.",
)
def standard_cautions(lab: Governance, case: Case) -> Iterator[Cause]:
    yield from _renamed(lab, case)
    for entry in case.all(StandardDoubted):
        if ids := [spectrum_id for spectrum_id in entry.body.spectra if spectrum_id not in case.rejections]:
            key = f"doubted {entry.record.seq}"
            yield Cause(about=key, text=entry.body.text, records=added(ids, case))


def _renamed(lab: Governance, case: Case) -> Iterator[Cause]:
    here = list(_renamed_here(lab, case))
    seen_here = {sighting.spectrum for sighting in here}
    there = [
        sighting
        for sighting in (lab.elsewhere.renamed if lab.elsewhere else ())
        if sighting.spectrum not in seen_here
    ]
    for ids, seen in (*grouped(here, case), *grouped(there, case)):
        name = case.spectra[ids[0]].standard
        yield Cause(
            about=about(ids, seen),
            text=(
                f"What is given here as the standard {name} ({files_named(ids, case)}) was first put on record "
                f"in this laboratory as {seen[0].name}. A result that names {name} may name the wrong compound."
            ),
            inside=seen[0].place and f"See {seen[0].place}.",
            records=added(ids, case),
        )


def _renamed_here(lab: Governance, case: Case) -> Iterator[Sighting]:
    """Peaks that the case has under two names. Rejected spectra count too, so that no name changes unseen."""
    references = [spectrum for spectrum in case.spectra.values() if spectrum.role == "reference"]
    if len({reference.standard for reference in references}) < 2:
        return
    uses = [use_in_case(reference, case.id) for reference in references]
    for spectrum, use in zip(references, uses, strict=True):
        first = next((place for place, other in enumerate(uses) if same_peak(other, use)), None)
        if spectrum.id in case.rejections or first is None or uses[first].holder == use.holder:
            continue
        may_be_mixed = spectrum.is_whole_run != references[first].is_whole_run
        if may_be_mixed and references[first].id not in case.rejections:
            continue
        if uses[first].holder not in aliases(lab, use.name):
            seq = case.added_by[references[first].id].record.seq
            yield Sighting(spectrum.id, "reference", uses[first].name, "", seq)


def lots_of(spectrum: CaseSpectrum, lab: Governance, case: Case) -> list[Entry[StandardRegistered]]:
    """The registered lots that a reference may be from: the lot that is recorded for it, or else any."""
    key, when = compound_key(spectrum.standard or ""), case.added_by[spectrum.id].record.seq
    known = [e for e in lab.all(StandardRegistered) if e.record.seq < when and key in keys_of(e.body)]
    if not known or spectrum.instrument is None:
        return []
    pinned = {
        cited
        for entry in case.all(InjectionsRecorded)
        if any(run.spectrum in spectrum.serves for run in entry.body.runs)
        for cited in entry.body.standards
    }
    if not spectrum.lot:
        return registered_before(known, spectrum.evidence.acquired) or known
    chosen = [entry for entry in known if entry.hash in pinned]
    # A lot that was typed by hand may run into the text around it.
    loosely = [entry for entry in known if entry.body.lot.casefold() in spectrum.lot.casefold()]
    return named_in(spectrum.lot, chosen or known) or chosen or loosely


@declare_caution(
    "standard-expired",
    Effect.STOPS_CASE,
    rank=35,
    headline="A reference standard had expired.",
    detail="The lot was past its expiry date when it was injected.",
    remedy="Inject a current lot. If the laboratory has requalified the old lot, give that as the reason"
    " for an override.",
    split_from="standard-renamed",
)
def expired_standards(lab: Governance, case: Case) -> Iterator[Cause]:
    late: dict[str, list[str]] = {}
    dated = [lot for lot in lab.all(StandardRegistered) if lot.body.expires]
    for spectrum in case.active("reference"):
        if not any(_had_expired(lot, spectrum, case) for lot in dated):
            continue  # this is usual, and saves working out the run's lot
        lots = lots_of(spectrum, lab, case)
        if lots and all(_had_expired(lot, spectrum, case) for lot in lots):
            late.setdefault(lots[-1].hash, []).append(spectrum.id)
    for record_hash, ids in late.items():
        body = lab.get(StandardRegistered, record_hash).body
        verb = "run" if case.spectra[ids[0]].evidence.acquired else "put on record"
        yield Cause(
            about=f"expired {record_hash[:12]}",
            text=(
                f"The standard {body.compound} ({body.origin}) expired on {times.shown(body.expires or '')}, "
                f"before it was {verb} ({files_named(ids, case)})."
            ),
            records=added(ids, case),
        )


@declare_caution(
    "lot-unknown",
    Effect.WARNS,
    rank=88,
    headline="The lot of a reference standard is not known.",
    detail="The worklist gives a lot that is not in the register. Or it gives no lot, the register has "
    "several, and their dates do not show which was injected.",
    remedy="Register the lot, and give it in the worklist's `lot` column, before you enter a sequence.",
)
def unknown_lots(lab: Governance, case: Case) -> Iterator[Cause]:
    by_name: dict[str, list[str]] = {}
    for spectrum in case.active("reference") if case.all(InjectionsRecorded) else ():
        if spectrum.serves and not spectrum.lot:
            by_name.setdefault(spectrum.standard or "", []).append(spectrum.id)
    for name, ids in by_name.items():
        text = f"The records do not show which lot of {name} was injected ({files_named(ids, case)})."
        first = case.spectra[ids[0]]
        if any(_had_expired(lot, first, case) for lot in lots_of(first, lab, case)):
            text += " It may have been a lot that had expired."
        yield Cause(",".join(ids), text, added(ids, case))


def _had_expired(lot: Entry[StandardRegistered], spectrum: CaseSpectrum, case: Case) -> bool:
    used = spectrum.evidence.acquired or case.added_by[spectrum.id].record.time
    return lot.body.expires is not None and times.surely_before(lot.body.expires, used)

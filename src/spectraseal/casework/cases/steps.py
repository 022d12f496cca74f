"""Open a case, add its evidence, and take it through signature, review and amendment."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Literal

from spectraseal.arguments import as_list
from spectraseal.casework.cases import kinds
from spectraseal.casework.cases.kinds import CaseSpectrum, Item
from spectraseal.casework.cases.material_rules import spectrum_ids
from spectraseal.casework.cases.rules import (
    require_code,
    require_not_void,
    require_open,
    require_ready_to_sign,
    require_reviewable,
)
from spectraseal.casework.cases.state import Case, as_code
from spectraseal.casework.cautions.doubts import contradicted_standards
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import FIT, Intake, Reader
from spectraseal.casework.lab import Files, Session
from spectraseal.casework.proof.replay import replay_entry, replayable
from spectraseal.casework.records import times
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.kinds import MethodDefined
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.sources.spectra import Sources
from spectraseal.ledger.record import now


def _date(session: Session, text: str | None, what: str) -> str | None:
    return None if text is None else times.typed(text, what, session.lab.governance().profile.time_zone)


def open_case(
    session: Session,
    case_id: str,
    *,
    customer: str,
    items: Sequence[Item] = (),
    request: str = "",
    received: str | None = None,
    simulated: bool = False,
) -> Entry[kinds.CaseOpened]:
    return session.append(
        kinds.CaseOpened.of(
            case=case_id,
            customer=customer,
            request=request,
            received=_date(session, received, "The date received"),
            items=tuple(items),
            simulated=simulated,
        )
    )


def add_item(
    session: Session, case_id: str, description: str, *, condition: str = "", item: str | None = None
) -> Entry[kinds.ItemAdded]:
    """Add an item, under the next free number unless `item` gives its id."""
    _, case = session.case(case_id, kinds.ItemAdded)
    number = len(case.items) + 1
    while str(number) in case.items:
        number += 1
    values = {"id": item or str(number), "description": description, "condition": condition}
    return session.append(kinds.ItemAdded.of(case=case.id, item=Item.parse(values, "Cannot record the item")))


def correct_case(
    session: Session,
    case_id: str,
    reason: str,
    *,
    customer: str | None = None,
    request: str | None = None,
    received: str | None = None,
    item: str | None = None,
    description: str | None = None,
    condition: str | None = None,
) -> Entry[kinds.CaseCorrected]:
    """Give new values for details of the case or of one item. The old ones stay in its history."""
    _, case = session.case(case_id, kinds.CaseCorrected)
    changes = {k: v for k, v in (("description", description), ("condition", condition)) if v is not None}
    corrected = None
    if changes:
        corrected = Item.parse(dict(case.items[case.choose_item(item)]) | changes, "Cannot correct the item")
    return session.append(
        kinds.CaseCorrected.of(
            case=case.id,
            customer=customer,
            request=request,
            received=_date(session, received, "The date received"),
            item=corrected,
            reason=reason,
        )
    )


def record_custody(
    session: Session,
    case_id: str,
    *,
    released_by: str,
    received_by: str,
    items: Sequence[str] = (),
    at: str | None = None,
    note: str = "",
) -> Entry[kinds.CustodyRecorded]:
    """Record a transfer of some items, or of all."""
    _, case = session.case(case_id, kinds.CustodyRecorded)
    return session.append(
        kinds.CustodyRecorded.of(
            case=case.id,
            items=tuple(as_list(items or list(case.items) or [case.choose_item(None)])),
            at=_date(session, at, "The time") or now(),
            released_by=released_by,
            received_by=received_by,
            note=note,
        )
    )


def add_spectra(
    session: Session,
    case_id: str,
    *,
    questioned: Sources = (),
    reference: Sources = (),
    blank: Sources = (),
    item: str | None = None,
    component: str = "",
    standard: str | None = None,
    lot: str = "",
    molecular_ion: int | None = None,
    instrument: str | None = None,
    external: bool = False,
    intake: Intake | None = None,
) -> Entry[kinds.SpectraAdded]:
    """Store raw files and say what they are. A blank applies to every item unless `item` is given.

    A run with no time is added whole. An item's whole run is later searched for each standard. In a standard's whole
    run, the standard's peak is the largest component that the blanks lack. `external` says that the reference was
    measured outside the lab, as a library spectrum is.
    """
    lab, case = session.case(case_id, kinds.SpectraAdded)
    require_open(case)
    _require_described(bool(questioned or blank), reference, standard, bool(lot or molecular_ion or external))
    intake = intake or Intake()
    here = lab.choose_instrument(instrument) if questioned or blank or not external else None
    described: list[tuple[str, Sources, dict[str, str | int | None]]] = []
    if questioned:
        described.append(
            ("questioned", questioned, {"item": case.choose_item(item), "component": component.strip()})
        )
    if standard:
        values = {"standard": as_spelt(case, standard), "lot": lot, "molecular_ion": molecular_ion}
        described.append(("reference", reference, values | ({"instrument": None} if external else {})))
    if blank:
        described.append(("blank", blank, {"item": item}))

    # A copy of the intake shares the original's lists of files and warnings.
    reading = replace(intake, extraction=FIT) if intake.scans_open and _methods_fit(lab) else intake
    spectra, reader, next_id = list(case.spectra.values()), intake.reader(), spectrum_ids(case)
    for role, sources, values in described:
        for evidence in reading.read(sources, whole_runs=True):
            if evidence.is_whole_run and values.get("component"):
                raise InputError(
                    f"{evidence.label} is a whole run, and --component names one peak. Add the peak's time, as "
                    "in FILE@2.26, or leave out --component to analyse the whole run."
                )
            is_peak = evidence.is_run and evidence.time is not None
            common: dict[str, object] = {
                "id": next_id(role),
                "role": role,
                "instrument": here,
                "evidence": evidence,
                "scans_open": intake.scans_open and is_peak and role != "blank",
            }
            if role == "questioned" and evidence.is_run:
                common["vial"] = reader.run(evidence).acquisition.vial or ""
            elif role != "questioned" and case.settled and not values.get("item"):
                common["serves"] = _of_new_items(spectra, case)
            spectra.append(CaseSpectrum.parse(common | values, f"Cannot add {evidence.label}"))
    added = kinds.SpectraAdded.of(case=case.id, spectra=tuple(spectra[len(case.spectra) :]))
    return store_spectra(session, lab, added, intake.files, reader)


def _of_new_items(spectra: Sequence[CaseSpectrum], case: Case) -> list[str]:
    """The questioned spectra of a supplement's new items.

    A new standard or blank applies only to these, so that the earlier items' results stay as they are.
    """
    new = [new.id for new in spectra if new.role == "questioned" and new.item not in case.settled]
    if not new:
        raise RefusedError(f"Case {case.id} is open only for new items. Add a new item's run first, with -q.")
    return new


def store_spectra(
    session: Session, lab: Governance, added: kinds.SpectraAdded, files: Files, reader: Reader
) -> Entry[kinds.SpectraAdded]:
    """Store spectra, with a record for each standard whose name the lab's other records contradict."""
    entries = session.append_all([added, *contradicted_standards(session.lab, lab, added, reader)], files)
    return Entry(entries[0].record, added)


def _require_described(has_others: bool, reference: Sources, standard: str | None, has_details: bool) -> None:
    if not (has_others or reference):
        raise InputError("Give spectra to add, with --questioned, --reference or --blank.")
    if reference and not standard:
        raise InputError("Name the reference standard, with --standard NAME.")
    if not reference and (standard or has_details):
        raise InputError(
            "--standard, --lot, --molecular-ion and --external describe a --reference. Give one."
        )


def _methods_fit(lab: Governance) -> bool:
    """Whether every approved method takes its spectra by a fit of the whole peak."""
    return {entry.body.settings.scans for entry in lab.approved(MethodDefined)} == {"fit"}


def as_spelt(case: Case, standard: str) -> str:
    """The case's spelling of a standard, so that 'fentanyl' adds replicates to 'Fentanyl'."""
    known = (spectrum.standard or "" for spectrum in case.active("reference"))
    return next((name for name in known if name.casefold() == standard.strip().casefold()), standard.strip())


def reject_spectrum(
    session: Session, case_id: str, spectrum: str, reason: str
) -> Entry[kinds.SpectrumRejected]:
    """Keep a spectrum out of later analyses. It stays in the record, and the report lists it."""
    _, case = session.case(case_id, kinds.SpectrumRejected)
    return session.append(kinds.SpectrumRejected.of(case=case.id, spectrum=spectrum.upper(), reason=reason))


def describe_run(
    session: Session,
    case_id: str,
    spectrum: str,
    *,
    unit: str | None = None,
    vial: str | None = None,
    pooled: bool | None = None,
    preparation: kinds.Preparation | Literal["none"] | None = None,
    reason: str | None = None,
) -> Entry[kinds.RunsDescribed]:
    """Say what was in the vial of an item's run, such as "Q2". What is not given keeps its last value.

    `unit` names the tablet, bag or paper. `vial` is the vial's label, where its place in the tray would mislead.
    To change a value that is on record needs a `reason`.
    """
    _, case = session.case(case_id, kinds.RunsDescribed)
    given = {"unit": unit, "vial": vial, "pooled": pooled, "preparation": preparation}
    values: dict[str, object] = {key: value for key, value in given.items() if value is not None}
    if not values:
        raise InputError("Say what was in the vial: --unit, --vial, --pooled, --diluted or --concentrated.")
    if preparation == "none":
        values["preparation"] = None
    earlier = case.described.get(spectrum.upper())
    run = kinds.RunDescription.parse(
        {**(earlier.to_json() if earlier else {"spectrum": spectrum.upper()}), **values}, "The description"
    )
    return session.append(kinds.RunsDescribed.of(case=case.id, runs=(run,), reason=reason))


def require_as_shown(case: Case, shown: str | None) -> None:
    """Refuse if the case has changed since it was shown to the signer with the review code `shown`."""
    if shown not in (None, case.code):
        raise RefusedError(
            f"Case {case.id} changed after it was shown. Nothing was signed. Run the command again."
        )


def sign_case(
    session: Session, case_id: str, *, remarks: str = "", shown: str | None = None
) -> Entry[kinds.CaseSigned]:
    """Take responsibility for the results and conclusions. The signature says whose work they are.

    With `shown`, a review code, it is refused unless the case is still in that state.
    """
    _, case = session.case(case_id, kinds.CaseSigned)
    require_ready_to_sign(case)
    require_as_shown(case, shown)
    return session.append(
        kinds.CaseSigned.of(
            case=case.id,
            analyses=tuple(entry.hash for entry in case.current()),
            surveys=tuple(entry.hash for entry in case.surveys()),
            conclusions=tuple(entry.hash for entry in case.conclusions()),
            performed=case.share_of(session.person),
            remarks=remarks,
        )
    )


def review_case(
    session: Session,
    case_id: str,
    *,
    approve: bool,
    reason: str = "",
    code: str | None = None,
    shown: str | None = None,
    reader: Reader | None = None,
) -> Entry[kinds.CaseReviewed]:
    """Approve a signed case, or return it. Approval first recomputes each result from its raw bytes.

    `code` is the review code of the draft or page that the reviewer read. The record cites it, and is refused if the
    case has changed since. `shown` is a review code that is checked in the same way, but is not recorded.
    """
    lab, case = session.case(case_id, kinds.CaseReviewed)
    code = None if code is None else as_code(code)
    require_reviewable(case, session.person)
    require_code(lab, case, code, approving=approve)
    require_as_shown(case, shown)
    if approve:
        require_reproduced(lab, case, reader or Reader(session.lab.file))
    return session.append(
        kinds.CaseReviewed.of(
            case=case.id,
            signature=_signature(case),
            decision="approved" if approve else "returned",
            reason=reason,
            code=code,
        )
    )


def require_reproduced(lab: Governance, case: Case, reader: Reader) -> None:
    """Refuse unless each result follows from its raw files. A second call with the same `reader` costs nothing."""
    for entry in replayable(case):
        replayed = reader.once(("replay", entry.hash), partial(replay_entry, entry, lab, case, reader))
        if replayed.differences:
            raise RefusedError(
                f"In case {case.id}, the result {entry.body.id} does not follow from its raw files: "
                f"{replayed.differences[0]} Return the case, and tell the quality manager."
            )


def amend_case(
    session: Session, case_id: str, reason: str, *, item: str | None = None
) -> Entry[kinds.CaseAmended]:
    """Reopen a signed case, and withdraw the documents that rest on its last signature.

    In a case with a supplement, that leaves the earlier certificates in force. To change what one of those states,
    give its `item`: that certificate is then withdrawn, with every later document.
    """
    _, case = session.case(case_id, kinds.CaseAmended)
    wanted = item and case.item(item).id
    reporting = [document for document in case.in_force if wanted in document.items]
    if case.in_force and case.signature is None and not reporting:
        raise RefusedError(
            f"Case {case.id} is open for its new items, which need no amendment. To withdraw the "
            f"{case.in_force[-1].title} and change an item on it, add: --item ID"
        )
    signature = reporting[0].signature.hash if reporting else _signature(case)
    return session.append(kinds.CaseAmended.of(case=case.id, signature=signature, reason=reason))


def supplement_case(session: Session, case_id: str, reason: str) -> Entry[kinds.CaseSupplemented]:
    """Reopen a signed case for more items. Its documents stay in force, and the items in them cannot change."""
    _, case = session.case(case_id, kinds.CaseSupplemented)
    return session.append(kinds.CaseSupplemented.of(case=case.id, signature=_signature(case), reason=reason))


def void_case(session: Session, case_id: str, reason: str) -> Entry[kinds.CaseVoided]:
    """End a case that was opened by mistake, and never signed. Its records stay."""
    _, case = session.case(case_id, kinds.CaseVoided)
    return session.append(kinds.CaseVoided.of(case=case.id, reason=reason))


def close_case(session: Session, case_id: str, *, note: str = "") -> Entry[kinds.CaseClosed]:
    """End a case whose certificate or report is issued. An amendment reopens it."""
    _, case = session.case(case_id, kinds.CaseClosed)
    return session.append(kinds.CaseClosed.of(case=case.id, note=note))


def _signature(case: Case) -> str:
    require_not_void(case)
    if case.signature is None:
        raise RefusedError(f"Case {case.id} is open, so it can be changed without an amendment.")
    return case.signature.hash

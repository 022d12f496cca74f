"""Add runs that are already read, each item's with its own blank, as a sequence does."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from spectraseal.casework.cases.kinds import CaseSpectrum, SpectraAdded
from spectraseal.casework.cases.material_rules import next_spectrum_id
from spectraseal.casework.cases.rules import require_open
from spectraseal.casework.cases.steps import as_spelt, store_spectra
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Files, Session
from spectraseal.casework.records.body import Entry
from spectraseal.casework.records.evidence import Evidence


class Injection(NamedTuple):
    """One whole run of an item, and the blank before it."""

    item: str
    evidence: Evidence
    blank: Evidence | None = None


class Standard(NamedTuple):
    name: str
    lot: str
    peaks: Sequence[Evidence]
    molecular_ion: int | None = None


def add_runs(
    session: Session,
    case_id: str,
    injections: Sequence[Injection],
    standards: Sequence[Standard],
    *,
    instrument: str,
    files: Files,
    reader: Reader | None = None,
) -> Entry[SpectraAdded]:
    """The blanks and standards serve these injections alone, so the case's earlier results still stand."""
    lab, case = session.case(case_id, SpectraAdded)
    require_open(case)
    spectra = list(case.spectra.values())

    def add(role: str, evidence: Evidence, **values: Any) -> str:
        values |= {"id": next_spectrum_id(role, spectra), "role": role, "instrument": instrument}
        spectra.append(CaseSpectrum.parse(values | {"evidence": evidence}, f"Cannot add {evidence.label}"))
        return spectra[-1].id

    runs = [add("questioned", one.evidence, item=one.item) for one in injections]
    for run, one in zip(runs, injections, strict=True):
        if one.blank:
            add("blank", one.blank, item=one.item, serves=[run])
    for standard in standards:
        named = {"standard": as_spelt(case, standard.name), "molecular_ion": standard.molecular_ion}
        for peak in standard.peaks:
            add("reference", peak, lot=standard.lot, serves=runs, **named)
    added = SpectraAdded.of(case=case.id, spectra=spectra[len(case.spectra) :])
    reader = reader or Reader(lambda sha256: files[sha256] if sha256 in files else session.lab.file(sha256))
    return store_spectra(session, lab, added, files, reader)

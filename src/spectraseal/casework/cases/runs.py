"""Add runs that are already read, each item's with its own blank, as a sequence does."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypedDict, Unpack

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
    concentrations: Mapping[str, float] = {}  # in µg/mL, by the hash of the run's data file


class _Description(TypedDict, total=False):
    """The fields of a `CaseSpectrum` that depend on its role."""

    item: str
    standard: str
    lot: str
    concentration: float | None
    molecular_ion: int | None
    serves: list[str]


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
    """Add whole runs to a case, with their blanks and standards.

    The blanks and standards apply only to these injections, so the case's earlier results stay current.
    """
    lab, case = session.case(case_id, SpectraAdded, elsewhere=False)
    require_open(case)
    spectra = list(case.spectra.values())

    def add(role: str, evidence: Evidence, **description: Unpack[_Description]) -> str:
        values = {
            "id": next_spectrum_id(role, spectra),
            "role": role,
            "instrument": instrument,
            "evidence": evidence,
        }
        spectra.append(CaseSpectrum.parse({**description, **values}, f"Cannot add {evidence.label}"))
        return spectra[-1].id

    runs = [add("questioned", injection.evidence, item=injection.item) for injection in injections]
    for run, injection in zip(runs, injections, strict=True):
        if injection.blank:
            add("blank", injection.blank, item=injection.item, serves=[run])
    for standard in standards:
        name = as_spelt(case, standard.name)
        for peak in standard.peaks:
            add(
                "reference",
                peak,
                standard=name,
                lot=standard.lot,
                concentration=standard.concentrations.get(peak.files[0].sha256),
                molecular_ion=standard.molecular_ion,
                serves=runs,
            )
    added = SpectraAdded.of(case=case.id, spectra=tuple(spectra[len(case.spectra) :]))
    reader = reader or Reader(lambda sha256: files[sha256] if sha256 in files else session.lab.file(sha256))
    return store_spectra(session, lab, added, files, reader)

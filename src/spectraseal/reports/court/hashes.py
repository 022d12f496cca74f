"""The SHA-256 of the files and records that a report rests on."""

from spectraseal.casework.account.wording import Facts, brief, subject_of, when
from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources.kinds import Resource


def _kind(spectrum: CaseSpectrum, case: Case) -> str:
    evidence = spectrum.evidence
    of = subject_of(spectrum.item, spectrum.component) if spectrum.item else brief(spectrum.standard or "")
    parts = (
        f"{spectrum.role.capitalize()}{', ' if of else ''}{of}",
        spectrum.instrument or "measured outside the laboratory",
        evidence.extraction if evidence.time is not None else "",
        "times as typed by the analyst" if evidence.acquired_declared else "",
        "rejected" if spectrum.id in case.rejections else "",
    )
    return "; ".join(filter(None, parts))


def data_files(case: Case) -> list[tuple[str, list[tuple[str, str, str]]]]:
    """Group the spectra by kind, each with its id, its name and the hash of its data file.

    The hashes of a run's other files are in its record.
    """
    kinds: dict[str, list[tuple[str, str, str]]] = {}
    for spectrum in case.spectra.values():
        evidence = spectrum.evidence
        name = evidence.label + (f", {when(evidence.acquired)}" if evidence.acquired else "")
        if described := case.described.get(spectrum.id):
            name += f" ({described})"
        kinds.setdefault(_kind(spectrum, case), []).append((spectrum.id, name, evidence.files[0].sha256))
    return list(kinds.items())


def record_hashes(dossier: Dossier) -> Facts:
    case, lab = dossier.case, dossier.governance
    named: list[tuple[str, Entry[Body] | None]] = [
        *((f"Whole-run analysis {entry.body.id}", entry) for entry in case.surveys()),
        *((f"Comparison {entry.body.id}", entry) for entry in case.current()),
        *(("Conclusion", entry) for entry in case.conclusions()),
        ("Signature", case.signature),
        ("Review", case.review),
    ]
    files = []
    for result in (entry.body for entry in case.results()):
        method = dossier.method(result).body
        pins = (result.method, result.noise_model, method.table, method.calibration, method.library)
        named += [
            (resource.body.noun.capitalize(), resource)
            for resource in (lab.get(Resource, pin) for pin in pins if pin)
        ]
        files += [
            ("Procedure", method.procedure.file.sha256),
            ("Frequency table’s counts", result.table_digest),
        ]
    records = [(f"{name} (record {entry.record.seq})", entry.hash) for name, entry in named if entry]
    return list(dict.fromkeys(records + files))

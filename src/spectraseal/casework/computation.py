"""An analysis as a function of records and raw bytes. Recording and replay both call it, so they cannot drift."""

import json
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

import rfc8785

from spectraseal.casework.cases.kinds import BlankCheck, CaseSpectrum
from spectraseal.casework.cases.state import Case
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader, sha256
from spectraseal.casework.records.evidence import Evidence
from spectraseal.casework.resources import kinds as resources
from spectraseal.chromatography.blank import any_found, check_blank
from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError, RefusedError
from spectraseal.formats.document import RawFile, ReadOptions
from spectraseal.formats.read import read_document
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.engine import MethodData, compare
from spectraseal.methods.error_rates import Basis, Taken
from spectraseal.methods.matching.frequency import FrequencyTable, shipped_table
from spectraseal.methods.noise.model import NoiseModel
from spectraseal.methods.settings import Settings, basis_of
from spectraseal.methods.survey.results import UNKNOWN_SHARE
from spectraseal.methods.survey.standards import standard_peak
from spectraseal.model import JsonObject, parse_options
from spectraseal.spectra.spectrum import Spectrum


@dataclass(frozen=True)
class Inputs:
    """What an analysis pins: spectrum ids, and the hashes of governance records."""

    questioned: tuple[str, ...]
    reference: tuple[str, ...]
    blanks: tuple[str, ...]
    method: str
    noise_model: str | None
    molecular_ion: int | None
    same_series: bool | None


@dataclass(frozen=True)
class Computed:
    """The fields of an analysis record that are computed from the raw files."""

    result: Comparison
    blank_checks: tuple[BlankCheck, ...]
    basis: Basis
    table_digest: str
    taken: tuple[Taken, ...]


def noise_model_of(lab: Governance, record_hash: str | None) -> NoiseModel | None:
    return lab.get(resources.NoiseModelAdded, record_hash).body.model if record_hash else None


def table_of(lab: Governance, record_hash: str | None, reader: Reader) -> FrequencyTable:
    if record_hash is None:
        return shipped_table()
    file = lab.get(resources.TableAdded, record_hash).body.file
    return FrequencyTable.parse(json.loads(reader.fetch(file.sha256)), file.name)


def calibration_of(lab: Governance, record_hash: str | None, reader: Reader) -> JsonObject | None:
    if record_hash is None:
        return None
    file = lab.get(resources.CalibrationAdded, record_hash).body.file
    return dict(json.loads(reader.fetch(file.sha256)))


def library_spectra(library: resources.LibraryAdded, reader: Reader) -> list[Spectrum]:
    def read() -> list[Spectrum]:
        file = RawFile(library.file.name, reader.fetch(library.file.sha256))
        return list(read_document([file], parse_options(ReadOptions, library.read_options)).spectra)

    return reader.once(("library", library.title), read)


def molecular_ion_of(reference: Sequence[CaseSpectrum]) -> int | None:
    """The mass of the standard's unbroken molecule, as last given with any of its spectra."""
    return next((spectrum.molecular_ion for spectrum in reversed(reference) if spectrum.molecular_ion), None)


@dataclass(frozen=True, eq=False)
class Tools:
    """A method with all that it pins, read from the lab's records."""

    settings: Settings
    given: MethodData
    basis: Basis
    table_digest: str
    unknown_share: float = UNKNOWN_SHARE


def tools_of(method_hash: str, model_hash: str | None, lab: Governance, reader: Reader) -> Tools:
    """From the hashes of the records of a method and of its noise model."""

    def gather() -> Tools:
        method = lab.get(resources.MethodDefined, method_hash).body
        noise_model = noise_model_of(lab, model_hash)
        calibration = calibration_of(lab, method.calibration, reader)
        table = table_of(lab, method.table, reader)
        given: MethodData = {
            "noise_model": noise_model,
            "table": table,
            "calibration": calibration,
        }
        basis = basis_of(method.settings, noise_model, calibration)
        share = method.routine.unknown_share if method.routine else UNKNOWN_SHARE
        return Tools(method.settings, given, basis, sha256(rfc8785.dumps(table.to_json())), share)

    return reader.once(("tools", method_hash, model_hash), gather)


def compute(inputs: Inputs, lab: Governance, case: Case, reader: Reader, *, library: bool = True) -> Computed:
    """With no `library`, as where a bundle withholds it, the shipped digests stand in for the method's library."""
    tools = tools_of(inputs.method, inputs.noise_model, lab, reader)
    bound = lab.get(resources.MethodDefined, inputs.method).body.library if library else None
    entries = library_spectra(lab.get(resources.LibraryAdded, bound).body, reader) if bound else None
    given = tools.given | {"library": entries}
    members = [case.spectra[spectrum_id] for spectrum_id in inputs.questioned + inputs.reference]
    blanks = [case.spectra[blank_id] for blank_id in inputs.blanks]
    scans = Extraction(tools.settings.scans)
    evidence = [peak_of(member, scans, blanks, tools.settings, reader) for member in members]
    spectra = _as_recorded(members, reader.spectra(evidence))
    questioned, reference = spectra[: len(inputs.questioned)], spectra[len(inputs.questioned) :]
    checks = tuple(_check(blank, questioned, reader) for blank in blanks)
    result = compare(
        questioned,
        reference,
        tools.settings,
        **given,
        molecular_ion=inputs.molecular_ion,
        same_series=inputs.same_series,
        in_blank=any_found(check.found for check in checks),
    )
    taken = tuple(sorted({_taken(*pair) for pair in zip(evidence, spectra, strict=True)}))
    return Computed(result, checks, tools.basis, tools.table_digest, taken)


def peak_of(
    member: CaseSpectrum,
    scans: Extraction,
    blanks: Sequence[CaseSpectrum],
    settings: Settings,
    reader: Reader,
) -> Evidence:
    """How to take this spectrum from its file.

    If the analyst did not give the peak's time, or say which scans to use, those are decided here.
    """
    evidence = member.evidence
    if not (member.is_whole_run or member.scans_open):
        return evidence
    settled: dict[str, object] = {"extraction_options": asdict(scans)}
    if member.is_whole_run:
        runs = [reader.run(blank.evidence) for blank in blanks if blank.evidence.is_run]
        try:
            settled["time"] = standard_peak(reader.run(evidence), runs, settings.internal_standard).time
        except InputError as error:
            remedy = "For a time, reject the run and add it as FILE@TIME."
            raise RefusedError(f"{member.id} ({evidence.label}): {error} {remedy}") from None
    return evidence.model_copy(update=settled)


def _taken(evidence: Evidence, spectrum: Spectrum) -> Taken:
    if not evidence.is_run:
        return "exported"
    if spectrum.fit and spectrum.fit.deconvolved:
        return "deconvolved"
    return evidence.scans()


def _as_recorded(members: list[CaseSpectrum], spectra: list[Spectrum]) -> list[Spectrum]:
    """The spectra, with what the lab's records know beyond the files: the standard and the instrument."""
    files_suffice = len({member.instrument for member in members}) == 1 and any(
        spectrum.acquisition.instrument for spectrum in spectra
    )
    described = []
    for member, spectrum in zip(members, spectra, strict=True):
        stated = spectrum.acquisition
        instrument = stated.instrument if files_suffice else member.instrument or "outside the lab"
        known = replace(stated, instrument=instrument, sample=member.standard or stated.sample)
        described.append(replace(spectrum, acquisition=known))
    return described


def _check(blank: CaseSpectrum, questioned: list[Spectrum], reader: Reader) -> BlankCheck:
    """Look for each questioned spectrum in a blank (a run with no sample), and keep the worst outcome.

    "Found" is worse than "cannot tell", which is worse than "absent".
    """
    content = reader.content(blank.evidence)
    findings = [check_blank(content, target) for target in questioned]
    worst = max(findings, key=lambda finding: ((False, None, True).index(finding.found), finding.ratio or 0))
    return BlankCheck(blank=blank.id, found=worst.found, ratio=worst.ratio, text=worst.text)

"""Everything that a document about a case may print, as of one moment of the log."""

from dataclasses import dataclass

from spectraseal.casework.cases.kinds import AnalysisRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.gather import cautions
from spectraseal.casework.documents.attachment import attachment_of
from spectraseal.casework.documents.kinds import Issuance, Issued, Quote, ReportIssued
from spectraseal.casework.documents.quotes import independence_measurement, quote_for
from spectraseal.casework.documents.standing import find_issued, in_force, next_id
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources.kinds import MethodDefined, NoiseModelAdded
from spectraseal.chromatography.run import Run
from spectraseal.errors import RefusedError
from spectraseal.methods.base import Note


@dataclass(frozen=True)
class Dossier:
    """`issuance` is None for a draft. With one, the rest is as it stood when the report was issued."""

    lab: Lab
    governance: Governance
    case: Case
    issuance: Issuance | None
    reader: Reader
    kind: type[Issued] = ReportIssued

    @classmethod
    def current(cls, lab: Lab, case_id: str, kind: type[Issued] = ReportIssued) -> "Dossier":
        return cls(lab, *lab.case(case_id), None, Reader(lab.file), kind)

    @classmethod
    def of_issuance(
        cls, lab: Lab, case_id: str, issuance: Issuance, kind: type[Issued] = ReportIssued
    ) -> "Dossier":
        return cls(lab, *lab.case(case_id, before=issuance.log_size), issuance, Reader(lab.file), kind)

    def method(self, analysis: AnalysisRecorded) -> Entry[MethodDefined]:
        return self.governance.get(MethodDefined, analysis.method)

    def noise_model(self, analysis: AnalysisRecorded) -> Entry[NoiseModelAdded] | None:
        return self.governance.get(NoiseModelAdded, analysis.noise_model) if analysis.noise_model else None

    def other_analyses(self) -> list[Entry[AnalysisRecorded]]:
        """Those that do not stand: superseded, or resting on spectra that were all rejected."""
        standing = {entry.hash for entry in self.case.current()}
        return [entry for entry in self.case.all(AnalysisRecorded) if entry.hash not in standing]

    def run(self, spectrum_id: str) -> Run | None:
        """The whole run behind a spectrum, for its chromatogram."""
        evidence = self.case.spectra[spectrum_id].evidence
        return self.reader.document(evidence).run if evidence.is_run else None

    def quote(self, analysis: AnalysisRecorded) -> Quote | None:
        if self.issuance:
            return self.issuance.quotes[analysis.id]
        return quote_for(analysis, self.governance, self.case)

    def independence(self) -> dict[str, object] | None:
        return self.issuance.independence if self.issuance else independence_measurement()

    def cautions(self) -> list[Note]:
        """Compromised or replaced keys, clocks that ran backwards, and resources withdrawn since."""
        return cautions(self.governance, self.case)

    @property
    def document_id(self) -> str:
        """The id that the document has, or that it would have."""
        standing = in_force(self.case, self.kind)
        issuance = self.issuance or (standing.body.issuance if standing else None)
        return issuance.report_id if issuance else next_id(self.kind, self.governance, self.case)

    def replaced_report(self) -> Entry[Issued] | None:
        """The document of its kind that this one replaces, or that a draft would."""
        standing = in_force(self.case, self.kind)
        earlier = [entry for entry in self.case.all(self.kind) if entry != standing]
        return earlier[-1] if earlier else None

    def changes(self) -> list[Entry[Body]]:
        """The case's records since the replaced report: the amendments' reasons, and all that they changed."""
        replaced = self.replaced_report()
        return [e for e in self.case.entries if e.record.seq > replaced.record.seq] if replaced else []

    def attachment(self) -> bytes:
        """The signed result, for embedding in the PDF: the records, their keys, and proofs to its checkpoint."""
        issuance, case, lab = self.issuance, self.case, self.governance
        if issuance is None or case.signature is None or case.review is None:
            raise RefusedError("Only an issued report has a result attachment.")
        with self.lab.store.read() as view:
            return attachment_of(view, lab, case, issuance, self.kind)


def issued_report(case: Case, report_id: str | None = None) -> Entry[ReportIssued]:
    """The record of one of a case's reports; by default, of its newest."""
    return find_issued(case, ReportIssued, report_id)

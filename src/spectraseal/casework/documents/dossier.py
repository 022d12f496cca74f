"""Everything that a document about a case may print, as of one moment of the log."""

from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.cases.kinds import ResultBody
from spectraseal.casework.cases.state import Case, InForce, ResultEntry
from spectraseal.casework.documents.attachment import attachment_of
from spectraseal.casework.documents.kinds import (
    CertificateIssued,
    Independence,
    Issuance,
    Issued,
    Quote,
    ReportIssued,
)
from spectraseal.casework.documents.quotes import (
    counts_to_quote,
    finding_rates_for,
    independence_measurement,
    quote_for_finding,
)
from spectraseal.casework.documents.standing import (
    each_finding,
    in_force,
    issued,
    next_id,
    quote_key,
    supplements,
)
from spectraseal.casework.governance import Governance
from spectraseal.casework.intake import Reader
from spectraseal.casework.lab import Lab
from spectraseal.casework.records.body import Body, Entry
from spectraseal.casework.resources.kinds import MethodDefined, NoiseModelAdded
from spectraseal.casework.trials.kinds import QuotedCount
from spectraseal.casework.trials.rules import quoted
from spectraseal.casework.trials.stored import counts_of
from spectraseal.chromatography.run import Run
from spectraseal.errors import RefusedError
from spectraseal.ledger.store import View
from spectraseal.methods.survey.rates import FindingRates


@dataclass(frozen=True)
class Dossier:
    """A case as one document sees it: as it is now for a draft, or as it was at the time of `issuance`."""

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

    def method(self, analysis: ResultBody) -> Entry[MethodDefined]:
        return self.governance.get(MethodDefined, analysis.method)

    def noise_model(self, analysis: ResultBody) -> Entry[NoiseModelAdded] | None:
        return self.governance.get(NoiseModelAdded, analysis.noise_model) if analysis.noise_model else None

    def other_analyses(self) -> list[ResultEntry]:
        """The surveys and analyses that were superseded, or that used spectra which were later rejected."""
        current = {entry.hash for entry in self.case.results()}
        return [entry for entry in self.case.all_results() if entry.hash not in current]

    def run(self, spectrum_id: str) -> Run | None:
        """The whole run behind a spectrum, for its chromatogram."""
        evidence = self.case.spectra[spectrum_id].evidence
        return self.reader.document(evidence).run if evidence.is_run else None

    @cached_property
    def account(self) -> CaseAccount:
        return CaseAccount(self.governance, self.case, quotes=self.quotes, left_out=self._certified_before)

    @property
    def supplements(self) -> list[InForce]:
        """The documents of its kind that stay in force beside it."""
        return supplements(self.case, self.kind)

    @property
    def _certified_before(self) -> tuple[str, ...]:
        """A supplementary certificate gives only the new items. A report always gives the whole case."""
        earlier = self.supplements[-1].items if self.supplements and self.kind is CertificateIssued else ()
        return earlier if self.case.items.keys() - earlier else ()

    @cached_property
    def quotes(self) -> dict[str, Quote | None]:
        return self.issuance.quotes if self.issuance else quotes_now(self.governance, self.case)

    @cached_property
    def finding_rates(self) -> FindingRates | None:
        return self.issuance.finding_rates if self.issuance else finding_rates_for(self.governance, self.case)

    @cached_property
    def own_counts(self) -> dict[str, QuotedCount]:
        if self.issuance:
            return self.issuance.own_counts
        with self.lab.store.read() as view:
            return counts_now(view, self.governance, self.case)

    def independence(self) -> Independence | None:
        return self.issuance.independence if self.issuance else independence_measurement()

    @property
    def document_id(self) -> str:
        """The id that the document has, or that it would have."""
        current = in_force(self.case, self.kind)
        issuance = self.issuance or (current.body.issuance if current else None)
        return issuance.report_id if issuance else next_id(self.kind, self.governance, self.case)

    def replaced_reports(self) -> list[Entry[Issued]]:
        """The withdrawn documents that this one replaces: those of its kind, or else the last of another kind."""
        case, review = self.case, self.case.review.hash if self.case.review else None
        alike = [entry for entry in case.all(self.kind) if entry.body.issuance.review != review]
        since = alike[-1].record.seq if alike else -1  # an earlier amendment was answered by that document
        withdrawn = [
            entry
            for entry in issued(case)
            if entry.hash in case.withdrawn_by and case.withdrawn_by[entry.hash].record.seq > since
        ]
        return [entry for entry in withdrawn if isinstance(entry.body, self.kind)] or withdrawn[-1:]

    def replaced_report(self) -> Entry[Issued] | None:
        """The newest of the replaced documents."""
        return next(reversed(self.replaced_reports()), None)

    @property
    def title(self) -> str:
        """Such as "Certificate" or "Amended supplementary certificate"."""
        return f"{'amended ' * self.is_amended}{'supplementary ' * bool(self.supplements)}{self.kind.noun}".capitalize()

    @property
    def is_amended(self) -> bool:
        """Whether it replaces a document of its own kind."""
        replaced = self.replaced_report()
        return replaced is not None and isinstance(replaced.body, self.kind)

    def changes(self) -> list[Entry[Body]]:
        """The case's records since the replaced report: the amendments' reasons, and all that they changed."""
        replaced = self.replaced_report()
        return (
            [entry for entry in self.case.entries if entry.record.seq > replaced.record.seq]
            if replaced
            else []
        )

    def attachment(self) -> bytes:
        """The signed result, for embedding in the PDF: the records, their keys, and proofs to its checkpoint."""
        issuance, case, lab = self.issuance, self.case, self.governance
        if issuance is None or case.signature is None or case.review is None:
            raise RefusedError("Only an issued document has a result attachment.")
        with self.lab.store.read() as view:
            return attachment_of(view, lab, case, issuance, self.kind)


def quotes_now(lab: Governance, case: Case) -> dict[str, Quote | None]:
    """The rates that a document of this moment quotes."""
    one_each = {quote_key(finding): finding for finding in each_finding(case)}
    return {key: quote_for_finding(finding, lab, case) for key, finding in one_each.items()}


def counts_now(view: View, lab: Governance, case: Case) -> dict[str, QuotedCount]:
    """The running counts that a document of this moment quotes. Each costs one record, however long the log."""
    return {
        key: quoted(next(counts_of(view, key), None), sorted(compounds))
        for key, compounds in counts_to_quote(lab, case).items()
    }

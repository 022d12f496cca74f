"""Records of what leaves the lab about a case: certificates, reports, disclosure statements and bundles."""

from typing import ClassVar, Literal

from pydantic import ConfigDict, Field, with_config
from typing_extensions import TypedDict

from spectraseal.casework.cases.kinds import CaseBody
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.people.kinds import Paper
from spectraseal.casework.records.body import Count, Sha256, StoredFile, Text, When, present
from spectraseal.casework.trials.kinds import QuotedCount
from spectraseal.methods.base import Note
from spectraseal.methods.error_rates import ErrorRates
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.model import Model


class Quote(Model):
    """The error rates that a report gives for one analysis."""

    source: Literal["lab", "public"]
    validation: Sha256 | None  # the lab's record
    passed: bool | None  # the lab's acceptance criteria
    same_injections: bool  # False where the study used fewer injections than the case
    rates: ErrorRates
    caveats: tuple[Note, ...] = ()  # to be printed wherever the rates are
    beside: tuple[
        ErrorRates, ...
    ] = ()  # public rates of the same basis on other data, for the expert's pages


@with_config(ConfigDict(extra="allow"))
class Prediction(TypedDict):
    predicted_matches: float


@with_config(ConfigDict(extra="allow"))
class Independence(TypedDict):
    """A test of the assumption that ions occur independently. These are the figures that documents quote."""

    library: str
    compounds: int
    observed_matches: int  # times that a compound had exactly the ion pattern of another
    independent: Prediction


class Issuance(Model):
    """All that a document prints beyond the case's records, so that it can be printed again byte for byte."""

    report_id: str  # also the id of a certificate
    replaces: Sha256 | None  # the record of the document of its kind before it
    review: Sha256
    case_head: Sha256
    governance_head: Sha256
    log_size: Count
    checkpoint: str  # signed by the issuer, for `log_size`
    issued: When
    issuer: str
    issuer_name: str
    paper: Paper
    templates: dict[str, Sha256]  # every template used, shipped or overridden
    quotes: dict[str, Quote | None]  # by `standing.quote_key`; null where no validation matches
    independence: Independence | None  # the shipped measurement behind the RMP's caveat
    software: str
    # The error rates of whole-run findings, if they apply to any result.
    finding_rates: FindingRates | None = None
    own_counts: dict[Sha256, QuotedCount] = Field(default_factory=dict)  # by their conditions' key


class Issued(CaseBody):
    """A report or a certificate: a reviewed case's result, as a signed PDF."""

    noun: ClassVar[str]  # also the command that issues it
    letter: ClassVar[str]  # in its id, before the number

    issuance: Issuance
    pdf: StoredFile
    certificate: str  # that signed the PDF, base64 DER: the issuer's own, or the agency's

    def cited_records(self) -> set[str]:
        issuance = self.issuance
        validations = (quote.validation for quote in issuance.quotes.values() if quote)
        return present(issuance.review, issuance.replaces, *validations)

    def cited_files(self) -> set[str]:
        return {self.pdf.sha256}


class ReportIssued(Issued):
    kind = "report.issued"
    schema_version = 3
    meaning = "authorised and issued the report"
    roles = ("expert",)
    noun = "report"
    letter = "R"


class CertificateIssued(Issued):
    """The customer's one or two pages, from the analyst who signed the case."""

    kind = "certificate.issued"
    schema_version = 2
    meaning = "authorised and issued the certificate"
    roles = ("analyst",)
    noun = "certificate"
    letter = "C"


class Qualifications(Model):
    """As the expert supplies them. An empty list is the expert's statement that there are none."""

    qualifications: tuple[Text, ...]
    publications: tuple[Text, ...]  # of the last ten years
    testimony: tuple[Text, ...]  # of the last four years
    opinions: tuple[Text, ...] = ()  # beyond the report's results


class StatementSigned(CaseBody):
    """An expert's disclosure statement about an issued report."""

    kind = "report.statement"
    meaning = "approved the disclosure statement"
    roles = ("expert",)

    report: Sha256
    supplied: Qualifications
    pdf: StoredFile
    certificate: str

    def cited_records(self) -> set[str]:
        return {self.report}

    def cited_files(self) -> set[str]:
        return {self.pdf.sha256}


class CaseDisclosed(CaseBody):
    """The last record of a bundle. It cites the heads of both streams, so no record can be left out unseen."""

    kind = "case.disclosed"
    schema_version = 2
    meaning = "disclosed the case's records"
    roles = ("expert", "manager", "analyst")

    recipient: str = ""
    withheld: tuple[Sha256, ...] = ()  # files of licensed libraries that the bundle leaves out
    cautions: tuple[Caution, ...] = ()  # as the whole lab shows them, since a bundle holds no other case

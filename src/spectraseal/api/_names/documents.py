"""Reports, certificates and papers."""

from spectraseal.api._casework.documents import load_pkcs12 as load_pkcs12
from spectraseal.casework.documents.kinds import Qualifications as Qualifications
from spectraseal.reports.certificate.certificate import draft_certificate as draft_certificate
from spectraseal.reports.certificate.certificate import issue_certificate as issue_certificate
from spectraseal.reports.certificate.certificate import rebuild_certificate as rebuild_certificate
from spectraseal.reports.certificate.certificate import reprint_certificate as reprint_certificate
from spectraseal.reports.court.report import draft_report as draft_report
from spectraseal.reports.court.report import issue_report as issue_report
from spectraseal.reports.court.report import rebuild_report as rebuild_report
from spectraseal.reports.court.report import reprint_report as reprint_report
from spectraseal.reports.findings.frame import Document as Document
from spectraseal.reports.witness.papers import draft_statement as draft_statement
from spectraseal.reports.witness.papers import jury_exhibit as jury_exhibit
from spectraseal.reports.witness.papers import preparation_sheet as preparation_sheet
from spectraseal.reports.witness.papers import sign_statement as sign_statement
from spectraseal.reports.witness.qualifications import read_qualifications as read_qualifications

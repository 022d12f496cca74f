"""The public Python API: see docs/python-api.md.

A program that uses these names keeps working in every later release. No other module makes that promise.
"""

from spectraseal.api._comparing import (
    check_blanks,
    check_normality,
    compare,
    fit_calibration,
    fit_noise_model,
    import_table,
    load_calibration,
    load_table,
    plot_comparison,
    screen,
)
from spectraseal.api._installation import check_installation
from spectraseal.api._lab import CaseView, load_pkcs12, read_case, set_profile, validate, validation_pdf
from spectraseal.api._reading import PeakList, convert, inspect, list_peaks, load_spectra, make_spectrum
from spectraseal.api._searching import SearchResult, evaluate_library, search
from spectraseal.casework.cases.analysis import analyse
from spectraseal.casework.cases.kinds import Item
from spectraseal.casework.cases.steps import (
    add_item,
    add_spectra,
    amend_case,
    correct_case,
    open_case,
    record_custody,
    record_technique,
    reject_spectrum,
    review_case,
    sign_case,
)
from spectraseal.casework.documents.kinds import Qualifications
from spectraseal.casework.intake import Intake
from spectraseal.casework.lab import Lab, Session
from spectraseal.casework.people.steps import (
    change_passphrase,
    create_lab,
    declare_compromised,
    enrol,
    make_key,
    read_credential,
    recover_key,
    recover_lab,
    replace_recovery_code,
    revoke,
    rotate_key,
    set_roles,
)
from spectraseal.casework.proof.backups import copy_lab
from spectraseal.casework.proof.bundle.check import verify_bundle
from spectraseal.casework.proof.bundle.export import export_case
from spectraseal.casework.proof.checkpoints import checkpoint
from spectraseal.casework.proof.outcome import Verification
from spectraseal.casework.proof.replay import record_replay, replay
from spectraseal.casework.proof.signed_pdf import read_checkpoint, verify_pdf
from spectraseal.casework.proof.stamps import fetch_stamp, file_stamp, stamp_request
from spectraseal.casework.proof.trail import audit_entries
from spectraseal.casework.proof.whole_lab import rebuild_projections, verify_lab
from spectraseal.casework.records.body import Entry
from spectraseal.casework.resources.definitions import (
    add_calibration,
    add_table,
    define_method,
    table_from_library,
)
from spectraseal.casework.resources.libraries import add_library, search_case
from spectraseal.casework.resources.noise_models import adopt_noise, check_noise, fit_noise, noise_checks
from spectraseal.casework.resources.steps import approve, record_maintenance, register_instrument, withdraw
from spectraseal.chromatography.extraction import Extraction
from spectraseal.errors import InputError, RefusedError, SetupError, SpectrasealError, StoreError
from spectraseal.formats.document import ReadOptions
from spectraseal.methods.calibrated.calibration import Calibration
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.error_rates import Criteria
from spectraseal.methods.matching.frequency import FrequencyTable
from spectraseal.methods.noise.model import NoiseModel, published_model
from spectraseal.methods.retention import RetentionRule
from spectraseal.methods.settings import Settings, choose
from spectraseal.reports.court.report import draft_report, issue_report, rebuild_report, reprint_report
from spectraseal.reports.findings.frame import Document
from spectraseal.reports.witness.papers import (
    draft_statement,
    jury_exhibit,
    preparation_sheet,
    sign_statement,
)
from spectraseal.reports.witness.qualifications import read_qualifications
from spectraseal.search.options import SearchOptions
from spectraseal.spectra.spectrum import Spectrum
from spectraseal.validation.own.steps import plan_validation, run_validation
from spectraseal.version import VERSION

__all__ = [
    "VERSION",
    "Calibration",
    "CaseView",
    "Comparison",
    "Criteria",
    "Document",
    "Entry",
    "Extraction",
    "FrequencyTable",
    "InputError",
    "Intake",
    "Item",
    "Lab",
    "NoiseModel",
    "PeakList",
    "Qualifications",
    "ReadOptions",
    "RefusedError",
    "RetentionRule",
    "SearchOptions",
    "SearchResult",
    "Session",
    "Settings",
    "SetupError",
    "SpectrasealError",
    "Spectrum",
    "StoreError",
    "Verification",
    "add_calibration",
    "add_item",
    "add_library",
    "add_spectra",
    "add_table",
    "adopt_noise",
    "amend_case",
    "analyse",
    "approve",
    "audit_entries",
    "change_passphrase",
    "check_blanks",
    "check_installation",
    "check_noise",
    "check_normality",
    "checkpoint",
    "choose",
    "compare",
    "convert",
    "copy_lab",
    "correct_case",
    "create_lab",
    "declare_compromised",
    "define_method",
    "draft_report",
    "draft_statement",
    "enrol",
    "evaluate_library",
    "export_case",
    "fetch_stamp",
    "file_stamp",
    "fit_calibration",
    "fit_noise",
    "fit_noise_model",
    "import_table",
    "inspect",
    "issue_report",
    "jury_exhibit",
    "list_peaks",
    "load_calibration",
    "load_pkcs12",
    "load_spectra",
    "load_table",
    "make_key",
    "make_spectrum",
    "noise_checks",
    "open_case",
    "plan_validation",
    "plot_comparison",
    "preparation_sheet",
    "published_model",
    "read_case",
    "read_checkpoint",
    "read_credential",
    "read_qualifications",
    "rebuild_projections",
    "rebuild_report",
    "record_custody",
    "record_maintenance",
    "record_replay",
    "record_technique",
    "recover_key",
    "recover_lab",
    "register_instrument",
    "reject_spectrum",
    "replace_recovery_code",
    "replay",
    "reprint_report",
    "review_case",
    "revoke",
    "rotate_key",
    "run_validation",
    "screen",
    "search",
    "search_case",
    "set_profile",
    "set_roles",
    "sign_case",
    "sign_statement",
    "stamp_request",
    "table_from_library",
    "validate",
    "validation_pdf",
    "verify_bundle",
    "verify_lab",
    "verify_pdf",
    "withdraw",
]

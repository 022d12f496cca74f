"""The public Python API: see docs/python-api.md.

A program that uses these names keeps working in every later release. No other module makes that promise.
Each name is imported on first use, so that a command loads only the operation that it calls. Type checkers
and editors read the same names from `__init__.pyi`, and a test holds the two lists together.
"""

import importlib

# Each module of spectraseal, with the public names that it defines.
_PUBLIC = {
    "casework.cases.analysis": ["analyse"],
    "casework.cases.drift": ["changed_verdicts"],
    "casework.cases.findings": ["ItemFinding"],
    "casework.cases.kinds": ["Item", "Preparation"],
    "casework.cases.searching": ["search_case"],
    "casework.cases.steps": [
        "add_item",
        "add_spectra",
        "amend_case",
        "describe_run",
        "close_case",
        "correct_case",
        "open_case",
        "record_custody",
        "supplement_case",
        "reject_spectrum",
        "review_case",
        "sign_case",
        "void_case",
    ],
    "casework.cases.workload": ["output_by_person", "waiting_cases"],
    "casework.cautions.caution": ["Caution"],
    "casework.cautions.steps": ["case_cautions", "override_caution", "set_policy"],
    "casework.cases.techniques": ["record_technique", "record_techniques"],
    "casework.conclusions.kinds": ["Units"],
    "casework.conclusions.steps": ["conclude", "define_scheme", "record_measurement", "weight_of"],
    "casework.documents.kinds": ["Qualifications"],
    "casework.intake": ["Intake"],
    "casework.isomers.overview": ["look_alikes", "set_aside_look_alike", "wanted_standards"],
    "casework.isomers.seeking": ["add_standard_to_cases", "seek_standard"],
    "casework.lab": ["Lab", "Session"],
    "casework.people.steps": [
        "change_passphrase",
        "create_lab",
        "declare_compromised",
        "enrol",
        "make_key",
        "read_credential",
        "recover_key",
        "recover_lab",
        "replace_recovery_code",
        "revoke",
        "rotate_key",
        "set_roles",
    ],
    "casework.proof.backups": ["copy_lab"],
    "casework.proof.bundle.check": ["verify_bundle"],
    "casework.proof.bundle.export": ["export_case"],
    "casework.proof.checkpoints": ["checkpoint"],
    "casework.proof.impact": ["TouchedCase", "impact"],
    "casework.proof.outcome": ["Verification"],
    "casework.proof.replay": ["record_replay", "replay"],
    "casework.proof.signed_pdf": ["read_checkpoint", "verify_pdf"],
    "casework.proof.stamps": ["fetch_stamp", "file_stamp", "stamp_request"],
    "casework.proof.trail": ["audit_entries"],
    "casework.proof.whole_lab": ["rebuild_projections", "verify_lab"],
    "casework.records.body": ["Entry"],
    "casework.resources.definitions": ["add_calibration", "add_table", "define_method", "table_from_library"],
    "casework.resources.libraries": ["add_library"],
    "casework.resources.noise_models": ["adopt_noise", "check_noise", "fit_noise", "noise_checks"],
    "casework.resources.steps": ["approve", "record_maintenance", "register_instrument", "withdraw"],
    "casework.sequences.assigning": ["take_over"],
    "casework.sequences.entry.entering": ["enter_sequence"],
    "casework.sequences.entry.preparing": ["prepare_sequence"],
    "casework.sequences.proposal": ["propose_worklist"],
    "casework.sequences.results": ["list_sequences", "sequence_results"],
    "casework.sequences.routine": ["Routine"],
    "casework.sequences.signing": [
        "conclude_sequence",
        "review_sequence",
        "to_conclude",
        "to_issue",
        "to_review",
    ],
    "casework.sequences.views": ["SequenceView", "read_sequence"],
    "casework.standards.steps": ["add_standard"],
    "chromatography.extraction": ["Extraction"],
    "errors": ["InputError", "RefusedError", "SetupError", "SpectrasealError", "StoreError"],
    "formats.document": ["ReadOptions"],
    "formats.tables.worklist": ["Wording"],
    "methods.calibrated.calibration": ["Calibration"],
    "methods.comparison": ["Comparison"],
    "methods.error_rates": ["Criteria"],
    "methods.matching.frequency": ["FrequencyTable"],
    "methods.noise.model": ["NoiseModel", "published_model"],
    "methods.retention": ["InternalStandard", "RetentionRule"],
    "methods.settings": ["Settings", "choose", "published_pair"],
    "operations.casework.cases": ["CaseView", "read_case"],
    "operations.casework.documents": ["load_pkcs12"],
    "operations.casework.techniques": ["read_technique_table"],
    "operations.casework.sequences": ["check_sequence", "issue_sequence"],
    "operations.lab.governing": ["approval_warnings"],
    "operations.lab.profile": ["set_profile"],
    "operations.lab.tolerance": ["fit_tolerance", "load_tolerance"],
    "operations.no_lab.comparing": [
        "check_blanks",
        "check_normality",
        "compare",
        "fit_calibration",
        "fit_noise_model",
        "load_calibration",
        "plot_comparison",
        "screen",
    ],
    "operations.no_lab.components.listing": ["ComponentList", "list_components"],
    "operations.no_lab.reading": [
        "PeakList",
        "convert",
        "import_table",
        "inspect",
        "list_peaks",
        "load_spectra",
        "load_table",
        "make_spectrum",
    ],
    "operations.no_lab.searching": ["SearchResult", "evaluate_library", "search"],
    "operations.no_lab.validating": ["validate", "validation_pdf"],
    "operations.no_lab.viewing": ["View", "view"],
    "operations.start.installation": ["check_installation"],
    "reports.certificate.certificate": [
        "draft_certificate",
        "issue_certificate",
        "rebuild_certificate",
        "reprint_certificate",
    ],
    "reports.court.report": ["draft_report", "issue_report", "rebuild_report", "reprint_report"],
    "reports.findings.frame": ["Document"],
    "reports.witness.papers": ["draft_statement", "jury_exhibit", "preparation_sheet", "sign_statement"],
    "reports.witness.qualifications": ["read_qualifications"],
    "search.options": ["SearchOptions"],
    "spectra.spectrum": ["Spectrum"],
    "validation.datasets.archives": ["get_datasets"],
    "validation.own.steps": ["plan_validation", "repeat_validation", "run_validation"],
    "version": ["VERSION"],
}
_HOMES = {name: f"spectraseal.{module}" for module, names in _PUBLIC.items() for name in names}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(importlib.import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return __all__

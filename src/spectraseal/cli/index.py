"""Every top-level command: its name, its module in this package, and its line in `--help`."""

from pathlib import Path

SECTIONS: dict[str, tuple[tuple[str, str, str], ...]] = {
    "Start here": (
        ("demo", "start.demo", "Walk every role through the work, and write a lab and its documents."),
        ("setup", "start.setup", "Take a new manager, step by step, to a first sequence."),
        ("doctor", "start.doctor", "Check the installation."),
        ("sop", "start.sop", "List, print or copy the standard operating procedures."),
        ("completion", "start.completion", "Print the tab-completion script for a shell."),
    ),
    "With no lab": (
        ("inspect", "no_lab.spectrum_files", "Show what a file holds."),
        ("convert", "no_lab.spectrum_files", "Write spectra as MSP, JCAMP-DX or CSV."),
        ("peaks", "no_lab.runs", "List the chromatographic peaks of a run."),
        ("components", "no_lab.components", "Find every compound in a run, and look for standards in it."),
        ("screen", "no_lab.runs", "Look through a folder of runs for a target."),
        ("compare", "no_lab.compare", "Compare questioned and reference spectra."),
        ("view", "no_lab.view", "Show a run, comparison, case, sequence or bundle in a browser."),
        ("normality", "no_lab.normality", "Check that replicate abundances are normally distributed."),
        ("search", "no_lab.search", "Rank a library against query spectra."),
        ("validate", "no_lab.validate", "Test this software against the published data."),
        ("datasets", "no_lab.datasets", "Download or unpack the published data that validate needs."),
    ),
    "Casework": (
        ("sequence", "casework.sequence", "Check, enter, conclude, review and issue a whole sequence."),
        ("case", "casework.case", "Open a case, add its spectra, and see where it stands."),
        ("analyse", "casework.workflow", "Run an approved method on a case."),
        ("conclude", "casework.conclude", "State what one case's items contain."),
        ("sign", "casework.workflow", "Sign a case as its analyst."),
        ("review", "casework.workflow", "Approve a signed case, or return it."),
        ("certificate", "casework.certificate", "Issue a case's certificate, or print a draft."),
        ("report", "casework.report", "Issue a case's report, or print a draft."),
        ("override", "lab.policy", "Record why a case may go on despite a caution."),
        ("amend", "casework.workflow", "Reopen a signed case, with a reason."),
        ("witness", "casework.witness", "Disclosure statement, preparation sheet and jury exhibit."),
    ),
    "Running the lab": (
        ("init", "lab.founding", "Set up a new lab."),
        ("lab", "lab.founding", "The lab's details, recovery and query tables."),
        ("person", "lab.people", "Enrol people, change roles, and revoke leavers."),
        ("key", "lab.keys", "Change a passphrase; rotate, recover or disown a key."),
        ("instrument", "lab.instruments", "Register instruments and record their maintenance."),
        ("standard", "lab.standards", "Keep the register of reference standards."),
        ("noise", "lab.noise", "Fit, approve and monitor noise models."),
        ("table", "lab.tables", "Build, import and approve ion-frequency tables."),
        ("library", "lab.library", "Add, approve and evaluate spectral libraries."),
        ("calibration", "lab.calibration", "Fit and approve calibrations for the calibrated test."),
        ("tolerance", "lab.tolerance", "Fit the tolerance test to the lab's own standards."),
        ("method", "lab.methods", "Define and approve methods."),
        ("validation", "lab.validation", "Validate a method on the lab's own standards."),
        ("scheme", "lab.scheme", "Say what a conclusion needs."),
        ("policy", "lab.policy", "Make cautions into refusals, and require the review code."),
        ("workload", "lab.workload", "List what is waiting, and each analyst's output."),
    ),
    "Proof": (
        ("verify", "proof.verify", "Check a lab, a disclosure bundle or a report."),
        ("replay", "proof.replay", "Recompute stored analyses from their raw bytes."),
        ("checkpoint", "proof.checkpoints", "Sign the state of the log, to keep outside the lab."),
        ("timestamp", "proof.checkpoints", "Have an authority time-stamp a checkpoint."),
        ("export", "proof.export", "Write one case as a disclosure bundle."),
        ("audit", "proof.audit", "List records by person, case, kind and date."),
        ("impact", "proof.impact", "List the cases and documents that a fault touches."),
        ("backup", "proof.storage", "Write a verified backup."),
        ("restore", "proof.storage", "Make a lab from a backup."),
        ("copy", "proof.storage", "Copy a lab between SQLite and PostgreSQL."),
    ),
}

SECTIONS = {
    title: tuple(row for row in rows if any(Path(__file__).parent.glob(row[1].replace(".", "/") + "*")))
    for title, rows in SECTIONS.items()
}

"""Every top-level command: its name, its line in `--help`, and the modules of this package that declare it."""

# `--help` opens with these. A top-level command that is listed here is not listed again in its section.
DAILY = {
    "sequence check": "Check a sequence against its worklist, and record nothing.",
    "sequence enter": "Record a sequence, open its cases, and analyse every sample.",
    "view": "Look at the chromatograms and spectra of a sequence, case or run in a browser.",
    "sequence conclude": "As the analyst, read the conclusions and sign those that you adopt.",
    "sequence review": "As the reviewer, approve the signed cases or return them.",
    "sequence issue": "Issue the certificates of the approved cases.",
    "sequence results": "Write a sequence's results as a table for the LIMS.",
    "case show": "Show a case's findings and cautions, and what it is waiting for.",
    "override": "Record why a case may go on despite a caution.",
    "amend": "Reopen a signed case in order to correct it.",
    "standard add": "Register a reference standard, or a new lot of a standard.",
    "report": "Issue a case's full report for court, or print a draft.",
}

# The command that a user probably means when they type only its verb.
MEANT = {name.split()[1]: name for name in DAILY if " " in name} | {
    "approve": "sequence review, or for a method: spectraseal method approve"
}

SECTIONS: dict[str, dict[str, tuple[str, ...]]] = {
    "Start here": {
        "demo": ("Play every role in a practice lab, and write its documents.", "start.demo.command"),
        "setup": ("Set up a new lab by answering questions.", "start.setup"),
        "doctor": ("Check the installation.", "start.doctor"),
        "sop": ("List, print or copy the standard operating procedures.", "start.sop"),
        "completion": ("Print the tab-completion script for a shell.", "start.completion"),
    },
    "With no lab": {
        "inspect": ("Show what a file contains.", "no_lab.spectrum_files"),
        "convert": ("Write spectra as MSP, JCAMP-DX or CSV.", "no_lab.spectrum_files"),
        "peaks": ("List the chromatographic peaks of a run.", "no_lab.runs.commands"),
        "components": ("Find every compound in a run, and search it for standards.", "no_lab.components"),
        "screen": ("Search a folder of runs for one compound.", "no_lab.runs.commands"),
        "compare": ("Compare questioned and reference spectra.", "no_lab.compare"),
        "view": ("Show a run, comparison, case, sequence or bundle in a browser.", "no_lab.view"),
        "normality": ("Check that replicate abundances are normally distributed.", "no_lab.normality"),
        "search": ("Search a library for the spectra most like your own.", "no_lab.search"),
        "validate": ("Test this software against the published data.", "no_lab.validate"),
        "datasets": ("Download or unpack the published data that validate needs.", "no_lab.datasets"),
    },
    "Casework": {
        "sequence": (
            "Check, enter, conclude, review and issue a whole sequence.",
            "casework.sequence.entering",
            "casework.sequence.techniques",
            "casework.sequence.signing",
            "casework.sequence.reading",
        ),
        "case": (
            "Open a case, add spectra and details to it, or read it.",
            "casework.case.commands",
            "casework.case.views",
            "casework.case.details",
            "casework.case.handover",
        ),
        "analyse": ("Run an approved method on a case.", "casework.workflow"),
        "conclude": ("State what the items of a single case contain.", "casework.conclude"),
        "sign": ("Sign a case as its analyst.", "casework.workflow"),
        "review": ("Approve a signed case, or return it.", "casework.workflow"),
        "certificate": ("Issue a case's certificate, or print a draft.", "casework.documents"),
        "report": ("Issue a case's report, or print a draft.", "casework.documents"),
        "override": ("Record why a case may go on despite a caution.", "lab.policy"),
        "amend": ("Reopen a signed case, with a reason.", "casework.workflow"),
        "witness": ("Write a disclosure statement, preparation sheet or jury exhibit.", "casework.witness"),
    },
    "Running the lab": {
        "init": ("Create an empty lab, to be set up command by command.", "lab.founding"),
        "lab": ("Show or change the lab's details, or recover a lab with no manager.", "lab.founding"),
        "person": ("Enrol people, change roles, and revoke leavers.", "lab.people"),
        "key": ("Change a passphrase, or replace, recover or disown a signing key.", "lab.keys"),
        "instrument": ("Register instruments and record their maintenance.", "lab.instruments"),
        "standard": ("Keep the register of reference standards.", "lab.standards", "lab.isomers"),
        "noise": ("Fit, approve and monitor noise models.", "lab.noise"),
        "table": ("Build, import and approve ion-frequency tables.", "lab.tables"),
        "library": ("Add, approve and evaluate spectral libraries.", "lab.libraries", "lab.evaluation"),
        "calibration": ("Fit and approve calibrations for the calibrated test.", "lab.calibration"),
        "tolerance": ("Fit the tolerance test to the lab's own standards.", "lab.tolerance"),
        "method": ("Define and approve methods.", "lab.methods"),
        "validation": ("Validate a method on the lab's own standards.", "lab.validation"),
        "scheme": ("Define the evidence that each conclusion needs.", "lab.scheme"),
        "policy": ("Choose which cautions stop a case, and require the review code.", "lab.policy"),
        "workload": ("List what is waiting, and each analyst's output.", "lab.workload"),
    },
    "Proof": {
        "verify": ("Check a lab, a disclosure bundle or a report.", "proof.verify"),
        "replay": ("Recompute stored results from their raw files.", "proof.replay"),
        "checkpoint": ("Sign the state of the log, to keep outside the lab.", "proof.checkpoints"),
        "timestamp": ("Have an authority time-stamp a checkpoint.", "proof.checkpoints"),
        "export": ("Write one case as a disclosure bundle.", "proof.export"),
        "audit": ("List records by person, case, kind and date.", "proof.audit"),
        "impact": ("List the cases and documents that a fault affects.", "proof.impact"),
        "backup": ("Write a verified backup.", "proof.storage"),
        "restore": ("Restore a lab from a backup.", "proof.storage"),
        "copy": ("Copy a lab between SQLite and PostgreSQL.", "proof.storage"),
    },
}

"""What only the commands need of calibrations."""

from spectraseal.casework.lab import Lab
from spectraseal.casework.resources.definitions import calibrate as calibrate
from spectraseal.casework.resources.kinds import CalibrationAdded
from spectraseal.casework.resources.replicates import read_groups as read_groups
from spectraseal.methods.calibrated.calibration import Calibration, read_calibration
from spectraseal.methods.calibrated.calibration import shipped_calibration as shipped_calibration
from spectraseal.methods.calibrated.fit import fit_notes as fit_notes
from spectraseal.methods.calibrated.fit import limits_table as limits_table


def stored_calibration(lab: Lab, title: str) -> Calibration:
    file = lab.governance().named(CalibrationAdded, title).body.file
    return read_calibration(lab.file(file.sha256), title)

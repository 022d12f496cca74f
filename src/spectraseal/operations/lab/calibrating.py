"""What only the commands need of calibrations."""

from spectraseal.casework.lab import Lab
from spectraseal.casework.resources.kinds import CalibrationAdded
from spectraseal.methods.calibrated.calibration import Calibration, read_calibration


def stored_calibration(lab: Lab, title: str) -> Calibration:
    file = lab.governance().named(CalibrationAdded, title).body.file
    return read_calibration(lab.file(file.sha256), title)

"""Comparisons with no lab."""

from spectraseal.api._lab.tolerance import fit_tolerance as fit_tolerance
from spectraseal.api._lab.tolerance import load_tolerance as load_tolerance
from spectraseal.api._no_lab.comparing import check_blanks as check_blanks
from spectraseal.api._no_lab.comparing import check_normality as check_normality
from spectraseal.api._no_lab.comparing import compare as compare
from spectraseal.api._no_lab.comparing import fit_calibration as fit_calibration
from spectraseal.api._no_lab.comparing import fit_noise_model as fit_noise_model
from spectraseal.api._no_lab.comparing import load_calibration as load_calibration
from spectraseal.api._no_lab.comparing import plot_comparison as plot_comparison
from spectraseal.api._no_lab.comparing import screen as screen
from spectraseal.api._no_lab.reading import import_table as import_table
from spectraseal.api._no_lab.reading import load_table as load_table
from spectraseal.methods.calibrated.calibration import Calibration as Calibration
from spectraseal.methods.comparison import Comparison as Comparison
from spectraseal.methods.matching.frequency import FrequencyTable as FrequencyTable
from spectraseal.methods.noise.model import NoiseModel as NoiseModel
from spectraseal.methods.noise.model import published_model as published_model
from spectraseal.methods.retention import InternalStandard as InternalStandard
from spectraseal.methods.retention import RetentionRule as RetentionRule
from spectraseal.methods.settings import Settings as Settings
from spectraseal.methods.settings import choose as choose
from spectraseal.methods.settings import published_pair as published_pair

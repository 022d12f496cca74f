"""Cases."""

from spectraseal.api._lab import CaseView as CaseView
from spectraseal.api._lab import read_case as read_case
from spectraseal.casework.cases.analysis import analyse as analyse
from spectraseal.casework.cases.findings import ItemFinding as ItemFinding
from spectraseal.casework.cases.kinds import Item as Item
from spectraseal.casework.cases.steps import add_item as add_item
from spectraseal.casework.cases.steps import add_spectra as add_spectra
from spectraseal.casework.cases.steps import amend_case as amend_case
from spectraseal.casework.cases.steps import close_case as close_case
from spectraseal.casework.cases.steps import correct_case as correct_case
from spectraseal.casework.cases.steps import open_case as open_case
from spectraseal.casework.cases.steps import record_custody as record_custody
from spectraseal.casework.cases.steps import record_technique as record_technique
from spectraseal.casework.cases.steps import reject_spectrum as reject_spectrum
from spectraseal.casework.cases.steps import review_case as review_case
from spectraseal.casework.cases.steps import sign_case as sign_case
from spectraseal.casework.cases.steps import void_case as void_case
from spectraseal.casework.conclusions.kinds import Units as Units
from spectraseal.casework.conclusions.steps import conclude as conclude
from spectraseal.casework.conclusions.steps import define_scheme as define_scheme
from spectraseal.casework.conclusions.steps import record_measurement as record_measurement
from spectraseal.casework.conclusions.steps import weight_of as weight_of
from spectraseal.casework.intake import Intake as Intake
from spectraseal.casework.proof.replay import record_replay as record_replay
from spectraseal.casework.proof.replay import replay as replay

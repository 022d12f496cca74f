"""Sequences, their methods and standards, and disclosure."""

from spectraseal.api._casework.sequences import check_sequence as check_sequence
from spectraseal.api._casework.sequences import issue_sequence as issue_sequence
from spectraseal.casework.proof.bundle.check import verify_bundle as verify_bundle
from spectraseal.casework.proof.bundle.export import export_case as export_case
from spectraseal.casework.resources.definitions import add_calibration as add_calibration
from spectraseal.casework.resources.definitions import add_table as add_table
from spectraseal.casework.resources.definitions import define_method as define_method
from spectraseal.casework.resources.definitions import table_from_library as table_from_library
from spectraseal.casework.sequences.entry.entering import enter_sequence as enter_sequence
from spectraseal.casework.sequences.entry.preparing import prepare_sequence as prepare_sequence
from spectraseal.casework.sequences.proposal import propose_worklist as propose_worklist
from spectraseal.casework.sequences.results import list_sequences as list_sequences
from spectraseal.casework.sequences.results import sequence_results as sequence_results
from spectraseal.casework.sequences.routine import Routine as Routine
from spectraseal.casework.sequences.signing import conclude_sequence as conclude_sequence
from spectraseal.casework.sequences.signing import review_sequence as review_sequence
from spectraseal.casework.sequences.signing import to_conclude as to_conclude
from spectraseal.casework.sequences.signing import to_issue as to_issue
from spectraseal.casework.sequences.signing import to_review as to_review
from spectraseal.casework.sequences.views import SequenceView as SequenceView
from spectraseal.casework.sequences.views import read_sequence as read_sequence
from spectraseal.casework.standards.steps import add_standard as add_standard
from spectraseal.formats.tables.worklist import Wording as Wording

"""Sequences, their methods and standards, and disclosure."""

from spectraseal.casework.proof.bundle.check import verify_bundle as verify_bundle
from spectraseal.casework.proof.bundle.export import export_case as export_case
from spectraseal.casework.resources.definitions import add_calibration as add_calibration
from spectraseal.casework.resources.definitions import add_table as add_table
from spectraseal.casework.resources.definitions import define_method as define_method
from spectraseal.casework.resources.definitions import table_from_library as table_from_library

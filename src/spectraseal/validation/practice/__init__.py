"""Simulated data, for the demos and for practising the procedures."""

from spectraseal.validation.practice.replicates import write_practice_data as write_practice_data
from spectraseal.validation.practice.sequences import write_practice_sequences as write_practice_sequences

"""Rules for sequences."""

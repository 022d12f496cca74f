"""Rules for the records of routine checks."""

"""The full report, for a hearing."""

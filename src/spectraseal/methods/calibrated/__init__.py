"""The calibrated test, for replicates: this project's own, and unpublished."""

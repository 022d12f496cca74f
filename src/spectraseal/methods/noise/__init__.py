"""The instrument's noise model, and checks on replicates."""

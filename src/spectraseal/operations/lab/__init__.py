"""The operations that run a lab."""

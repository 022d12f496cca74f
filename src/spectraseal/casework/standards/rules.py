"""Rules for standards."""

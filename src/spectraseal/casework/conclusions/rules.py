"""Rules for conclusions."""

"""The expert witness's papers."""

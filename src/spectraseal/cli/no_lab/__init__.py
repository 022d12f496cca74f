"""The commands under "With no lab"."""

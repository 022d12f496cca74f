"""The commands under "Running the lab"."""

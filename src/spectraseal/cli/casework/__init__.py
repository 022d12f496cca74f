"""The commands under "Casework"."""

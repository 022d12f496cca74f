"""The commands under "Proof"."""

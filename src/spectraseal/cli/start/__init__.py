"""The commands under "Start here"."""

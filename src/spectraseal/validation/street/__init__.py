"""CONSTRUCTED sequences of street drugs. No raw runs of such samples are public, so they are built from real parts."""

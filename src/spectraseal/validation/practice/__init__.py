"""Simulated data, for the demos and for practising the procedures."""

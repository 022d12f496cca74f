"""The replays of published results."""

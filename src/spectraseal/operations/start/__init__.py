"""What the commands that start a user off call."""

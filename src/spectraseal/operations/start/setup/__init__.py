"""What the guided set-up reads and checks before anything is signed."""

"""Run the protocols on the public data, and judge each check."""

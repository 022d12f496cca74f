"""What the readers of whole runs share."""

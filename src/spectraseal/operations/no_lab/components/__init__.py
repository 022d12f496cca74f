"""Every compound of whole runs, outside a case."""

"""A survey of a whole run: its components, and one finding for each standard."""

"""Version numbers."""

VERSION = "2.0.0"

# The engine is all that turns raw bytes into a result: readers, extraction, binning and the methods.
# A change that alters a result takes a new number, and keeps the old behaviour under the old one.
ENGINE = 2

"""Version numbers."""

VERSION = "1.0.0"

# The engine is all that turns raw bytes into a result: readers, extraction, binning and the methods.
# A change that alters a result takes a new number, and keeps the old behaviour under the old one.
ENGINE = 1
REPLAYABLE_ENGINES = frozenset({1})

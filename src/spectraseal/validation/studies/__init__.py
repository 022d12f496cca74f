"""The studies that protocols name. Each takes a protocol's inputs, and returns what it observed."""

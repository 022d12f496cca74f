"""The studies that protocols name, one a file: a protocol's inputs in, findings out."""

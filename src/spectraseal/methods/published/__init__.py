"""The tests that papers define, one a file or folder."""

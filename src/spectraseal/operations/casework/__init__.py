"""The operations on sequences and cases."""

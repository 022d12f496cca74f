"""The operations that check a lab's records."""

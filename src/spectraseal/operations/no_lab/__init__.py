"""The operations that need no lab, and record nothing."""

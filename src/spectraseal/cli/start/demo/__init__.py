"""`demo`: play every role in a practice lab, and write its documents."""

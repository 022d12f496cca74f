"""The body of every kind of record. A released body never changes: a new form takes a new schema version."""

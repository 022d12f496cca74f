"""The records of what leaves the lab about a case, and what such a document may print."""

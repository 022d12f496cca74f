"""A case's results, in the words and pictures that every document about it shares."""

"""Library index, ranking, and the accuracy of a search."""

"""Each kind of caution, found from a case's records. `gather` lists them. Pure."""

"""How commands read their arguments and print."""

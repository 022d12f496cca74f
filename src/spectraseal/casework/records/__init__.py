"""What every kind of record shares, and how one is judged. Pure."""

"""`sequence`: a day's work, from the instrument's folder to signed certificates."""

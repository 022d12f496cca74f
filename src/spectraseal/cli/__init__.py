"""Thin Typer commands. Modules import heavy libraries inside their functions, to keep help fast."""

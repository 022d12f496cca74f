"""The public names, one file a subject. `api` reads these files, and imports a name on first use."""

"""Where in the whole lab a run was used."""

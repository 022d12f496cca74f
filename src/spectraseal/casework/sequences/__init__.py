"""An instrument's sequence of injections: the unit of routine work."""

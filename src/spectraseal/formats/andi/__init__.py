"""ANDI-MS netCDF, also called AIA."""

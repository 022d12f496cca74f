"""NIST MSP, and the AMDIS files that share its layout."""

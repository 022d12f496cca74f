"""The register of reference standards."""

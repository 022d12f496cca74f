"""The certificate: a case's conclusions on one or two pages."""

"""Turn a template into a signed PDF/A file."""

"""From a template to a signed PDF/A file."""

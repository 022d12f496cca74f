"""Disclosure bundles: one case, with all that it takes to check and replay it. See docs/bundle.md."""

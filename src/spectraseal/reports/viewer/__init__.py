"""The interactive page: one HTML file that only shows. Its script and styles are in templates/viewer."""

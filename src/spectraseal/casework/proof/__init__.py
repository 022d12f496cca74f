"""Show that the records are whole: verification, replay, checkpoints, bundles and backups."""

"""Show that the records are complete and unaltered: verification, replay, checkpoints, bundles and backups."""

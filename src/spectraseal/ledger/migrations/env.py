"""Alembic's entry point. The store hands it a connection that already holds the writer's lock."""

from alembic import context

from spectraseal.ledger.schema import VERSION_TABLE

# Only Alembic, which loads this file under a name of its own, has a migration to run.
if __name__ != "spectraseal.ledger.migrations.env":
    context.configure(connection=context.config.attributes["connection"], version_table=VERSION_TABLE)
    context.run_migrations()

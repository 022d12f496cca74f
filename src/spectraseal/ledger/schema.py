"""Which schema a database has, and bringing it up to date. Alembic is imported only to migrate."""

import re
import threading
from pathlib import Path

from spectraseal.errors import StoreError
from spectraseal.ledger.database import Session
from spectraseal.ledger.record import DamagedRecordError
from spectraseal.ledger.tables import METADATA

REVISION = "0002"  # the newest migration; revisions are four digits, counting up
VERSION_TABLE = "spectraseal_version"
MIGRATIONS = Path(__file__).with_name("migrations")

_migrating = threading.Lock()  # Alembic keeps the running migration in module state


def stored_revision(session: Session) -> str | None:
    """The database's revision, or None if it holds no lab. A newer one than ours is refused."""
    where = session.database.location.shown
    if VERSION_TABLE not in session.table_names():
        return None
    revisions = [row[0] for row in session.run(f"SELECT version_num FROM {VERSION_TABLE}")]
    revision = revisions[0] if len(revisions) == 1 else None
    if not isinstance(revision, str) or not re.fullmatch("(?!0000)[0-9]{4}", revision):
        raise DamagedRecordError(f"The lab at {where} does not say which schema it has. Restore a backup.")
    if revision > REVISION:
        raise StoreError(
            f"The lab at {where} was written by a newer spectraseal (schema {revision}; this version "
            f"knows up to {REVISION}). Upgrade spectraseal on this computer."
        )
    return revision


def create_schema(session: Session) -> None:
    """Make the tables. A lab with no record yet, as a failed set-up leaves, is taken over."""
    where = session.database.location.shown
    if stored_revision(session) is not None:
        if session.run("SELECT 1 FROM log LIMIT 1"):
            raise StoreError(f"There is already a lab at {where}. Choose another place.")
    elif session.table_names() & set(METADATA.tables) or (session.sqlite and session.table_names()):
        raise StoreError(f"The database at {where} contains other tables. Choose an empty one.")
    if not session.sqlite and session.run("SHOW server_encoding")[0][0] != "UTF8":
        raise StoreError(f"The database at {where} is not in UTF-8. Create one with ENCODING 'UTF8'.")
    migrate(session)


def may_migrate(session: Session) -> bool:
    """On PostgreSQL only the lab's owner may. Others carry on with the schema that is there."""
    owns = "SELECT pg_has_role(relowner, 'USAGE') FROM pg_class WHERE oid = 'log'::regclass"
    return session.sqlite or bool(session.run(owns)[0][0])


def migrate(session: Session) -> None:
    """Run the missing migrations, inside the session's transaction."""
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": session.connection})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    with _migrating, session.guarded():
        command.upgrade(config, REVISION)

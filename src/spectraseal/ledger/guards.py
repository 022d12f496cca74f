"""The triggers with which each database refuses to change the log or a raw file.

They stop a slip or a careless script. Whoever owns the database can remove them; the signatures and
hashes are what show a change then.
"""

from spectraseal.ledger.database import Session

_MESSAGE = "spectraseal records and raw files are never changed or removed"
# How a new row could displace an old one through SQLite's REPLACE, which fires no DELETE trigger.
_DISPLACES = {
    "log": "seq = NEW.seq",
    "raw_file": "rowid = NEW.rowid OR (sha256 = NEW.sha256 AND part = NEW.part)",
}
_FUNCTION = "spectraseal_refuse"
_FUNCTION_BODY = f"BEGIN RAISE EXCEPTION '{_MESSAGE}'; END"
_BEFORE_UPDATE_DELETE_TRUNCATE = 2 | 16 | 8 | 32  # bits of pg_trigger.tgtype


def guard_statements(table: str, *, sqlite: bool) -> list[str]:
    """SQL that puts the guards on a table, in place of any that are there."""
    if sqlite:
        return [
            statement
            for name, create in _sqlite_triggers(table).items()
            for statement in (f"DROP TRIGGER IF EXISTS {name}", create)
        ]
    return [
        f"CREATE OR REPLACE FUNCTION {_FUNCTION}() RETURNS trigger LANGUAGE plpgsql AS $${_FUNCTION_BODY}$$",
        f"DROP TRIGGER IF EXISTS {table}_no_change ON {table}",
        f"CREATE TRIGGER {table}_no_change BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} "
        f"FOR EACH STATEMENT EXECUTE FUNCTION {_FUNCTION}()",
        f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {table}_no_change",
    ]


def unguarded_tables(session: Session) -> list[str]:
    """The tables whose guards are missing, switched off or rewritten."""
    if session.sqlite:
        triggers = {row[0] for row in session.run("SELECT sql FROM sqlite_master WHERE type = 'trigger'")}
        return [table for table in _DISPLACES if not triggers.issuperset(_sqlite_triggers(table).values())]
    rows = session.run(
        "SELECT c.relname, p.prosrc FROM pg_trigger t"
        " JOIN pg_class c ON c.oid = t.tgrelid JOIN pg_proc p ON p.oid = t.tgfoid"
        " WHERE pg_table_is_visible(c.oid) AND t.tgenabled IN ('A', 'O') AND t.tgqual IS NULL"
        f" AND t.tgattr::text = '' AND t.tgtype = {_BEFORE_UPDATE_DELETE_TRUNCATE}"
    )
    guarded = {table for table, body in rows if body == _FUNCTION_BODY}
    return [table for table in _DISPLACES if table not in guarded]


def _sqlite_triggers(table: str) -> dict[str, str]:
    events = {
        "update": f"UPDATE ON {table}",
        "delete": f"DELETE ON {table}",
        "replace": f"INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table} WHERE {_DISPLACES[table]})",
    }
    refuse = f"BEGIN SELECT RAISE(ABORT, '{_MESSAGE}'); END"
    return {
        f"{table}_no_{verb}": f"CREATE TRIGGER {table}_no_{verb} BEFORE {event} {refuse}"
        for verb, event in events.items()
    }

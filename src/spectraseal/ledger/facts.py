"""A few named values that a store keeps about itself. They are not signed, and are not copied with the store."""

from sqlalchemy import bindparam, insert, select, update

from spectraseal.ledger.tables import FACTS
from spectraseal.ledger.view import View

_READ = select(FACTS.c.value).where(FACTS.c.name == bindparam("fact"))
_REPLACE = update(FACTS).where(FACTS.c.name == bindparam("fact")).values(value=bindparam("text"))

MARKED = "marked"  # how many records the index of marks covers


def read(view: View, name: str) -> str | None:
    rows = view.session.run(_READ, {"fact": name}) if view.is_current else []
    return str(rows[0][0]) if rows else None


def write(tx: View, name: str, value: str) -> None:
    if read(tx, name) is None:
        tx.session.change(insert(FACTS), {"name": name, "value": value})
    else:
        tx.session.change(_REPLACE, {"fact": name, "text": value})

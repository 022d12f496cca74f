"""Every kind of record, by its name and schema version."""

from pydantic import ValidationError

from spectraseal.casework.records.body import B_co, Body, Entry
from spectraseal.casework.records.subjects import parts
from spectraseal.errors import RefusedError
from spectraseal.ledger.record import Record
from spectraseal.model import explain

KINDS: dict[tuple[str, int], type[Body]] = {
    (value.kind, version): value
    for module in parts("kinds")
    for value in vars(module).values()
    if isinstance(value, type) and issubclass(value, Body) and "kind" in vars(value)
    for version in range(1, value.schema_version + 1)
}


def entry_of(record: Record) -> Entry[Body]:
    kind = KINDS.get((record.kind, record.schema))
    if kind is None:
        raise RefusedError(
            f"This version of spectraseal does not know '{record.kind}' records of schema {record.schema}. "
            "If a later version wrote this one, upgrade."
        )
    return Entry(record, body_of(record, kind))


def body_of(record: Record, kind: type[B_co]) -> B_co:
    try:
        return kind.model_validate(record.body)
    except ValidationError as error:
        raise RefusedError(f"Its body does not fit its schema: {explain(error)}.") from None

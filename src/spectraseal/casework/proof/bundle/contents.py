"""Which raw files belong in a case's bundle. Pure."""

from collections.abc import Iterator

from spectraseal.casework.cases.state import Case
from spectraseal.casework.cautions.finders.reliance import relied_on
from spectraseal.casework.governance import Governance
from spectraseal.casework.records.body import Body, Entry
from spectraseal.model import Json


def files_owed(lab: Governance, case: Case) -> dict[str, Entry[Body]]:
    """By SHA-256, with the first record that cites each: the case's, then those of what it relies on."""
    owed: dict[str, Entry[Body]] = {}
    for entry in (*case.entries, *relied_on(lab, case)):
        for sha256 in entry.record.files:
            owed.setdefault(sha256, entry)
    return owed


def documents_in_force(case: Case) -> set[str]:
    """The hashes of the reports and certificates that no amendment has withdrawn."""
    return {document.entry.hash for document in case.in_force}


def file_names(entry: Entry[Body]) -> dict[str, str]:
    """The names under which a record knows its files, by SHA-256."""
    return dict(_stored_files(entry.record.body))


def _stored_files(value: Json) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict) and value.keys() == {"name", "sha256"}:
        yield str(value["sha256"]), str(value["name"])
    elif isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _stored_files(part)

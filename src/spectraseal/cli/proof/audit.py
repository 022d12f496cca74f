"""`audit`: list records by person, case, kind and date."""

from typing import Annotated

from spectraseal import api
from spectraseal.cli.casework.case.views import records_table
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import open_lab
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, one_line, say


@command("audit", "--person analyst --since 2026-01-01 --csv audit.csv")
def audit(
    person: Annotated[str | None, "--person ID  List only the records that this person signed."],
    case: Annotated[str | None, "--case ID  List only the records of this case."],
    kind: Annotated[
        str | None,
        "--kind TEXT  List only this kind of record, such as case.signed, or case for every kind in a case.",
    ],
    period: shared.Period,
    only_flagged: Annotated[
        bool, "--flagged  List only overrides, voids, restores and records that raised a caution."
    ],
    csv: shared.Csv,
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """List the log's records by person, case, kind and date."""
    from spectraseal.casework.proof.trail import COLUMNS
    from spectraseal.files import csv_bytes, write_bytes
    from spectraseal.operations.proof.proving import audit_rows

    opened = open_lab(lab)
    with opened.store.read():
        entries = api.audit_entries(opened, person=person, case=case, kind=kind, **period)
        rows = audit_rows(opened, entries, only_flagged=only_flagged)
    if csv is not None:
        write_bytes(csv, csv_bytes([COLUMNS, *(list(row.values()) for row in rows)]))
    if as_json:
        emit_json({"records": rows})
    elif csv is not None:
        say(f"Wrote {len(rows):,} records to {one_line(csv)}.")
    else:
        records_table(opened, rows)
        for row in rows if only_flagged else ():
            if row["caution"]:
                say(one_line(f"Record {row['seq']}: {row['caution']}"))

"""`audit`."""

from pathlib import Path
from typing import Annotated

import typer

from spectraseal.cli.casework.case_views import records_table
from spectraseal.cli.options.session import LabOption, open_lab
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, group, one_line, say

app = group()


@app.command("audit", epilog=example("audit --person analyst --since 2026-01-01 --csv audit.csv"))
def audit(
    person: Annotated[str | None, typer.Option(metavar="ID", help="Only what this person signed.")] = None,
    case: Annotated[str | None, typer.Option(metavar="ID", help="Only this case.")] = None,
    kind: Annotated[
        str | None, typer.Option(help="Only this kind, such as case.signed, or all of case.")
    ] = None,
    since: Annotated[str | None, typer.Option(metavar="DATE", help="From this UTC date.")] = None,
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="Up to and including this UTC date.")
    ] = None,
    only_flagged: Annotated[
        bool, typer.Option("--flagged", help="Only what a compromised key may have signed.")
    ] = False,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a CSV file.")] = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List the log's records by person, case, kind and date."""
    from spectraseal.casework.proof.trail import COLUMNS, audit_entries, audit_row, flagged_records
    from spectraseal.files import csv_bytes, write_bytes

    opened = open_lab(lab)
    with opened.store.read():
        governance, flagged = opened.governance(), flagged_records(opened)
        entries = audit_entries(opened, person=person, case=case, kind=kind, since=since, until=until)
        rows = [
            audit_row(e, governance, flagged) for e in entries if e.record.seq in flagged or not only_flagged
        ]
    if csv is not None:
        write_bytes(csv, csv_bytes([COLUMNS, *(list(row.values()) for row in rows)]))
    if as_json:
        emit_json({"records": rows})
    elif csv is not None:
        say(f"Wrote {len(rows):,} records to {one_line(csv)}.")
    elif rows:
        records_table(rows)
    else:
        say("No record matches.")

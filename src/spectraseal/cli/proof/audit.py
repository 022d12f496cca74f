"""`audit`."""

from typing import Annotated

from spectraseal.cli.casework.case.views import records_table
from spectraseal.cli.options.proof import CsvOption, SinceOption, UntilOption
from spectraseal.cli.options.session import LabOption, open_lab
from spectraseal.cli.terminal.output import JsonFlag, emit_json, example, group, one_line, say
from spectraseal.cli.terminal.usage import option

app = group()


@app.command("audit", epilog=example("audit --person analyst --since 2026-01-01 --csv audit.csv"))
def audit(
    person: Annotated[str | None, option("ID", "List only the records that this person signed.")] = None,
    case: Annotated[str | None, option("ID", "List only the records of this case.")] = None,
    kind: Annotated[
        str | None,
        option("List only this kind of record, such as case.signed, or case for every kind in a case."),
    ] = None,
    since: SinceOption = None,
    until: UntilOption = None,
    only_flagged: Annotated[
        bool, option("--flagged", "List only overrides, voids, restores and records that raised a caution.")
    ] = False,
    csv: CsvOption = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List the log's records by person, case, kind and date."""
    from spectraseal.casework.proof.trail import COLUMNS
    from spectraseal.files import csv_bytes, write_bytes
    from spectraseal.operations.proof.proving import audit_rows

    filters = {"person": person, "case": case, "kind": kind, "since": since, "until": until}
    rows = audit_rows(open_lab(lab), only_flagged=only_flagged, **filters)
    if csv is not None:
        write_bytes(csv, csv_bytes([COLUMNS, *(list(row.values()) for row in rows)]))
    if as_json:
        emit_json({"records": rows})
    elif csv is not None:
        say(f"Wrote {len(rows):,} records to {one_line(csv)}.")
    elif rows:
        records_table(rows)
        for row in rows if only_flagged else ():
            if row["caution"]:
                say(one_line(f"Record {row['seq']}: {row['caution']}"))
    else:
        say("No record matches.")

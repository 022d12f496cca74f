"""The commands `sequence results`, `list` and `show`."""

import json
from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.casework.sequence.printing import show_sequence
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import open_lab
from spectraseal.cli.terminal.cautions import caution_line
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, listing, one_line, say, table, warn
from spectraseal.errors import RefusedError
from spectraseal.files import csv_bytes, write_bytes
from spectraseal.methods.wording import count


@command("sequence results", "--out results.csv")
def results(
    sequence_id: shared.Sequence,
    out: Annotated[
        Path | None,
        "--out -o FILE  A new CSV file to write. If its name ends in .json, it is written as JSON.",
    ],
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """Give the current results for a LIMS, with a row for each item and compound."""
    rows = api.sequence_results(open_lab(lab), sequence_id)
    if out is not None:
        if not rows:
            raise RefusedError("The sequence has no sample, so there are no results to write.")
        if out.suffix.lower() == ".json":
            write_bytes(out, json.dumps({"results": rows}, indent=2).encode() + b"\n")
        else:
            write_bytes(out, csv_bytes([list(rows[0]), *(list(row.values()) for row in rows)]))
        if pending := {row["case"] for row in rows if not row["final"]}:
            warn(
                f"No certificate has been issued yet for {count(len(pending), 'case')}. See the column 'final'."
            )
    if as_json:
        emit_json({"results": rows})
    elif out is not None:
        say(f"Wrote {one_line(out)}: {count(len(rows), 'row')}.")
    else:
        # Without the isomers and the qualifier, "contains" would claim more than the analyst did.
        cells = (
            (
                row["case"],
                row["item"],
                row["reported_as"],
                row["finding"],
                f"{row['conclusion'] or ''} {row['qualifier']}",
                row["status"],
                row["certificate"],
            )
            for row in rows
        )
        header = ("Case", "Item", "Compound", "Finding", "Conclusion", "Status", "Certificate")
        listing(header, cells, "The sequence has no sample.")


@command("sequence list")
def list_all(
    lab: shared.Lab,
    as_json: shared.Json,
    last: Annotated[int, "--last N  How many sequences to list.", {"min": 1}] = 20,
) -> None:
    """List the sequences, newest first, with what their cases are waiting for."""
    rows = api.list_sequences(open_lab(lab), last)
    if as_json:
        return emit_json({"sequences": rows})
    cells = (
        (
            *(row["sequence"], row["instrument"], row["by"], row["runs"], row["cases"], row["held"]),
            ", ".join(
                f"{stage} ({number})" for stage, number in row["waiting_for"].items() if stage != "nothing"
            ),
        )
        for row in rows
    )
    header = ("Sequence", "Instrument", "By", "Runs", "Cases", "On hold", "Waiting for")
    return listing(header, cells, "The lab has no sequence yet. Next: spectraseal sequence enter FOLDER")


@command("sequence show", "20260314-0915")
def show(sequence_id: shared.Sequence, lab: shared.Lab, as_json: shared.Json) -> None:
    """Show a sequence: every injection, its problems, and what each case is waiting for."""
    from spectraseal.casework.cases.waiting import waiting_for

    opened = open_lab(lab)
    view = api.read_sequence(opened, sequence_id)
    if as_json:
        return emit_json(view.to_json())
    say(f"Sequence {view.id}, from {view.instrument}, under the method {view.method}\n")
    governance = opened.governance()
    show_sequence(view, governance.profile.time_zone)
    if view.cases:
        say()
        table(
            ("Case", "Status", "Waiting for"),
            ((case.id, case.status, waiting_for(case, governance)) for case in view.cases.values()),
        )
        say(f"Review code of the sequence: {view.code}")
    for case, cautions in view.cautions.items():
        for caution in cautions:
            say(caution_line(caution, case))
    return None

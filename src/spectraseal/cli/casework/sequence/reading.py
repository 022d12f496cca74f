"""`sequence results`, `list` and `show`."""

import json
from pathlib import Path
from typing import Annotated

from spectraseal import api
from spectraseal.cli.casework.sequence.printing import show_sequence
from spectraseal.cli.options.output import JsonFlag
from spectraseal.cli.options.sequences import SequenceArgument
from spectraseal.cli.options.session import LabOption, open_lab
from spectraseal.cli.terminal.cautions import caution_line
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, listing, one_line, say, table, warn
from spectraseal.errors import RefusedError
from spectraseal.files import csv_bytes, write_bytes
from spectraseal.methods.wording import count

_SHOWN = ("case", "item", "compound", "finding", "conclusion", "status", "certificate")


@command("sequence results", "--out results.csv")
def results(
    sequence_id: SequenceArgument,
    out: Annotated[
        Path | None,
        "--out -o FILE  A new CSV file to write. If its name ends in .json, it is written as JSON.",
    ],
    lab: LabOption,
    as_json: JsonFlag,
) -> None:
    """Give the results for a LIMS: a row for each item and compound, as its case stands now."""
    rows = api.sequence_results(open_lab(lab), sequence_id)
    if out is not None:
        if not rows:
            raise RefusedError("The sequence has no sample, so there are no results to write.")
        if out.suffix.lower() == ".json":
            write_bytes(out, json.dumps({"results": rows}, indent=2).encode() + b"\n")
        else:
            write_bytes(out, csv_bytes([list(rows[0]), *(list(row.values()) for row in rows)]))
        if pending := {row["case"] for row in rows if not row["final"]}:
            warn(f"No certificate is issued for {count(len(pending), 'case')}: see the column 'final'.")
    if as_json:
        emit_json({"results": rows})
    elif out is not None:
        say(f"Wrote {one_line(out)}: {count(len(rows), 'row')}.")
    else:
        cells = ([row[key] for key in _SHOWN] for row in rows)
        listing([key.capitalize() for key in _SHOWN], cells, "The sequence has no sample.")


@command("sequence list")
def list_all(
    lab: LabOption,
    as_json: JsonFlag,
    last: Annotated[int, "--last N  How many sequences to list.", {"min": 1}] = 20,
) -> None:
    """List the sequences, the last entered first, with what their cases are waiting for."""
    rows = api.list_sequences(open_lab(lab), last)
    if as_json:
        return emit_json({"sequences": rows})
    cells = (
        (
            *(row[key] for key in ("sequence", "instrument", "by", "runs", "cases", "held")),
            ", ".join(f"{stage} ({n})" for stage, n in row["waiting_for"].items() if stage != "nothing"),
        )
        for row in rows
    )
    header = ("Sequence", "Instrument", "By", "Runs", "Cases", "Held", "Waiting for")
    return listing(header, cells, "The lab has no sequence yet. Next: spectraseal sequence enter FOLDER")


@command("sequence show", "20260314-0915")
def show(sequence_id: SequenceArgument, lab: LabOption, as_json: JsonFlag) -> None:
    """Show a sequence: every injection, its problems, and where each case stands."""
    from spectraseal.casework.cases.waiting import waiting_for

    view = api.read_sequence(open_lab(lab), sequence_id)
    if as_json:
        return emit_json(view.to_json())
    say(f"Sequence {view.id}, from {view.instrument}, under the method {view.method}\n")
    show_sequence(view)
    if view.cases:
        say()
        table(
            ("Case", "Status", "Waiting for"), ((c.id, c.status, waiting_for(c)) for c in view.cases.values())
        )
        say(f"Review code of the sequence: {view.code}")
    for case, cautions in view.cautions.items():
        for caution in cautions:
            say(caution_line(caution, case))
    return None

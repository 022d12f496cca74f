"""`impact`."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options.proof import CsvOption, SinceOption, UntilOption
from spectraseal.cli.options.session import LabOption, open_lab
from spectraseal.cli.terminal.output import (
    JsonFlag,
    emit_json,
    example,
    group,
    one_line,
    progress_bars,
    say,
    table,
)
from spectraseal.cli.terminal.usage import argument
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.api import TouchedCase

app = group()

_COLUMNS = ("case", "customer", "status", "how", "document", "kind", "issued", "in force")


@app.command(
    "impact",
    epilog=example(
        "impact method routine@2",
        "impact standard Fentanyl --csv notify.csv",
        "impact instrument GCMS-1 --since 2026-03-01 --until 2026-03-14",
        "impact person analyst",
    ),
)
def impact(
    what: Annotated[
        str,
        argument(
            "WHAT",
            "What was at fault: method, noise, standard, instrument, person, scheme, table, library or calibration.",
        ),
    ],
    name: Annotated[str, argument("NAME", "Its name or id. Write NAME@VERSION for a particular version.")],
    since: SinceOption = None,
    until: UntilOption = None,
    csv: CsvOption = None,
    lab: LabOption = None,
    as_json: JsonFlag = False,
) -> None:
    """List every case and issued document that a fault affects, including superseded work.

    For an instrument, the dates refer to when its runs were acquired. Otherwise they refer to when the work
    was recorded.
    """
    from spectraseal.files import csv_bytes, write_bytes

    if not name.strip():
        raise InputError(f"Say which {what}.")
    with progress_bars() as progress:
        cases = api.impact(open_lab(lab), what, name, since=since, until=until, progress=progress)
    if csv is not None:
        write_bytes(csv, csv_bytes([_COLUMNS, *_rows(cases)]))
    if as_json:
        emit_json({"cases": [asdict(case) for case in cases]})
        return
    if cases and csv is None:
        table(
            ("Case", "Status", "Documents", "How"),
            ((c.case, c.status, _named(c), "; ".join(c.how)) for c in cases),
        )
    documents = sum(len(case.documents) for case in cases)
    written = f" Wrote {one_line(csv)}." if csv else ""
    say(f"Cases touched: {len(cases):,}. Documents issued on them: {documents:,}.{written}")
    if not cases and what == "standard" and not (since or until):
        say(f"No case has a standard called '{one_line(name)}'. Check the spelling.")


def _named(case: "TouchedCase") -> str:
    return (
        ", ".join(f"{d.kind} {d.id}{'' if d.in_force else ' (amended since)'}" for d in case.documents)
        or "none"
    )


def _rows(cases: Sequence["TouchedCase"]) -> Iterator[tuple[str, ...]]:
    """One for each document, and one for a case that has none."""
    for case in cases:
        documents = [(d.id, d.kind, d.issued, "yes" if d.in_force else "no") for d in case.documents]
        for cells in documents or [("",) * 4]:
            yield (case.case, case.customer, case.status, "; ".join(case.how), *cells)

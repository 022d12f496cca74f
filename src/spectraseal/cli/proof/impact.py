"""`impact`: list the cases and documents that a fault affects."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.options import shared
from spectraseal.cli.options.session import open_lab
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import emit_json, one_line, progress_bars, say, table
from spectraseal.errors import InputError

if TYPE_CHECKING:
    from spectraseal.api import TouchedCase


_COLUMNS = ("case", "customer", "status", "how", "document", "kind", "issued", "in force")


@command(
    "impact",
    "method routine@2",
    "standard Fentanyl --csv notify.csv",
    "instrument GCMS-1 --since 2026-03-01 --until 2026-03-14",
    "person analyst",
)
def impact(
    what: Annotated[
        str,
        "WHAT  What was at fault: method, noise, standard, instrument, person, scheme, table, library or calibration.",
    ],
    name: Annotated[str, "NAME  Its name or id. Write NAME@VERSION for a particular version."],
    period: shared.Period,
    csv: shared.Csv,
    lab: shared.Lab,
    as_json: shared.Json,
) -> None:
    """List every case and issued document that a fault affects, including superseded work.

    For an instrument, the dates refer to when its runs were acquired. Otherwise they refer to when the work
    was recorded.
    """
    from spectraseal.files import csv_bytes, write_bytes

    if not name.strip():
        raise InputError(f"Say which {what}.")
    with progress_bars() as progress:
        cases = api.impact(open_lab(lab), what, name, progress=progress, **period)
    if csv is not None:
        write_bytes(csv, csv_bytes([_COLUMNS, *_rows(cases)]))
    if as_json:
        emit_json({"cases": [asdict(case) for case in cases]})
        return
    if cases and csv is None:
        table(
            ("Case", "Status", "Documents", "How"),
            ((case.case, case.status, _named(case), "; ".join(case.how)) for case in cases),
        )
    documents = sum(len(case.documents) for case in cases)
    written = f" Wrote {one_line(csv)}." if csv else ""
    say(f"Cases touched: {len(cases):,}. Documents issued on them: {documents:,}.{written}")
    if not cases and what == "standard" and not any(period.values()):
        say(f"No case has a standard called '{one_line(name)}'. Check the spelling.")


def _named(case: "TouchedCase") -> str:
    return (
        ", ".join(
            f"{document.kind} {document.id}{'' if document.in_force else ' (amended since)'}"
            for document in case.documents
        )
        or "none"
    )


def _rows(cases: Sequence["TouchedCase"]) -> Iterator[tuple[str, ...]]:
    """Give a row for each document, and a row for each case that has no document."""
    for case in cases:
        documents = [
            (document.id, document.kind, document.issued, "yes" if document.in_force else "no")
            for document in case.documents
        ]
        for cells in documents or [("",) * 4]:
            yield (case.case, case.customer, case.status, "; ".join(case.how), *cells)

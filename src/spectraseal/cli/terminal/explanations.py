"""Show a test's explanation: in the terminal, or as a picture."""

import shutil
import textwrap
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from spectraseal.cli.terminal.output import one_line, say, table
from spectraseal.files import write_bytes

if TYPE_CHECKING:
    from spectraseal.methods.base import Note, Plot, Table


def paragraph(text: str, first: str = "", indent: int | None = None) -> None:
    """Wrapped text that starts with `first` and hangs under it."""
    width = max(60, min(shutil.get_terminal_size((110, 24)).columns - 1, 110))
    hanging = " " * (len(first) if indent is None else indent)
    say(
        textwrap.fill(
            one_line(text),
            width,
            initial_indent=first,
            subsequent_indent=hanging,
            break_on_hyphens=False,
            break_long_words=False,
        )
    )


def show_facts(pairs: Iterable[tuple[str, str]]) -> None:
    """Labels and values, with long values wrapped."""
    pairs = list(pairs)
    width = max((len(label) for label, _ in pairs), default=0) + 2
    for label, value in pairs:
        paragraph(value, "  " + f"{label}:".ljust(width))


def show_table(shown: "Table", most: int | None = None) -> None:
    """With more than `most` rows, marked ones come first and the rest are counted."""
    order = sorted(range(len(shown.rows)), key=lambda row: row not in shown.marked)
    kept = sorted(order[:most])
    say()
    paragraph(f"{shown.caption}:")
    table(shown.header, (shown.rows[row] for row in kept))
    if len(kept) < len(shown.rows):
        say(f"... and {len(shown.rows) - len(kept)} more rows, which --json gives.")


def show_notes(notes: Iterable["Note"]) -> None:
    if texts := list(dict.fromkeys(note.text for note in notes)):
        say("\nLimits of this result:")
        for text in texts:
            paragraph(text, "  - ")


def write_plot(path: Path, plot: "Plot") -> None:
    from spectraseal.reports.plots.charts import plot_svg

    write_bytes(path, plot_svg(plot).encode("utf-8"))

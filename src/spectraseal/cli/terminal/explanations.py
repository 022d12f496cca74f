"""Show a test's explanation: in the terminal, or as a picture."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from spectraseal.cli.terminal.output import paragraph, say, table
from spectraseal.errors import InputError
from spectraseal.files import require_new, write_bytes

if TYPE_CHECKING:
    from spectraseal.methods.base import Note, Plot, Table


def show_table(shown: "Table", most: int | None = None) -> None:
    """Print a test's table. If it has more than `most` rows, the marked rows are kept and the others are counted."""
    order = sorted(range(len(shown.rows)), key=lambda row: row not in shown.marked)
    kept = sorted(order[:most])
    say()
    paragraph(f"{shown.caption}:")
    table(shown.header, (shown.rows[row] for row in kept))
    if len(kept) < len(shown.rows):
        say(f"... and {len(shown.rows) - len(kept)} more rows, which --json gives.")


def show_notes(notes: Iterable["Note"]) -> None:
    if texts := list(dict.fromkeys(note.text for note in notes)):
        say("\nLimitations of this result:")
        for text in texts:
            paragraph(text, "  - ")


def write_plot(path: Path, plot: "Plot") -> None:
    from spectraseal.reports.plots.charts import plot_svg

    write_bytes(path, plot_svg(plot).encode("utf-8"))


def require_outputs(plot: Path | None, *others: Path | None) -> None:
    """Refuse a file that could not be written, before any work is done."""
    if plot is not None and plot.suffix.lower() != ".svg":
        raise InputError(f"{plot}: a plot is written as SVG. Give a name that ends in .svg.")
    paths = [path for path in (plot, *others) if path is not None]
    if len({path.absolute() for path in paths}) < len(paths):
        raise InputError("Two of the output files have the same name. Give each a name of its own.")
    for path in paths:
        require_new(path)

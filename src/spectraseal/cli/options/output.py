"""The options that say where a result goes."""

from pathlib import Path
from typing import Annotated, Literal

from spectraseal.errors import InputError
from spectraseal.files import require_new

JsonFlag = Annotated[bool, "--json  Print the result as JSON, for a program to read."]
CsvOption = Annotated[Path | None, "--csv FILE.csv  Write the table to this CSV file."]
PlotOption = Annotated[Path | None, "--plot FILE.svg  Write a plot of the result to this file."]
PaperOption = Annotated[
    Literal["letter", "a4"] | None,
    "--paper  The paper size. By default it is the lab's.",
    {"case_sensitive": False},
]
OutOption = Annotated[
    Path,
    "--out -o FILE  A new file or a folder. By default the file is named after its content, and is "
    "put in the current folder.",
    {"default": Path(), "show_default": False},
]


def require_outputs(plot: Path | None, *others: Path | None) -> None:
    """Refuse a file that could not be written, before any work is done."""
    if plot is not None and plot.suffix.lower() != ".svg":
        raise InputError(f"{plot}: a plot is written as SVG. Give a name that ends in .svg.")
    paths = [path for path in (plot, *others) if path is not None]
    if len({path.absolute() for path in paths}) < len(paths):
        raise InputError("Two of the output files have the same name. Give each a name of its own.")
    for path in paths:
        require_new(path)

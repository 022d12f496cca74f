"""The options of the commands that look through whole runs."""

from pathlib import Path
from typing import Annotated

import typer

LadderOption = Annotated[
    str | None,
    typer.Option(
        "--ladder",
        metavar="FILE",
        help="For retention indices: a run of n-alkanes by the same method, or a CSV of Carbons and Time.",
    ),
]
FirstCarbonOption = Annotated[
    int | None,
    typer.Option("--first-carbon", metavar="N", help="The ladder's first alkane, if no molecular ion shows."),
]
PlotOption = Annotated[
    Path | None, typer.Option("--plot", metavar="FILE.svg", help="Write the chromatogram.")
]
CsvOption = Annotated[Path | None, typer.Option("--csv", metavar="FILE.csv", help="Also write the table.")]

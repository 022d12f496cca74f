"""`table`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.lab.approvals import NameArgument, add_approval, add_upkeep, file_details
from spectraseal.cli.options.method import BinBoundaryOption, settings_from_options
from spectraseal.cli.options.reading import Reading
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.output import example, group, next_step, one_line, quoted, say
from spectraseal.cli.terminal.usage import argument, option

if TYPE_CHECKING:
    from spectraseal.methods.matching.frequency import FrequencyTable

app = group()
table_app = group("Build, import and approve ion-frequency tables.", "table list")
app.add_typer(table_app, name="table")

CreditOption = Annotated[
    str, option("--credit TEXT", "Who publishes the library. Reports print this credit.")
]
OutOption = Annotated[
    Path | None, option("--out -o FILE.json", "Write this file, and record nothing in a lab.")
]


def _deliver(table: "FrequencyTable", name: str, out: Path | None, signer: Signer) -> None:
    from spectraseal.files import write_bytes

    say(f"The table counts the ions of {table.total:,} spectra, at {len(table.mz):,} m/z values.")
    if out is not None:
        write_bytes(out, table.to_bytes())
        say(f"Wrote {one_line(out)}.")
        next_step(f"spectraseal compare -q SOURCE -r SOURCE --table {quoted(out)}")
        return
    session = signer.unlock()
    entry = api.add_table(session, name, table)
    recorded(session, entry)
    next_step(f"spectraseal table approve {entry.body.title} --as MANAGER")


@table_app.command("build", epilog=example("table build own library.msp --one-per-compound --as qm"))
def build(
    name: NameArgument,
    libraries: Annotated[list[str], argument("LIBRARY...", "The library's files, such as MSP files.")],
    reading: Reading,
    signer: Signer,
    credit: CreditOption = "",
    electron_energy: Annotated[
        float | None, option("EV", "Count only the spectra that state this electron energy.")
    ] = None,
    one_per_compound: Annotated[
        bool,
        option(
            "--one-per-compound",
            "Count only the first spectrum of each compound, going by the InChIKey's first block.",
        ),
    ] = False,
    bin_boundary: BinBoundaryOption = None,
    out: OutOption = None,
) -> None:
    """Count how often each ion occurs in a library. The library's spectra are not stored."""
    table = api.table_from_library(
        libraries,
        name,
        electron_energy=electron_energy,
        one_per_compound=one_per_compound,
        bin_boundary=settings_from_options(bin_boundary=bin_boundary).bin_boundary,
        credit=credit,
        options=reading.options,
    )
    _deliver(table, name, out, signer)


@table_app.command("import", epilog=example("table import licensed counts.csv --total 147198 --as qm"))
def import_table(
    name: NameArgument,
    file: Annotated[
        Path, argument("CSV", "A table with two columns: the m/z, and how many spectra have that ion.")
    ],
    signer: Signer,
    total: Annotated[
        int | None, option("How many spectra the library has, if the file has no Total row.")
    ] = None,
    credit: CreditOption = "",
    out: OutOption = None,
) -> None:
    """Bring in counts made elsewhere, as from a licensed library."""
    _deliver(api.import_table(file, name, total=total, credit=credit), name, out, signer)


add_approval(table_app, "table", "frequency table", "own", "spectraseal method define NAME --table {}")
add_upkeep(table_app, "table", "frequency table", "own", file_details)

"""`table`: build, import and approve ion-frequency tables."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, TypedDict

from spectraseal import api
from spectraseal.cli.lab.approvals import NameArgument, declare_approval, declare_upkeep, file_details
from spectraseal.cli.options import shared
from spectraseal.cli.options.method import settings_from_options
from spectraseal.cli.options.reading import Reading
from spectraseal.cli.options.session import Signer, recorded
from spectraseal.cli.terminal.declaring import command
from spectraseal.cli.terminal.output import next_step, one_line, quoted, say

if TYPE_CHECKING:
    from spectraseal.methods.matching.frequency import FrequencyTable


FileOnlyOption = Annotated[Path | None, "--out -o FILE.json  Write this file, and record nothing in a lab."]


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


class _Counting(TypedDict):
    credit: shared.Credit
    electron_energy: Annotated[
        float | None, "--electron-energy EV  Count only the spectra that state this electron energy."
    ]
    one_per_compound: Annotated[
        bool,
        "--one-per-compound  Count only the first spectrum of each compound, going by the InChIKey's first block.",
    ]


@command("table build", "own library.msp --one-per-compound --as qm")
def build(
    name: NameArgument,
    libraries: Annotated[list[str], "LIBRARY...  The library's files, such as MSP files."],
    reading: Reading,
    signer: Signer,
    counting: _Counting,
    bin_boundary: shared.BinBoundary,
    out: FileOnlyOption,
) -> None:
    """Count how often each ion occurs in a library. The library's spectra are not stored."""
    table = api.table_from_library(
        libraries,
        name,
        bin_boundary=settings_from_options(bin_boundary=bin_boundary).bin_boundary,
        options=reading.options,
        **counting,
    )
    _deliver(table, name, out, signer)


@command("table import", "licensed counts.csv --total 147198 --as qm")
def import_table(
    name: NameArgument,
    file: Annotated[Path, "CSV  A table with two columns: the m/z, and how many spectra have that ion."],
    signer: Signer,
    total: Annotated[
        int | None, "--total N  How many spectra the library has, if the file has no Total row."
    ],
    credit: shared.Credit,
    out: FileOnlyOption,
) -> None:
    """Bring in counts made elsewhere, as from a licensed library."""
    _deliver(api.import_table(file, name, total=total, credit=credit), name, out, signer)


declare_approval("table", "frequency table", "own", "spectraseal method define NAME --table {}")
declare_upkeep("table", "frequency table", "own", file_details)

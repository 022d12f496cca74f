"""A library as ANDI-MS: each "scan" is an entry, with its name and identifiers in variables of their own."""

from collections.abc import Sequence
from dataclasses import replace

from spectraseal.formats.andi import runs
from spectraseal.formats.andi.dataset import AndiFile, layout
from spectraseal.formats.andi.netcdf import CLASSIC
from spectraseal.formats.document import Document, RawFile, ReadOptions
from spectraseal.formats.scans.assembly import ScanList, damaged
from spectraseal.formats.text.header import Header

_HEADER_BYTES = 32_768  # how far the names of the variables are searched for; the project's own choice
_TEXTS = {
    "entry_name": "Name",
    "CAS_name": "Name",
    **{f"other_name_{number}": "Synon" for number in range(4)},
    "entry_id": "ID",
    "chemical_formula": "Formula",
    "smiles": "SMILES",
    "entry_other_information": "Comment",
    "CAS_number": "CAS",
    "nominal_mass": "MW",
    "retention_index": "RI",
}


def recognises(data: bytes) -> bool:
    return data.startswith(CLASSIC) and any(
        data.find(mark, 0, _HEADER_BYTES) > 0 for mark in (b"\0\x0aentry_name", b"\0\x08CAS_name")
    )


def read(files: Sequence[RawFile], options: ReadOptions) -> Document:
    dataset = AndiFile(files[0])
    columns = [(key, dataset.entries(variable)) for variable, key in _TEXTS.items() if dataset.has(variable)]
    if not any(any(values) for key, values in columns if key == "Name"):
        return runs.read(files, options)  # some programs declare these variables in every file
    mz, abundance = dataset.numbers("mass_values"), dataset.numbers("intensity_values")
    starts, counts = layout(dataset, abundance)
    if any(len(values) != len(counts) for _, values in columns):
        raise damaged(dataset.name, f"its names and identifiers do not fit its {len(counts):,} entries")
    acquisition = replace(runs.describe(dataset), sample=None, acquired=None, scan_range=None)
    gathered = ScanList(files[0], [])
    for entry, (start, end) in enumerate(zip(starts.tolist(), (starts + counts).tolist(), strict=True)):
        header = Header().add((key, values[entry]) for key, values in columns if values[entry])
        spectrum = replace(header.spectrum(mz[start:end], abundance[start:end]), acquisition=acquisition)
        gathered.add(spectrum, f"{dataset.name}, entry {entry + 1:,}")
    return gathered.document(runs.FORMAT, may_be_run=False)

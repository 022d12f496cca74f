"""The public raw runs, and their labelled peaks."""

import re
from dataclasses import dataclass
from pathlib import Path

from spectraseal.chromatography.run import Run
from spectraseal.files import read_bytes
from spectraseal.progress import Progress, silent
from spectraseal.validation.datasets.public import checksums, folder_of
from spectraseal.validation.suite.protocol_files import shipped_toml

RAW_DATASETS = ("etizolam", "propellant", "runs")


@dataclass(frozen=True)
class LabelledPeak:
    dataset: str
    run: int  # its place in the dataset, from 1
    time: float
    compound: str


def labelled_peaks() -> list[LabelledPeak]:
    return [
        LabelledPeak(dataset, int(run), time, compound)
        for dataset, compounds in shipped_toml("raw-run-peaks.toml").items()
        for compound, times in compounds.items()
        for run, time in times.items()
    ]


def are_neighbours(first: str, second: str) -> bool:
    """Whether two compounds are consecutive members of a series, as "alkane C15" and "alkane C16" are."""
    first_parts, second_parts = (re.fullmatch(r"(\D+)(\d+)", name) for name in (first, second))
    return bool(
        first_parts
        and second_parts
        and first_parts[1] == second_parts[1]
        and abs(int(first_parts[2]) - int(second_parts[2])) == 1
    )


def load_runs(data: Path, dataset: str, progress: Progress = silent) -> list[Run]:
    """Read only the files that have checksums, so that the other files of a run's folder cannot change a figure."""
    from spectraseal.formats.document import RawFile
    from spectraseal.formats.read import read_document

    runs, files = [], list(checksums(dataset))
    for file in files:
        run = read_document([RawFile(file, read_bytes(folder_of(data, dataset) / file))]).run
        assert run is not None
        runs.append(run)
        progress(f"Reading {dataset}", len(runs), len(files))
    return runs

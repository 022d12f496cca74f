"""What the demos need beyond the commands."""

from pathlib import Path

from spectraseal.validation.practice import write_practice_data, write_practice_sequences


def write_practice_files(folder: Path, *, sequences: bool) -> None:
    (write_practice_sequences if sequences else write_practice_data)(folder)

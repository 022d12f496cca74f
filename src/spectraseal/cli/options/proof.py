"""What the commands that check things share: what a verifier brings from outside, and how the outcome reads."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from spectraseal import api
from spectraseal.cli.terminal.output import one_line, say
from spectraseal.cli.terminal.usage import option

if TYPE_CHECKING:
    from spectraseal.casework.proof.checkpoints import Kept
    from spectraseal.casework.proof.outcome import Verification

FingerprintOption = Annotated[
    str | None, option("--fingerprint HASH", "The lab's fingerprint, taken from a source outside the lab.")
]
CheckpointsOption = Annotated[
    list[Path] | None,
    option("--checkpoint FILE", "A checkpoint or an issued report that was kept outside the lab."),
]
SinceOption = Annotated[str | None, option("DATE", "Start from this date.")]
UntilOption = Annotated[str | None, option("DATE", "Go up to and including this date.")]
CsvOption = Annotated[Path | None, option("--csv FILE", "Write the list to this CSV file.")]
RootsOption = Annotated[
    Path | None,
    option(
        "--tsa-roots FILE",
        "The root certificates of the time-stamp authorities that you trust, in PEM form.",
        envvar="SPECTRASEAL_TSA_ROOTS",
    ),
]


def read_kept(paths: list[Path] | None) -> list["Kept"]:
    return [api.read_checkpoint(path) for path in paths or ()]


def read_roots(path: Path | None) -> bytes | None:
    from spectraseal.operations.proof import proving as _proving

    return None if path is None else _proving.read_roots(path)


def print_findings(result: "Verification") -> None:
    if result.fingerprint:
        say(f"Lab fingerprint: {result.fingerprint}")
    sections = {
        "Problem": [problem.text for problem in result.problems],
        "Warning": result.warnings,
        "Caution": result.lab_cautions,
        "Checked": result.checked,
        "Not checked": result.not_checked,
    }
    for label, texts in sections.items():
        for text in texts:
            say(f"{label}: {one_line(text)}")

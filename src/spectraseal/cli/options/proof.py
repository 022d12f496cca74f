"""What the commands that check things share: what a verifier brings from outside, and how the outcome reads."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from spectraseal.cli.terminal.output import one_line, say

if TYPE_CHECKING:
    from spectraseal.casework.proof.checkpoints import Kept
    from spectraseal.casework.proof.outcome import Verification

FingerprintOption = Annotated[
    str | None,
    typer.Option("--fingerprint", metavar="HASH", help="The lab fingerprint, from outside the lab."),
]
CheckpointsOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--checkpoint", metavar="FILE", help="A checkpoint or issued report kept outside the lab. Repeatable."
    ),
]
RootsOption = Annotated[
    Path | None,
    typer.Option(
        "--tsa-roots",
        envvar="SPECTRASEAL_TSA_ROOTS",
        metavar="FILE",
        help="The root certificates of the time-stamp authorities that you trust, in PEM form.",
    ),
]


def read_kept(paths: list[Path] | None) -> list["Kept"]:
    if not paths:
        return []
    from spectraseal.casework.proof.signed_pdf import read_checkpoint

    return [read_checkpoint(path) for path in paths]


def read_roots(path: Path | None) -> bytes | None:
    from spectraseal.errors import InputError
    from spectraseal.files import read_bytes
    from spectraseal.ledger.timestamp import TimestampError, load_roots

    if path is None:
        return None
    data = read_bytes(path)
    try:
        load_roots(data)
    except TimestampError as error:
        raise InputError(f"{path}: {error}") from None
    return data


def print_findings(result: "Verification") -> None:
    if result.fingerprint:
        say(f"Lab fingerprint: {result.fingerprint}")
    sections = {
        "Problem": [problem.text for problem in result.problems],
        "Warning": result.warnings,
        "Checked": result.checked,
        "Not checked": result.not_checked,
    }
    for label, texts in sections.items():
        for text in texts:
            say(f"{label}: {one_line(text)}")

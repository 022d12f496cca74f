"""The options with which a verifier brings evidence from outside the lab, and how a verification is shown."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from spectraseal import api
from spectraseal.cli.terminal.output import one_line, say
from spectraseal.errors import InputError
from spectraseal.files import read_bytes

if TYPE_CHECKING:
    from spectraseal.casework.proof.checkpoints import Kept
    from spectraseal.casework.proof.outcome import Verification


def read_kept(paths: Sequence[Path]) -> list["Kept"]:
    return [api.read_checkpoint(path) for path in paths]


def read_roots(path: Path | None) -> bytes | None:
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
        "Caution": result.lab_cautions,
        "Checked": result.checked,
        "Not checked": result.not_checked,
    }
    for label, texts in sections.items():
        for text in texts:
            say(f"{label}: {one_line(text)}")

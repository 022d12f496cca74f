"""The outcome of verifying a lab, a bundle or a PDF."""

import re
from dataclasses import asdict, dataclass, field
from typing import Literal

from spectraseal.errors import InputError
from spectraseal.ledger.problems import Problem
from spectraseal.model import JsonObject


@dataclass
class Verification:
    subject: Literal["lab", "bundle", "pdf"]
    about: str = ""  # what it turned out to be, such as "report 2026-001-R1"
    fingerprint: str | None = None
    records: int = 0
    problems: list[Problem] = field(default_factory=list)  # any one fails the verification
    warnings: list[str] = field(default_factory=list)  # true of the records, and worth knowing
    checked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)
    lab_cautions: list[str] = field(default_factory=list)  # of a whole lab, and of no one case

    @property
    def ok(self) -> bool:
        return not self.problems

    def fail(self, text: str, seq: int | None = None, record_hash: str | None = None) -> None:
        self.problems.append(Problem(seq, record_hash, text))

    def expect_fingerprint(self, expected: str | None) -> None:
        """Check the lab's fingerprint against `expected`, which is from `parse_fingerprint`."""
        if expected is None:
            self.not_checked.append(
                "No lab fingerprint was given (--fingerprint), so nothing shows that this is the lab that "
                "you expect: anyone can set up a lab under any name."
            )
        elif expected == self.fingerprint:
            self.checked.append("The lab fingerprint is the one that you gave.")
        else:
            found = self.fingerprint or "none"
            self.fail(f"Record 0 is not that lab's: expected the fingerprint {expected}, found {found}.", 0)

    def to_json(self) -> JsonObject:
        return {"ok": self.ok, **asdict(self)}


def parse_fingerprint(typed: str | None) -> str | None:
    """A typed fingerprint in its standard form. A typing slip is bad input, and must not look like tampering."""
    if typed is None:
        return None
    digits = re.sub(r"[\s:-]", "", typed.lower())
    if not re.fullmatch("[0-9a-f]{64}", digits):
        raise InputError("That is not a lab fingerprint, which has 64 hexadecimal digits. Give all of it.")
    return digits

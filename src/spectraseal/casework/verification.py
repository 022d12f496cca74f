"""The outcome of verifying a lab, a bundle or a report."""

from dataclasses import asdict, dataclass, field
from typing import Any

from spectraseal.ledger.problems import Problem


@dataclass
class Verification:
    subject: str  # "lab", "bundle" or "report"
    fingerprint: str | None = None
    records: int = 0
    problems: list[Problem] = field(default_factory=list)  # any one fails the verification
    warnings: list[str] = field(default_factory=list)  # true of the records, and worth knowing
    checked: list[str] = field(default_factory=list)
    not_checked: list[str] = field(default_factory=list)

    @property
    def ok(self) -> bool:
        return not self.problems

    def fail(self, text: str, seq: int | None = None, record_hash: str | None = None) -> None:
        self.problems.append(Problem(seq, record_hash, text))

    def to_json(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}

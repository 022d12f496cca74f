"""One test of a comparison as it was applied, and how a document names and sets it."""

from dataclasses import dataclass
from typing import Any

from spectraseal.casework.account.wording import Facts, sentence
from spectraseal.methods.base import (
    DETECTION_LIMIT,
    DETECTION_LIMIT_OF,
    LIKELIHOOD_RATIO,
    ComparisonTest,
    Explanation,
    Outcome,
)

_DETECTION_LIMITS = {DETECTION_LIMIT, *DETECTION_LIMIT_OF.values()}
_WEIGHT = {*_DETECTION_LIMITS, LIKELIHOOD_RATIO}
_STANDING = {
    "peer-reviewed": "published in a peer-reviewed journal",
    "not peer-reviewed": "described in public, but not in a peer-reviewed source that this report can cite",
    "unpublished": "unpublished",
}


def title_of(test: ComparisonTest[Any]) -> str:
    return test.title + " (unpublished)" * (test.publication == "unpublished")


def publication_of(test: ComparisonTest[Any]) -> str:
    lead = "" if test.publication == "unpublished" else "Source: "
    return f"{_STANDING[test.publication]}. {lead}{test.source.rstrip('.')}."


@dataclass(frozen=True)
class Applied:
    test: ComparisonTest[Any]
    outcome: Outcome
    explanation: Explanation
    deciding: bool
    must_agree: bool = False  # of a supporting test

    @property
    def title(self) -> str:
        return title_of(self.test)

    @property
    def unpublished(self) -> bool:
        return self.test.publication == "unpublished"

    @property
    def role(self) -> str:
        return (
            "Deciding test"
            if self.deciding
            else "Test that must agree"
            if self.must_agree
            else "Supporting test"
        )

    @property
    def is_small(self) -> bool:
        """Whether its one plot can stand beside its facts."""
        plots = self.explanation.plots
        return len(plots) == 1 and 0 < len(plots[0].x_categories) <= 4 and len(self.facts) <= 8

    @property
    def facts(self) -> Facts:
        return [fact for fact in self.explanation.facts if fact[0] not in _WEIGHT]

    @property
    def weight(self) -> Facts:
        mark = " (unpublished)" * self.unpublished
        facts = (fact for fact in self.explanation.facts if fact[0] in _WEIGHT)
        return [(label + mark, sentence(text)) for label, text in facts]

    @property
    def has_detection_limit(self) -> bool:
        return any(label in _DETECTION_LIMITS for label, _ in self.explanation.facts)

"""One test of a comparison as it was applied, and how a document names it and lays it out."""

from dataclasses import dataclass

from spectraseal.casework.account.wording import Facts, sentence
from spectraseal.methods.base import (
    DETECTION_LIMIT,
    DETECTION_LIMIT_OF,
    LIKELIHOOD_RATIO,
    ComparisonTest,
    Explanation,
    Outcome,
)
from spectraseal.model import Model

_DETECTION_LIMITS = {DETECTION_LIMIT, *DETECTION_LIMIT_OF.values()}
_WEIGHT = {*_DETECTION_LIMITS, LIKELIHOOD_RATIO}  # the facts that say how much weight a result can bear
_MOST_CATEGORIES, _MOST_FACTS = 4, 8  # what fits when a plot and its facts share the width of a page
_PUBLICATION = {
    "peer-reviewed": "published in a peer-reviewed journal",
    "not peer-reviewed": "described in public, but not in a peer-reviewed source that this report can cite",
    "unpublished": "unpublished",
}


def title_of(test: ComparisonTest[Model]) -> str:
    return test.title + " (unpublished)" * (test.publication == "unpublished")


def publication_of(test: ComparisonTest[Model]) -> str:
    lead = "" if test.publication == "unpublished" else "Source: "
    return f"{_PUBLICATION[test.publication]}. {lead}{test.source.rstrip('.')}."


@dataclass(frozen=True)
class AppliedTest:
    test: ComparisonTest[Model]
    outcome: Outcome
    explanation: Explanation
    deciding: bool
    must_agree: bool = False  # whether a supporting test must agree with the deciding test

    @property
    def title(self) -> str:
        return title_of(self.test)

    @property
    def unpublished(self) -> bool:
        return self.test.publication == "unpublished"

    @property
    def role(self) -> str:
        if self.deciding:
            return "Deciding test"
        return "Test that must agree" if self.must_agree else "Supporting test"

    @property
    def is_small(self) -> bool:
        """Whether the test has a single plot that is small enough to be set beside its facts."""
        plots = self.explanation.plots
        return (
            len(plots) == 1
            and 0 < len(plots[0].x_categories) <= _MOST_CATEGORIES
            and len(self.facts) <= _MOST_FACTS
        )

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

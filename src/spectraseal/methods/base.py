"""What every comparison test takes and gives. A new test is one file here and one line in `registry`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Literal, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from spectraseal.methods.noise import NoiseModel
from spectraseal.model import Model
from spectraseal.spectra.spectrum import Floats, Ints

Verdict = Literal["indistinguishable", "distinguishable", "inconclusive"]
VERDICTS: tuple[Verdict, ...] = ("indistinguishable", "distinguishable", "inconclusive")
INDISTINGUISHABLE, DISTINGUISHABLE, INCONCLUSIVE = range(3)  # positions in VERDICTS


class Note(Model):
    """A limit that a reader of the result must know. Replay compares the code, not the wording."""

    code: str
    text: str


class Outcome(Model):
    """One test's result. `details` is plain, finite JSON: all that its plot and table need."""

    test: str
    verdict: Verdict
    reason: str
    discriminating_mz: tuple[int, ...] = ()
    statistic: float | None = None  # larger means more different; None where infinite or not computed
    details: dict[str, Any] = Field(default_factory=dict)
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Context:
    """What a test may need besides the spectra."""

    mz: Ints
    threshold: float = 150.0  # the instrument's, in counts
    noise_model: NoiseModel | None = None
    calibration: dict[str, Any] | None = None  # a lab's own; None means the shipped one
    questioned_has_counts: bool = True
    reference_has_counts: bool = True
    molecular_ion: int | None = None
    same_series: bool = True  # False where the two sides are from other days, tunes or instruments
    in_blank: bool | None = None  # None where no blank was checked


@dataclass(frozen=True)
class Series:
    label: str
    x: tuple[float, ...]
    y: tuple[float, ...]
    style: Literal["points", "marked", "line", "dashed", "sticks"] = "points"


@dataclass(frozen=True)
class Plot:
    """A plot as data. The report draws it, so a new test needs no drawing code."""

    caption: str
    x_label: str
    y_label: str
    series: tuple[Series, ...]
    x_lines: tuple[tuple[float, str], ...] = ()  # labelled vertical limits
    y_lines: tuple[tuple[float, str], ...] = ()  # labelled horizontal limits
    x_categories: tuple[str, ...] = ()  # tick labels for x = 0, 1, ...
    log_x: bool = False
    log_y: bool = False


@dataclass(frozen=True)
class Table:
    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    marked: frozenset[int] = frozenset()  # rows that failed


@dataclass(frozen=True)
class Explanation:
    """An outcome in words and pictures, for the terminal and the report."""

    setting: str  # the decision rule in a phrase, such as "99.9% confidence for each ion"
    meaning: str  # what that setting means, and what it does not
    facts: tuple[tuple[str, str], ...]  # label and value
    plots: tuple[Plot, ...] = ()
    tables: tuple[Table, ...] = ()


P = TypeVar("P", bound=Model)


class ComparisonTest(ABC, Generic[P]):
    """Each side is a matrix of binned abundances: one row an injection, one column for each `context.mz`."""

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]  # how it works, in a sentence or two for a lay reader
    source: ClassVar[str]  # the citation, or that it is this project's own
    publication: ClassVar[Literal["peer-reviewed", "not peer-reviewed", "unpublished"]]
    parameters: type[P]

    @abstractmethod
    def run(self, questioned: Floats, reference: Floats, parameters: P, context: Context) -> Outcome:
        """Compare the sides. Raises RefusedError where the test cannot be applied to them."""

    @abstractmethod
    def explain(self, outcome: Outcome, parameters: P) -> Explanation:
        """Describe a stored outcome, from its details alone."""

    def uses_noise_model(self, parameters: P, *, available: bool) -> bool:
        return False

    def uses_calibration(self, parameters: P) -> bool:
        return False

    def all_pairs(
        self, questioned: Floats, reference: Floats, parameters: P, context: Context
    ) -> tuple[NDArray[np.int8], Floats]:
        """Verdict codes and statistics for every pair of two stacks shaped (compound, injection, m/z).

        Validation calls this. A test may override it with a faster form that gives the same verdicts.
        """
        verdicts = np.empty((len(questioned), len(reference)), dtype=np.int8)
        statistics = np.empty(verdicts.shape)
        for i, j in np.ndindex(verdicts.shape):
            outcome = self.run(questioned[i], reference[j], parameters, context)
            verdicts[i, j] = VERDICTS.index(outcome.verdict)
            statistics[i, j] = np.inf if outcome.statistic is None else outcome.statistic
        return verdicts, statistics

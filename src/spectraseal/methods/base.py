"""What every comparison test takes and gives. A new test is one file here and one line in `registry`."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, ClassVar, Generic, Literal, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray
from pydantic import AfterValidator, BeforeValidator, Field

from spectraseal.catalogue.checks import CHECKS
from spectraseal.catalogue.entry import UndeclaredCodeError
from spectraseal.catalogue.notes import NOTES
from spectraseal.errors import RefusedError
from spectraseal.methods.noise.model import DEFAULT_THRESHOLD, NoiseModel
from spectraseal.model import JsonObject, Model
from spectraseal.spectra.spectrum import Floats, Ints

Verdict = Literal["indistinguishable", "distinguishable", "inconclusive"]
VERDICTS: tuple[Verdict, ...] = ("indistinguishable", "distinguishable", "inconclusive")
INDISTINGUISHABLE, DISTINGUISHABLE, INCONCLUSIVE = range(3)  # positions in VERDICTS

# A difference this small, on a scale where the base peak is 1, is rounding error and not measurement.
ROUNDING = 1e-12
_DECIMALS = (
    6  # of the numbers in an outcome's details. Later digits would differ from one processor to another
)


def _confidence(level: float) -> float:
    if 0 < level <= 1:
        raise ValueError(f"the level is a percentage, so {level:g} is probably a slip for {100 * level:g}")
    if not 50 <= level <= 99.9999:
        raise ValueError("the level must be from 50 to 99.9999 percent")
    return level


def _split(value: object) -> object:
    return value.replace(",", " ").split() if isinstance(value, str) else value


def _ascending(values: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(set(values)))


HIGHEST_MZ = 5000
Confidence = Annotated[float, AfterValidator(_confidence)]  # in percent
NominalMz = Annotated[int, Field(ge=1, le=HIGHEST_MZ)]
MzList = Annotated[tuple[NominalMz, ...], BeforeValidator(_split), AfterValidator(_ascending)]  # or "73,147"


class Note(Model):
    """A limit that a reader of the result must know. Replay compares the code, not the wording."""

    code: str
    text: str

    def __new__(cls, **fields: object) -> Self:
        """Raising a note needs a declared code. Reading a stored note passes no fields, so any code is read."""
        if cls is Note and (code := fields.get("code")) and code not in NOTES and code not in CHECKS:
            raise UndeclaredCodeError(f"Declare the note '{code}' in spectraseal/catalogue/notes.py.")
        return super().__new__(cls)


class Outcome(Model):
    """One test's result. `details` is plain, finite JSON: all that its plot and table need."""

    test: str
    verdict: Verdict
    reason: str
    discriminating_mz: tuple[int, ...] = ()
    statistic: float | None = None  # larger means more different; None where infinite or not computed
    details: JsonObject = Field(default_factory=dict)
    notes: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Fits:
    """What fits of the peaks say of a side, or of a stack of sides. The arrays are shaped as that is."""

    error: Floats
    doubt: Ints  # sums of `Doubt`
    floor: Floats  # one for each injection; NaN for one that was not fitted


@dataclass(frozen=True)
class Context:
    """What a test may need besides the spectra."""

    mz: Ints
    threshold: float = DEFAULT_THRESHOLD  # the instrument's, in counts
    noise_model: NoiseModel | None = None
    calibration: JsonObject | None = None  # a lab's own; None means the shipped one
    questioned_has_counts: bool = True
    reference_has_counts: bool = True
    molecular_ion: int | None = None
    same_series: bool = True  # False where the two sides are from other days, tunes or instruments
    in_blank: bool | None = None  # None where no blank was checked
    # Of the questioned side and of the reference. None for a side with no fitted spectrum.
    fits: tuple[Fits | None, Fits | None] = (None, None)
    brief: bool = False  # the outcome will not be shown, so a test may leave out its details and its notes


class Trial(NamedTuple):
    """The arguments of one run of a test."""

    questioned: Floats
    reference: Floats
    context: Context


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
    x_quantity: Literal["mz", "retention-time"] | None = None  # if given, each marked point is labelled


@dataclass(frozen=True)
class Table:
    caption: str
    header: tuple[str, ...]
    rows: tuple[tuple[str, ...], ...]
    marked: frozenset[int] = frozenset()  # rows that failed


# The labels of the facts that say how much weight a result can bear. A report sets these facts apart.
DETECTION_LIMIT, LIKELIHOOD_RATIO = "Detection limit", "Likelihood ratio"
DETECTION_LIMIT_OF = {side: f"{DETECTION_LIMIT}, {side}" for side in ("questioned", "reference")}


@dataclass(frozen=True)
class Explanation:
    """An outcome in words and pictures, for the terminal and the report."""

    setting: str  # the decision rule in a phrase, such as "99.9% confidence for each ion"
    meaning: str  # what that setting means, and what it does not
    facts: tuple[tuple[str, str], ...]  # label and value
    plots: tuple[Plot, ...] = ()
    tables: tuple[Table, ...] = ()


def finite(value: float) -> float | None:
    """A number for a record, where None stands for infinity."""
    return float(value) if np.isfinite(value) else None


def relative_mean(side: Floats) -> Floats:
    """The mean of a side's injections over its base peak. Also takes a stack of sides."""
    total = side.sum(axis=-2)
    return np.asarray(total / total.max(axis=-1, keepdims=True))


def require_injections(test: str, least: int, questioned: Floats, reference: Floats) -> None:
    """Refuse sides, or stacks of sides, with too few replicates."""
    given = questioned.shape[-2], reference.shape[-2]
    if min(given) < least:
        raise RefusedError(
            f"The {test} test needs at least {least} injections a side, and there are {given[0]} questioned "
            f"and {given[1]} reference. Add replicates, or choose another test."
        )


def require_counts(reference_injections: int, context: Context) -> None:
    """Refuse a noise model where it has no counts to work on. One scaled reference needs none."""
    if not context.questioned_has_counts:
        side = "questioned"
    elif not context.reference_has_counts and reference_injections > 1:
        side = "reference"
    else:
        return
    raise RefusedError(
        f"The {side} spectra are scaled (to a base peak such as 100 or 999), so they have no counts. "
        "A noise model predicts the standard deviation from detector counts, and would give a meaningless "
        "one here. Export the spectra with absolute abundances, or use a test that needs no noise model. "
        "A single scaled library spectrum can be the reference."
    )


P = TypeVar("P", bound=Model)


class ComparisonTest(ABC, Generic[P]):
    """Each side is a matrix of binned abundances: one row an injection, one column for each `context.mz`."""

    name: ClassVar[str]
    title: ClassVar[str]
    summary: ClassVar[str]  # how it works, in a sentence or two for a lay reader
    source: ClassVar[str]  # the citation, or that it is this project's own
    publication: ClassVar[Literal["peer-reviewed", "not peer-reviewed", "unpublished"]]
    parameters: type[P]
    uses_molecular_ion: ClassVar[bool] = False

    @abstractmethod
    def run(self, questioned: Floats, reference: Floats, parameters: P, context: Context) -> Outcome:
        """Compare the sides. Raises RefusedError where the test cannot be applied to them."""

    def run_each(self, trials: Sequence[Trial], parameters: P) -> list[Outcome | RefusedError]:
        """`run` for each trial, or its refusal. A test may override this with a faster form."""
        outcomes: list[Outcome | RefusedError] = []
        for questioned, reference, context in trials:
            try:
                if context.noise_model is not None and self.uses_noise_model(parameters, available=True):
                    require_counts(len(reference), context)
                outcomes.append(self.run(questioned, reference, parameters, context))
            except RefusedError as refusal:
                outcomes.append(refusal)
        return outcomes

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


def rounded(values: Floats | Sequence[float]) -> list[float]:
    """As an outcome's details hold them: rounded, and with no negative zero."""
    numbers: list[float] = (np.asarray(values, dtype=float).round(_DECIMALS) + 0.0).tolist()
    return numbers

"""Records of the lab's scheme, of an item's weight and units, and of the analyst's conclusions."""

from decimal import Decimal
from typing import Annotated, Literal, Self

from pydantic import Field, StringConstraints

from spectraseal.casework.cases.kinds import CaseBody
from spectraseal.casework.records.body import Count, Id, Name, Remark, Sha256, Text, present
from spectraseal.casework.resources.kinds import Resource
from spectraseal.methods.survey.results import ListedComponent
from spectraseal.model import Model

Outcome = Literal["contains", "not-detected", "inconclusive"]
# A weight is kept as typed, since a final zero shows the balance's resolution.
Figure = Annotated[str, StringConstraints(pattern=r"^[0-9]{1,9}(\.[0-9]{1,9})?$")]
MOST_UNITS = 10_000_000
USUAL_COVERAGE_FACTOR = 2.0  # for about 95% confidence
POWER_OF_TEN = {"mg": -3, "g": 0, "kg": 3}  # of each unit of weight, in grams


class SchemeDefined(Resource):
    """What the records must show before an analyst may conclude."""

    kind = "scheme.defined"
    schema_version = 2
    meaning = "defined an analytical scheme"
    noun = "scheme"
    command = "scheme"

    description: Remark = ""
    gcms_alone: bool  # whether retention and spectrum from one injection count as two techniques
    techniques: tuple[Name, ...] = ()  # those accepted as the second. Empty accepts any
    needs_blank: bool = True
    # "Not detected" needs a detection limit this low, as a fraction of the standard's signal.
    highest_limit: float | None = Field(default=None, gt=0)
    sampling_confidence: float = Field(default=95.0, ge=50, lt=100)  # percent
    judgement: bool = False  # whether an analyst may conclude "contains" from an inconclusive finding


class Weight(Model):
    """A net weight with its expanded uncertainty, as the analyst states them."""

    value: Figure
    uncertainty: Figure
    unit: Literal["mg", "g", "kg"] = "g"
    coverage_factor: float = Field(default=USUAL_COVERAGE_FACTOR, ge=1, le=10)

    @property
    def grams(self) -> Decimal:
        return Decimal(self.value).scaleb(POWER_OF_TEN[self.unit])

    def __str__(self) -> str:
        return f"{self.value} {self.unit} ± {self.uncertainty} {self.unit} (k = {self.coverage_factor:g})"


class Units(Model):
    """The tablets, bags or papers of an item."""

    received: Annotated[int, Field(ge=1, le=MOST_UNITS)]
    tested: Annotated[int, Field(ge=1, le=10_000)]
    at_random: bool = False

    def __str__(self) -> str:
        chosen = ", chosen at random" if self.at_random and self.tested < self.received else ""
        return f"{self.received:,} received, {self.tested:,} tested{chosen}"


class ItemMeasured(CaseBody):
    """An item's weight and units, in place of any given before."""

    kind = "case.item-measured"
    meaning = "recorded an item's weight or units"

    item: Id
    weight: Weight | None
    units: Units | None
    reason: Text | None = None  # for changing a value


class Sampling(Model):
    """Every tested unit held the compound, so at this confidence at least `at_least` of all do."""

    received: Count
    tested: Count
    confidence: float
    at_least: Count


class Extent(Model):
    """The compound was detected in only some of the units that were tested one by one."""

    detected: Count
    tested: Count

    def __str__(self) -> str:
        return f"in {self.detected:,} of the {self.tested:,} units tested"


class Statement(Model):
    compound: Name
    outcome: Outcome
    techniques: tuple[Name, ...] = ()  # beyond GC-MS, that support "contains"
    sampling: Sampling | None = None
    # Of "contains": the look-alikes that were not ruled out, or null where isomers were not considered.
    not_ruled_out: tuple[Text, ...] | None = None
    reported_as: Text | None = None  # with any of those, such as "fluorofentanyl (isomer not determined)"
    extent: Extent | None = None
    # The analyst's reason for "contains" where the finding is inconclusive. No error rate is known for that.
    judgement: Text | None = None

    @property
    def named(self) -> str:
        """What the conclusion calls the compound. `compound` is only the standard's name."""
        return self.reported_as or self.compound

    def __str__(self) -> str:
        forms = {"contains": "contains {}", "not-detected": "{} not detected"}
        return forms.get(self.outcome, "inconclusive for {}").format(self.named) + self.qualifier

    @property
    def qualifier(self) -> str:
        """What must follow the compound's name wherever an item is said to contain it."""
        return f" {self.extent}" * bool(self.extent) + " (by the analyst’s judgement)" * bool(self.judgement)


class UnknownPeak(Model):
    """A large peak that no standard, blank or bleed explains."""

    retention_time: float  # minutes
    share: float  # of the run's signal, as a fraction. It is no purity
    tentative: Name | None = None  # the analyst's name for it, with no standard. Null is "not identified"

    @classmethod
    def of(cls, component: ListedComponent, tentative: str | None) -> Self:
        # These are not rounded, or the conclusion could show another last digit than the analysis does.
        time, share = component.retention_time, component.area_percent / 100
        return cls.parse(
            {"retention_time": time, "share": share, "tentative": tentative}, "The tentative name"
        )

    @property
    def key(self) -> float:
        """Its time to a thousandth of a minute, by which the same peak is known in another conclusion."""
        return round(self.retention_time, 3)

    def __str__(self) -> str:
        named = f"tentatively {self.tentative}" if self.tentative else "not identified"
        return f"the peak at {self.retention_time:.2f} min ({self.share:.0%} of the signal) is {named}"


class ItemConcluded(CaseBody):
    """The analyst's opinion on one item: a statement for each standard that it was examined for."""

    kind = "case.conclusion"
    schema_version = 2
    meaning = "drew a conclusion, as their own opinion"

    item: Id
    scheme: Sha256
    statements: Annotated[tuple[Statement, ...], Field(min_length=1)]
    grounds: tuple[Sha256, ...]  # the item's results, holds, second techniques, and weight and units
    unknowns: tuple[UnknownPeak, ...] = ()  # the largest first. Schema 1 did not state them
    remarks: Remark = ""
    supersedes: Sha256 | None = None
    reason: Text | None = None  # why the conclusion differs from the earlier one

    @property
    def judged(self) -> tuple[str, ...]:
        """The compounds that it says are present by the analyst's judgement."""
        return tuple(stated.compound for stated in self.statements if stated.judgement)

    def cited_records(self) -> set[str]:
        return present(self.scheme, self.supersedes, *self.grounds)

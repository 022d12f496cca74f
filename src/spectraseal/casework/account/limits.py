"""What a result does not mean, and how much a "not detected" could have missed. Pure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context

from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.methods.base import VERDICTS, Verdict
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.survey.results import Finding
from spectraseal.methods.wording import percent

DOES_NOT_MEAN: dict[Verdict, str] = {
    "indistinguishable": (
        "“Indistinguishable” does not mean identical. Different compounds, above all close chemical relatives, "
        "can give spectra that this method cannot tell apart."
    ),
    "distinguishable": (
        "“Distinguishable” does not show that the compound is absent from the item, or what the item is. "
        "A mixture, a weak signal or a change in the instrument can also make spectra differ."
    ),
    "inconclusive": "“Inconclusive” is no evidence either that the compounds are the same or that they differ.",
}
NOT_DETECTED = (
    "“Not detected” does not mean absent. An amount below the detection limit, or in a part of the item that was "
    "not tested, would not have been seen."
)
LIMIT_AS_SHARE = (
    "A detection limit in percent compares with the signal that the standard gave. "
    "It is not a share of the item."
)
LIMIT_IN_THE_VIAL = (
    "A detection limit in µg/mL is for the solution that was injected, not for the item. It is estimated from a "
    "stronger standard. Traces often give less signal than expected, so the true limit may be several times higher."
)
UNDECIDED = "“Inconclusive” is no evidence either that the compound is present or that it is absent."
NO_IDENTIFICATION = (
    "A spectral match alone is no identification. The Scientific Working Group for the Analysis of Seized "
    "Drugs (SWGDRUG) recommends a second technique."
)
GCMS_ALONE = (
    "This laboratory counts the retention time and the mass spectrum of one GC-MS run as two techniques; "
    "laboratories differ on this."
)
ONLY_THE_ITEMS = (
    "The results relate only to the items tested, as received. They say nothing of how much of a compound "
    "there is, or of its purity or origin."
)
ONLY_THE_STANDARDS = "Only the named compounds were sought, and an item may contain others."
NO_RETENTION = "Retention times, which can separate similar compounds, were not compared."


@dataclass(frozen=True)
class DetectionLimit:
    """The most of a compound that could be in a run without being seen. Its figures are rounded up."""

    share: float | None  # of the signal that the standard gave
    counts: float | None  # the height of the standard's main ion
    concentration: float | None = None  # in the vial, in µg/mL

    @classmethod
    def of(cls, finding: Finding, standard: Sequence[CaseSpectrum] = ()) -> "DetectionLimit":
        """Signal is taken as proportional to concentration, at the lowest response among the `standard` runs."""
        per_count = [
            run.concentration / run.evidence.base_abundance
            for run in standard
            if run.concentration and run.evidence.base_abundance
        ]
        counts = finding.limit_counts if finding.limit is not None else None  # otherwise the signal is scaled
        return cls(
            finding.limit, finding.limit_counts, counts * max(per_count) if counts and per_count else None
        )

    @property
    def figure(self) -> str:
        """For a table, such as "0.2 µg/mL" or "0.4%"."""
        if self.concentration is not None:
            rounded = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{self.concentration:.10g}")
            return f"{rounded.normalize():f} µg/mL"
        if self.share is not None:
            return percent(self.share, up=True)
        return "no limit" if self.counts is None else f"{self.counts:,.0f} counts"

    def __str__(self) -> str:
        if self.concentration is not None:
            return f"about {self.figure} in the solution injected"
        if self.share is not None:
            return f"{self.figure} of the standard’s signal"
        if self.counts is None:
            return "an amount that could not be stated"
        return f"{self.figure} of the standard’s main ion"

    @property
    def meaning(self) -> str:
        """What its unit means."""
        return (
            LIMIT_IN_THE_VIAL if self.concentration is not None else LIMIT_AS_SHARE * (self.share is not None)
        )

    @property
    def clause(self) -> str:
        """A limit in signal was observed, but a concentration is extrapolated, and so promises less."""
        return f"more than {self} {'would' if self.concentration is None else 'should'} have been seen"

    @property
    def sentence(self) -> str:
        return f"{self.clause[0].upper()}{self.clause[1:]}."


def meanings(findings: Sequence[ItemFinding]) -> Iterator[str]:
    """What each of these findings' words does not mean."""
    surveyed = {finding.result for finding in findings if finding.surveyed}
    verdicts = {finding.words for finding in findings if finding.picked}
    if "detected" in surveyed:
        verdicts.add("indistinguishable")
    yield from (DOES_NOT_MEAN[verdict] for verdict in VERDICTS if verdict in verdicts)
    if "not-detected" in surveyed:
        yield NOT_DETECTED
    if "inconclusive" in surveyed and "inconclusive" not in verdicts:
        yield UNDECIDED


def comparison_limits(result: Comparison) -> list[str]:
    """What a comparison's verdict does not mean, and then each limit that its spectra show."""
    texts = [DOES_NOT_MEAN[result.verdict]]
    if result.verdict == "indistinguishable":
        texts += [NO_IDENTIFICATION, *[NO_RETENTION] * (result.retention is None)]
    return [*texts, *dict.fromkeys(note.text for note in result.notes)]


def finding_limits(finding: Finding) -> list[str]:
    """What a survey's finding does not mean, and then each limit that its spectra show."""
    if finding.result == "not-detected":
        return [f"{NOT_DETECTED} {DetectionLimit.of(finding).sentence}"]
    notes = dict.fromkeys(note.text for note in (finding.comparison.notes if finding.comparison else ()))
    if finding.result == "inconclusive":
        return [UNDECIDED, *notes]
    return [DOES_NOT_MEAN["indistinguishable"], NO_IDENTIFICATION, *notes]

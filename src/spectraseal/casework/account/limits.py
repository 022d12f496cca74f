"""What a result does not mean, and how much of a compound a result of "not detected" could have missed. Pure."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context

from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.cases.kinds import CaseSpectrum
from spectraseal.methods.base import Verdict
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.survey.results import Finding
from spectraseal.methods.wording import percent

DOES_NOT_MEAN: dict[Verdict, str] = {
    "indistinguishable": (
        "“Indistinguishable” does not mean identical. Different compounds, especially close chemical relatives, "
        "can give spectra that this method cannot tell apart."
    ),
    "distinguishable": (
        "“Distinguishable” does not show that the compound is absent from the item, or what the item is. "
        "A mixture, a weak signal or a change in the instrument can also make spectra differ."
    ),
    "inconclusive": "“Inconclusive” is not evidence that the compounds are the same, or that they differ.",
}
NOT_DETECTED = (
    "“Not detected” does not mean absent. An amount below the detection limit, or in a part of the item that was "
    "not tested, could have been missed."
)
LIMIT_AS_SHARE = (
    "A detection limit in percent is a share of the signal that the reference standard gave, and not a share of "
    "the item."
)
LIMIT_IN_THE_VIAL = (
    "A detection limit in µg/mL is for the solution that was injected, not for the item. It is estimated from a "
    "stronger standard. Traces often give less signal than expected, so the true limit may be several times higher."
)
UNDECIDED = "“Inconclusive” is not evidence that the compound is present, or that it is absent."
MATCH_ALONE = "A spectral match alone is no identification."
NO_IDENTIFICATION = (
    f"{MATCH_ALONE} The Scientific Working Group for the Analysis of Seized Drugs (SWGDRUG) recommends a second "
    "technique."
)
GCMS_ALONE = (
    "This laboratory counts the retention time and the mass spectrum of one GC-MS run as two techniques; "
    "laboratories differ on this."
)
ONLY_THE_ITEMS = (
    "The results relate only to the items tested, as received. They say nothing of how much of a compound "
    "there is, or of its purity or origin."
)
ONLY_THE_STANDARDS = "Only the named compounds were searched for, and an item may contain others."
NO_RETENTION = "Retention times, which can separate similar compounds, were not compared."
WAIVED = "The method was approved without this laboratory’s own validation."
UNPUBLISHED = "is unpublished: it is this software’s own, and has not been peer-reviewed"

# A result of "not detected" is called weak if this share of the standard's signal could have been missed. It is the
# share at which the whole-run analysis gives "inconclusive" when background noise, and not a peak, hides the compound.
_WEAK_SHARE = 0.5


@dataclass(frozen=True)
class DetectionLimit:
    """The most of a compound that could be in a run without being seen. Its figures are rounded up."""

    share: float | None  # of the signal that the standard gave
    counts: float | None  # the height of the standard's main ion
    concentration: float | None = None  # in the vial, in µg/mL

    @classmethod
    def of(cls, finding: Finding, standard: Sequence[CaseSpectrum] = ()) -> "DetectionLimit":
        """Estimate the concentration from the run in `standard` that gave the least signal for its own.

        The signal is taken to be proportional to the concentration.
        """
        per_count = [
            run.concentration / run.evidence.base_abundance
            for run in standard
            if run.concentration and run.evidence.base_abundance
        ]
        # A finding has no share where the standard's signal was rescaled, and its counts then mean no concentration.
        counts = finding.limit_counts if finding.limit is not None else None
        return cls(
            finding.limit, finding.limit_counts, counts * max(per_count) if counts and per_count else None
        )

    @property
    def figure(self) -> str:
        """The limit with its unit, such as "0.2 µg/mL" or "0.4%"."""
        if self.concentration is not None:
            rounded = Context(prec=2, rounding=ROUND_CEILING).create_decimal(f"{self.concentration:.10g}")
            return f"{rounded.normalize():f} µg/mL"
        if self.share is not None:
            return percent(self.share, up=True)
        return "not known" if self.counts is None else f"{self.counts:,.0f} counts"

    @property
    def is_weak(self) -> bool:
        """Whether even a large amount could have been missed, as it can beside the large peak of an isomer."""
        return self.share is not None and self.share >= _WEAK_SHARE

    @property
    def for_table(self) -> str:
        return self.figure + " (weak result)" * self.is_weak

    def __str__(self) -> str:
        if self.concentration is not None:
            return f"an estimated {self.figure} in the solution injected"
        if self.share is not None:
            return f"{self.figure} of the standard’s signal"
        if self.counts is None:
            return "an amount that could not be stated"
        return f"{self.figure} of the standard’s main ion"

    @property
    def meaning(self) -> str:
        """The sentence that explains the limit's unit. A limit in counts has none."""
        return (
            LIMIT_IN_THE_VIAL if self.concentration is not None else LIMIT_AS_SHARE * (self.share is not None)
        )

    @property
    def weakness(self) -> str:
        """Say why a weak result says little. This is empty for any other result."""
        if self.share is None or not self.is_weak:
            return ""
        return (
            f"This is a weak result: even an amount that gives {percent(self.share, up=True)} of the standard’s "
            "signal could have been missed, so the compound may still be present."
        )

    @property
    def sentence(self) -> str:
        return self.weakness or f"An amount below the detection limit, {self}, could have been missed."


def meanings(findings: Sequence[ItemFinding]) -> Iterator[str]:
    """Say what each word that these findings use, such as "not detected", does not mean."""
    surveyed = {finding.result for finding in findings if finding.surveyed}
    picked = {finding.result for finding in findings if finding.picked}
    if "detected" in surveyed | picked:
        yield DOES_NOT_MEAN["indistinguishable"]
    if "differs" in picked:
        yield DOES_NOT_MEAN["distinguishable"]
    if "not-detected" in surveyed:
        yield NOT_DETECTED
    if "inconclusive" in surveyed | picked:
        yield DOES_NOT_MEAN["inconclusive"] if "inconclusive" in picked else UNDECIDED


def comparison_limits(result: Comparison) -> list[str]:
    """Say what a comparison's verdict does not mean, and then give each limitation of its spectra."""
    texts = [DOES_NOT_MEAN[result.verdict]]
    if result.verdict == "indistinguishable":
        texts += [NO_IDENTIFICATION, *[NO_RETENTION] * (result.retention is None)]
    return [*texts, *dict.fromkeys(note.text for note in result.notes)]


def finding_limits(finding: Finding) -> list[str]:
    """Say what a finding of a whole-run analysis does not mean, and then give each limitation of its spectra."""
    if finding.result == "not-detected":
        return [f"{NOT_DETECTED} {DetectionLimit.of(finding).sentence}"]
    notes = dict.fromkeys(note.text for note in (finding.comparison.notes if finding.comparison else ()))
    if finding.result == "inconclusive":
        return [UNDECIDED, *notes]
    return [DOES_NOT_MEAN["indistinguishable"], NO_IDENTIFICATION, *notes]

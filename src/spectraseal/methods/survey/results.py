"""A survey, as it is recorded. Prose is only in keys named `reason` or `text`; replay compares the rest."""

from typing import Literal

from spectraseal.methods.base import Note
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.isomers.choice import RUNS_NEEDED
from spectraseal.methods.isomers.results import LookAlike, LookAlikes
from spectraseal.model import Model

SurveyOutcome = Literal["detected", "not-detected", "inconclusive"]
Cause = Literal[
    "match",  # detected
    "no-peak",  # not detected, with the limit that the background allows
    "other-compound",  # not detected, with a limit that a neighbouring peak raised
    "undecided",  # the rest are inconclusive. A component resembles the standard, and nothing else explains it
    "trace",  # its ions rise together at its time, but give no spectrum that could be compared
    "in-blank",
    "hidden",  # the background, or a peak very like it, could hide it
    "saturated",
    "not-covered",  # nothing shows that the instrument was looking. `Finding.blind` says why
    "internal-standard",  # is missing, so the injection may have failed
]
RESULT_OF: dict[Cause, SurveyOutcome] = {
    "match": "detected",
    "no-peak": "not-detected",
    "other-compound": "not-detected",
}
Blindness = Literal[
    "no-time",  # the standard states no retention time
    "no-signal",  # the run is empty
    "not-full-scan",
    "outside-run",  # the run starts after the standard's time, or ends before it
    "scans-missing",
    "detector-off",
    "masses",  # the standard's main ions were not measured at that time
    "other-method",  # the files name different instruments or GC methods
    "unknown-method",  # nothing shows that they are the same
    "column-changed",  # the lab recorded a change of column between the standard and the sample
]
Remedy = Literal[
    "clean-blank",
    "dilute",
    "full-scan",
    "inject-again",
    "more-sample",
    "replicate-standards",
    "separate",
    "standard-as-run",
    "standard-beside",
    "stronger-standard",
]
_ADVICE: dict[Remedy, str] = {
    "clean-blank": "Inject a clean blank, and then the sample again.",
    "dilute": "Dilute the sample and inject it again.",
    "full-scan": "Inject the sample again in full scan, with a method that covers this time and these masses.",
    "inject-again": "Check the injection and the detector, and inject the sample again.",
    "more-sample": "Inject a stronger solution of the sample.",
    "replicate-standards": f"Inject each of these standards {RUNS_NEEDED} times in one sequence with the sample.",
    "separate": "Use a GC method that separates these peaks.",
    "standard-as-run": "Give the standard's whole run, as FILE@TIME.",
    "standard-beside": "Inject the standard again beside the sample, by the same method.",
    "stronger-standard": "Inject a stronger standard.",
}

UNKNOWN_SHARE = 0.10  # of a run's signal, unless the lab's method sets another
_LEAST_SIGNAL_TO_NOISE = 10  # of an unknown peak. In an empty run, a ripple may be most of the signal
FROM_BLANK = (
    0.25  # a blank with less than this share of a peak or an ion does not account for it. A judgement
)


class Candidate(Model):
    """A library entry that is like a component. It is no identification."""

    name: str
    score: float


class ListedComponent(Model):
    """Times are in minutes, and the area is in abundance × seconds."""

    number: int  # from 1, in order of time
    retention_time: float
    width: float  # at half height
    height: float
    area: float
    area_percent: float  # of all the run's components
    signal_to_noise: float
    purity: float  # its share of the signal across its top
    mz: tuple[int, ...]  # its main ions, the strongest first
    abundance: tuple[float, ...]
    deconvolved: bool  # parted from a neighbour
    saturated: bool
    bleed: bool
    in_blank: bool | None = None  # None with no blank, or where the blank cannot tell
    internal_standard: bool = False
    standards: tuple[str, ...] = ()  # those whose finding it is, as detected or inconclusive
    candidates: tuple[Candidate, ...] = ()  # only where no standard explains it
    blank_ratio: float | None = None  # the blank's signal over this one's, where that was measured

    @property
    def explained(self) -> bool:
        return bool(self.standards) or self.internal_standard

    @property
    def is_from_the_item(self) -> bool:
        """It is a real peak, and neither the column nor the blank accounts for it."""
        from_blank = self.in_blank and (self.blank_ratio is None or self.blank_ratio >= FROM_BLANK)
        return self.signal_to_noise >= _LEAST_SIGNAL_TO_NOISE and not (self.bleed or from_blank)


class Finding(Model):
    """`amount` and `limit` are heights of the base peak over the standard's own. They are no quantitation."""

    compound: str
    result: SurveyOutcome
    cause: Cause
    reason: str
    expected_time: float | None = None  # minutes, in this run
    component: int | None = None  # the number of the component that matches or resembles the standard
    comparison: Comparison | None = None  # of that component against the standard
    amount: float | None = None  # None if not detected, or if the standard is not in counts
    limit: float | None = None  # if not detected: more than this would have been seen
    limit_counts: float | None = None  # the same, as the height of the standard's base peak
    in_blank: bool | None = None  # whether the blank holds that component
    blind: Blindness | None = None  # if the cause is "not-covered"
    neighbour: int | None = None  # the number of the component that raised the limit
    remedy: Remedy | None = None  # if inconclusive
    rivals: tuple[str, ...] = ()  # the lab's other standards that this same component could be
    look_alikes: LookAlikes | None = None  # None with no library, or with no component

    @property
    def advice(self) -> str:
        """What the analyst can do about an inconclusive result. It is for the bench, and not for the customer."""
        return _ADVICE[self.remedy] if self.remedy else ""

    @property
    def explains_its_component(self) -> bool:
        """A peak that differs from the standard, or that is outside its window, still needs a name of its own."""
        retention = self.comparison and self.comparison.retention
        return self.cause != "hidden" and not (retention and retention.passed is False)

    @property
    def not_ruled_out(self) -> tuple[LookAlike, ...]:
        """What else the component could be: the library's compounds, then standards that the library lacks."""
        named = self.look_alikes.not_ruled_out if self.look_alikes else ()
        if not self.rivals:
            return named
        listed = {compound.standard for compound in named}
        others = (
            LookAlike(name=name, isomer=None, standard=name) for name in self.rivals if name not in listed
        )
        return (*named, *others)


class Survey(Model):
    engine: int
    components: tuple[ListedComponent, ...]
    findings: tuple[Finding, ...]  # one for each standard, in their order
    internal_standard_time: float | None = None  # None if none was named, or it was not found
    notes: tuple[Note, ...] = ()
    unknown_share: float = UNKNOWN_SHARE

    @property
    def unknowns(self) -> tuple[ListedComponent, ...]:
        """The components that no standard, blank or bleed explains, and that reach `unknown_share`."""
        large = (peak for peak in self.unexplained if peak.area_percent >= 100 * self.unknown_share)
        return tuple(peak for peak in large if peak.is_from_the_item)

    @property
    def unexplained(self) -> tuple[ListedComponent, ...]:
        """The components that no standard explains, bleed and the blank's included."""
        return tuple(component for component in self.components if not component.explained)

    def finding(self, compound: str) -> Finding:
        for finding in self.findings:
            if finding.compound == compound:
                return finding
        raise KeyError(compound)

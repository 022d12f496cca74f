"""Check a constructed sequence as `sequence check` does, and set each finding beside the truth."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

from spectraseal.casework.computation import Tools
from spectraseal.casework.intake import Intake, Reader
from spectraseal.casework.sequences.checks.bench import Bench
from spectraseal.casework.sequences.checks.checking import check, take_in_hand
from spectraseal.casework.sequences.routine import Routine
from spectraseal.methods.settings import Settings, basis_of
from spectraseal.methods.survey.results import Finding, Survey
from spectraseal.validation.street.drugs import Drug
from spectraseal.validation.street.instrument import INTERNAL_STANDARD, TruePeak
from spectraseal.validation.street.sequences import StreetSequence

_APART = 0.5  # of the wider peak's width at half height, from which two peaks count as resolved


@dataclass(frozen=True, slots=True)
class ScoredSearch:
    """One standard, sought in one item."""

    drug: Drug
    finding: Finding | None  # None where the sequence's checks left the standard with no usable run
    peak: TruePeak | None  # None if the drug is absent
    resolved: bool
    isomers: tuple[Drug, ...]  # the drug's isomers that the item holds
    case: str

    @property
    def result(self) -> str:
        return self.finding.result if self.finding else "inconclusive"

    @property
    def denied_above_limit(self) -> bool:
        limit = self.finding.limit_counts if self.finding else None
        return self.peak is not None and limit is not None and self.peak.counts > limit


def surveys_of(sequence: StreetSequence, settings: Settings) -> dict[str, Survey]:
    """By the name of each sample's file."""
    intake = Intake()
    reader = Reader(intake.files.__getitem__, size=sys.maxsize)
    with TemporaryDirectory() as folder:
        in_hand = take_in_hand(*sequence.write(Path(folder)), intake, reader)
    tools = Tools(settings, {}, basis_of(settings), "")
    checked = check(in_hand, Bench(tools, Routine(), reader))
    return {run.name: run.survey for run in checked.injections if run.role == "sample" and run.survey}


def trials_of(
    sequence: StreetSequence, surveys: Mapping[str, Survey], drugs: Mapping[str, Drug]
) -> Iterator[ScoredSearch]:
    for sample in sequence.with_role("sample"):
        findings = {finding.compound: finding for finding in surveys[sample.file].findings}
        peaks = {peak.compound: peak for peak in sample.peaks}
        for name in sequence.standards:
            drug, peak = drugs[name], peaks.get(name)
            isomers = (drugs[held] for held in peaks if held != name and drugs[held].family == drug.family)
            resolved = peak is not None and _is_resolved(peak, sample.peaks)
            yield ScoredSearch(drug, findings.get(name), peak, resolved, tuple(isomers), sample.case)


def _is_resolved(peak: TruePeak, peaks: Sequence[TruePeak]) -> bool:
    others = [(other.time, other.width) for other in peaks if other is not peak]
    return all(
        abs(time - peak.time) >= _APART * max(width, peak.width)
        for time, width in (*others, (INTERNAL_STANDARD.time, 0.0))
    )

"""What one survey or analysis says of one standard in one item, whether or not spectra were compared."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from spectraseal.casework.cases.findings import ItemFinding
from spectraseal.casework.cases.kinds import CaseSpectrum, ResultBody, TechniqueRecorded
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.documents.kinds import Quote
from spectraseal.casework.records.body import Entry
from spectraseal.methods.settings import Settings
from spectraseal.reports.findings.applied import title_of
from spectraseal.reports.findings.limits import detection_limit
from spectraseal.reports.wording import brief, listed


def subject_of(item: str, component: str) -> str:
    return f"item {item}" + (f" ({brief(component, 40)})" if component else "")


@dataclass(frozen=True)
class Result:
    dossier: Dossier
    found: ItemFinding

    @property
    def entry(self) -> Entry[ResultBody]:
        return self.found.entry

    @property
    def analysis(self) -> ResultBody:
        return self.found.entry.body

    @property
    def id(self) -> str:
        return self.analysis.id

    @property
    def component(self) -> str:
        """The analyst's name for a peak that they picked."""
        return str(getattr(self.analysis, "component", ""))

    @property
    def subject(self) -> str:
        return subject_of(self.found.item, self.component)

    @property
    def description(self) -> str:
        return self.dossier.case.items[self.found.item].description

    @property
    def standard(self) -> str:
        return brief(self.found.standard)

    @property
    def is_outside(self) -> bool:
        """A spectrum from elsewhere is not passed off as a standard that the lab ran."""
        return not all(spectrum.instrument for spectrum in self.spectra(self.found.reference))

    @property
    def reference(self) -> str:
        return f"{'an outside reference' if self.is_outside else 'the reference standard'} of {self.standard}"

    def spectra(self, ids: tuple[str, ...]) -> list[CaseSpectrum]:
        return [self.dossier.case.spectra[one] for one in ids]

    @property
    def settings(self) -> Settings:
        return self.dossier.method(self.analysis).body.settings

    @property
    def test_title(self) -> str:
        """The deciding test, with any that must agree with it."""
        deciding, *others = (title_of(choice.resolve()[0]) for choice in self.settings.choices)
        return " with the ".join((deciding, *others)) if self.analysis.basis.agreeing else deciding

    @property
    def unpublished(self) -> bool:
        return self.settings.deciding.resolve()[0].publication == "unpublished"

    @cached_property
    def quote(self) -> Quote | None:
        return self.dossier.quote(self.found)

    @property
    def conclusion(self) -> str:
        """A survey's finding in one plain sentence."""
        found, standard = self.found, self.standard
        if found.result == "detected":
            return f"{standard} was detected in {self.subject}: {match_of([self])}."
        if found.result == "not-detected" and found.surveyed:
            return f"{standard} was not detected in {self.subject}. {detection_limit(found.surveyed)}"
        return f"The search of {self.subject} for {standard} is inconclusive."

    @property
    def in_blank(self) -> bool:
        return bool(self.found.in_blank) and self.found.result != "not-detected"

    @property
    def note_codes(self) -> set[str]:
        comparison = self.found.comparison
        return {note.code for note in (*(comparison.notes if comparison else ()), *self.analysis.notes)}

    @property
    def waived(self) -> bool:
        """Whether the method was approved with no validation, and no study of the lab's own applies."""
        waiver = self.dossier.governance.approvals[self.analysis.method].body.waiver
        return bool(waiver) and not (self.quote and self.quote.source == "lab")

    @property
    def techniques(self) -> list[Entry[TechniqueRecorded]]:
        return [e for e in self.dossier.case.all(TechniqueRecorded) if e.body.item == self.found.item]


def match_of(detected: Sequence[Result]) -> str:
    """What a survey's "detected" rests on, for one compound or several."""
    found = [(one.found.component, one.found.comparison) for one in detected]
    times = [
        f"{peak.retention_time:.2f} min" + " (parted from an overlapping one)" * peak.deconvolved
        for peak, _ in found
        if peak
    ]
    timed = all(result and result.retention and result.retention.passed for _, result in found)
    how = "mass spectrum and retention time" if timed else "mass spectrum"
    if len(detected) == 1:
        return f"the peak at {times[0]} is indistinguishable from {detected[0].reference} in {how}"
    return f"the peaks at {listed(times)} are indistinguishable from {references_of(detected)}, in that order, in {how}"


def references_of(results: Sequence[Result]) -> str:
    if len({one.standard for one in results}) == 1 or any(one.is_outside for one in results):
        return listed(one.reference for one in results)
    return f"the reference standards of {listed(one.standard for one in results)}"

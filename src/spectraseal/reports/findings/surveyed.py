"""One current whole-run analysis: its chromatogram, its findings, its unknown peaks, and the sequence's checks."""

from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from spectraseal.casework.account.alternatives import same_peak
from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.runs import is_unknown, unidentified
from spectraseal.casework.account.wording import Facts, brief, listed, minutes, versioned, when
from spectraseal.casework.cases.kinds import SurveyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.resources.kinds import LibraryAdded
from spectraseal.casework.sequences.kinds import InjectionsRecorded, ItemRun
from spectraseal.methods.base import Table
from spectraseal.methods.survey.results import ListedComponent, Survey
from spectraseal.methods.wording import percent
from spectraseal.reports.plots.chromatogram import MarkKind, PeakMark, Trace, components_svg

NO_CANDIDATE = (
    "A library candidate is not an identification: the peak was not compared with its standard, and the right "
    "compound may be missing from the library."
)
_TABULATED = 12  # the largest components get a row each, and the rest are listed by their times
_MOST_EXPECTED = 4  # with more absent standards than this, their expected times are not drawn
_LEGEND: dict[MarkKind, str] = {"named": "explained by a standard", "other": "unknown peak"}
_MOSTLY_HIDDEN = (
    0.5  # a peak that gives less than this share of the signal at its time is labelled as overlapped
)
_IONS_LISTED, _CANDIDATES_LISTED = 5, 2  # for each unknown peak


@dataclass(frozen=True)
class SurveyedRun:
    dossier: Dossier
    body: SurveyRecorded
    results: list[FindingAccount]  # one for each standard

    @property
    def id(self) -> str:
        return self.body.id

    @property
    def survey(self) -> Survey:
        return self.body.result

    @property
    def heading(self) -> str:
        return f"{self.id}: whole-run analysis of item {self.body.item}"

    def _trace(self, spectrum_id: str) -> Trace | None:
        run = self.dossier.run(spectrum_id)
        return (run.times, run.total_ion_current()) if run is not None and len(run) > 1 else None

    def chromatogram(self, height: float = 120, size: float = 8.0, *, numbered: bool = True) -> Markup:
        """Draw the run with a mark for every component. With `numbered`, the peaks in the table are given their
        times.
        """
        trace = self._trace(self.body.questioned[0])
        if trace is None:
            return Markup()
        blank = self._trace(self.body.blanks[-1]) if self.body.blanks else None
        timed = {peak.number for peak in self._tabulated} if numbered else set()
        marks = [self._mark(peak, peak.number in timed) for peak in self.survey.components]
        named = {name for peak in self.survey.components for name in peak.standards}
        absent = [
            (finding.expected_time, f"{brief(finding.compound, 24)} expected")
            for finding in self.survey.findings
            if finding.expected_time and finding.compound not in named
        ]
        absent = absent if len(absent) <= _MOST_EXPECTED else []
        return Markup(
            components_svg(
                *trace, marks, height=height, blank=blank, legend=_LEGEND, absent=absent, size=size
            )
        )

    def _mark(self, peak: ListedComponent, timed: bool) -> PeakMark:
        if peak.standards:
            label = ", ".join(
                _label(result) for result in self.results if result.found.standard in peak.standards
            )
            label += ", under another peak" * (peak.deconvolved and peak.purity < _MOSTLY_HIDDEN)
            return PeakMark(peak.retention_time, peak.height, label, "named")
        if peak.internal_standard:
            return PeakMark(peak.retention_time, peak.height, "internal standard", "named")
        kind: MarkKind = "other" if is_unknown(peak) else "background"
        return PeakMark(peak.retention_time, peak.height, minutes(peak.retention_time) * timed, kind)

    @property
    def table(self) -> Table | None:
        """The table of findings. There is none if it would only repeat the single comparison that follows it."""
        if [result.found.result for result in self.results] == ["detected"]:
            return None
        rows = tuple(
            (r.standard, r.found.words, _expected_time(r), r.limit.figure if r.limit else "–", _reason(r))
            for r in sorted(self.results, key=lambda result: result.found.result == "not-detected")
        )
        caption = f"{self.id}: the finding for each standard that was searched for"
        return Table(caption, ("Standard", "Finding", "Expected (min)", "Detection limit", "Reason"), rows)

    @cached_property
    def _others(self) -> list[ListedComponent]:
        return unidentified(self.survey)

    @cached_property
    def _tabulated(self) -> list[ListedComponent]:
        largest = sorted(self._others, key=lambda peak: -peak.area)[:_TABULATED]
        return sorted(largest, key=lambda peak: peak.number)

    @property
    def others(self) -> Table | None:
        """The table of the largest unknown peaks."""
        if not self._others:
            return None
        header = ["Time (min)", "Share of signal", "Signal to noise", "Main ions (m/z)"]
        rows = [
            [
                minutes(peak.retention_time),
                percent(peak.area_percent / 100),
                f"{peak.signal_to_noise:,.0f}",
                ", ".join(map(str, peak.mz[:_IONS_LISTED])),
            ]
            for peak in self._tabulated
        ]
        caption = f"{self.id}: unknown peaks, which no standard, blank or column bleed explains. "
        if self.body.library:
            library = self.dossier.governance.get(LibraryAdded, self.body.library).body
            caption += f"Candidates are from the library {versioned(library)}. {NO_CANDIDATE}"
            header.append("Library candidates (score)")
            for row, peak in zip(rows, self._tabulated, strict=True):
                row.append(
                    "; ".join(
                        f"{brief(c.name, 40)} ({c.score:.2f})" for c in peak.candidates[:_CANDIDATES_LISTED]
                    )
                    or "none"
                )
        else:
            caption += "No library was searched for them."
        return Table(caption, tuple(header), tuple(map(tuple, rows)))

    @property
    def rest(self) -> Facts:
        """The times of the other components that match no standard."""
        groups = {
            "Smaller unknown peaks": [peak for peak in self._others if peak not in self._tabulated],
            "Also in the blank": [
                peak for peak in self.survey.unexplained if not (peak.bleed or is_unknown(peak))
            ],
            "Column bleed": [peak for peak in self.survey.unexplained if peak.bleed],
        }
        facts = [
            (label, f"{len(found)}, at {', '.join(minutes(peak.retention_time) for peak in found)} min")
            for label, found in groups.items()
            if found
        ]
        return facts if self._others else [("Unknown peaks", "None."), *facts]

    @property
    def checks(self) -> Facts:
        """The run, and the checks of its sequence that bear on it."""
        case, run_id = self.dossier.case, self.body.questioned[0]
        entered, run = _injection_of(case, run_id) or (None, None)
        place = f"; injection {run.position} of sequence {entered.sequence}" if entered and run else ""
        vial = f", vial {run.vial}" if run and run.vial else ""
        facts = [("Run", f"{_acquired(case, run_id)}{place}{vial}")]
        facts.append(
            ("Blank", "; ".join(_acquired(case, blank) for blank in self.body.blanks) or "None was recorded.")
        )
        if self.survey.internal_standard_time is not None:
            facts.append(("Internal standard", f"Detected at {self.survey.internal_standard_time:.3f} min"))
        if entered and run:
            facts += _of_sequence(entered, run)
        return facts + [("Limitation", note.text) for note in self.survey.notes]


def _expected_time(result: FindingAccount) -> str:
    time = result.found.surveyed.expected_time if result.found.surveyed else None
    return "–" if time is None else f"{time:.3f}"


def _label(result: FindingAccount) -> str:
    """Name a peak on the chromatogram, claiming no more than its finding does."""
    name = brief(result.standard, 24)
    return (
        name + " or similar" * bool(result.found.not_ruled_out)
        if result.found.result == "detected"
        else f"{name}?"
    )


def _reason(result: FindingAccount) -> str:
    found = result.found
    assert found.surveyed
    see = f" See {result.id}." * bool(found.comparison)
    if found.result == "detected":
        amount = found.surveyed.amount
        size = (
            f" Its signal is {percent(amount)} of the standard’s, which does not measure the amount."
            if amount
            else ""
        )
        return f"A peak is indistinguishable from the standard’s.{size}{see}"
    weakness = result.limit.weakness if result.limit else ""
    shared = same_peak(result.unknown_at, [result.standard]) if result.unknown_at else ""
    return " ".join(filter(None, (found.reason, weakness, shared))) + see


def _acquired(case: Case, spectrum_id: str) -> str:
    evidence = case.spectra[spectrum_id].evidence
    return f"{spectrum_id}, {evidence.label}" + (f", {when(evidence.acquired)}" if evidence.acquired else "")


def _of_sequence(entered: InjectionsRecorded, run: ItemRun) -> Facts:
    own = [control for control in entered.controls if control.position in run.controls]
    controls = [
        f"FAILED in injection {control.position}: {control.text}" for control in own if not control.passed
    ]
    if passed := [control for control in own if control.passed]:
        places = (
            f"{control.position} ({'before' if control.position < run.position else 'after'})"
            for control in passed
        )
        controls.insert(
            0, f"{listed(control.compound for control in passed)} passed in injection {listed(places)}."
        )
    tunes = [f"{when(tune.at)} ({tune.file.name})" for tune in entered.tunes]
    facts = [
        ("Controls", " ".join(controls) or "None is recorded for this run."),
        ("Tune", f"Passed, as the analyst states: {listed(tunes)}" if tunes else "None is recorded."),
    ]
    return (
        facts
        + [("On hold", note.text) for note in run.holds]
        + [("Explained", note.text) for note in run.explained]
    )


def _injection_of(case: Case, spectrum_id: str) -> tuple[InjectionsRecorded, ItemRun] | None:
    """A run's place in its sequence, if it was entered with one."""
    entered = (entry.body for entry in case.all(InjectionsRecorded))
    return next(((body, run) for body in entered for run in body.runs if run.spectrum == spectrum_id), None)


def surveys_of(dossier: Dossier) -> list[SurveyedRun]:
    order, results = list(dossier.case.items), dossier.account.results
    bodies = sorted((entry.body for entry in dossier.case.surveys()), key=lambda body: order.index(body.item))
    return [SurveyedRun(dossier, body, [r for r in results if r.analysis.id == body.id]) for body in bodies]

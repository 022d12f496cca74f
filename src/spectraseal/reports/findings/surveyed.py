"""One survey that stands: its run's picture, findings and other components, and the sequence's checks."""

from dataclasses import dataclass
from functools import cached_property

from markupsafe import Markup

from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.runs import unidentified
from spectraseal.casework.account.wording import Facts, brief, listed, versioned, when
from spectraseal.casework.cases.kinds import SurveyRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.casework.resources.kinds import LibraryAdded
from spectraseal.casework.sequences.kinds import InjectionsRecorded, ItemRun
from spectraseal.methods.base import Table
from spectraseal.methods.survey.results import ListedComponent, Survey
from spectraseal.methods.wording import percent
from spectraseal.reports.plots.chromatogram import Kind, Mark, Trace, components_svg

NO_CANDIDATE = (
    "A library candidate is no identification: it was compared with no standard, and the right compound may "
    "be missing from the library."
)
_TABULATED = 12  # the largest components get a row each, and the rest are listed by their times
_MOST_EXPECTED = 4  # with more absent standards than this, their expected times are not drawn
_LEGEND: dict[Kind, str] = {"named": "explained by a standard", "other": "not explained"}


@dataclass(frozen=True)
class Surveyed:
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
        """Every component is marked. With `numbered`, those in the table carry their times."""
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

    def _mark(self, peak: ListedComponent, timed: bool) -> Mark:
        if peak.standards:
            results = {result.found.standard: result.found.result for result in self.results}
            names = (brief(name, 24) + "?" * (results.get(name) != "detected") for name in peak.standards)
            return Mark(
                peak.retention_time,
                peak.height,
                ", ".join(names) + ", under another" * (peak.deconvolved and peak.purity < 0.5),
                "named",
            )
        if peak.internal_standard:
            return Mark(peak.retention_time, peak.height, "internal standard", "named")
        kind: Kind = "background" if peak.in_blank or peak.bleed else "other"
        return Mark(peak.retention_time, peak.height, f"{peak.retention_time:.2f}" * timed, kind)

    @property
    def table(self) -> Table | None:
        """None where it would only repeat the one comparison that follows."""
        if [result.found.result for result in self.results] == ["detected"]:
            return None
        rows = tuple(
            (r.standard, r.found.words, _minutes(r), r.limit.figure if r.limit else "–", _ground(r))
            for r in sorted(self.results, key=lambda result: result.found.result == "not-detected")
        )
        caption = f"{self.id}: one finding for each standard, from the component at that standard’s time"
        return Table(caption, ("Standard", "Finding", "Expected (min)", "Detection limit", "Ground"), rows)

    @cached_property
    def _others(self) -> list[ListedComponent]:
        return unidentified(self.survey)

    @cached_property
    def _tabulated(self) -> list[ListedComponent]:
        largest = sorted(self._others, key=lambda peak: -peak.area)[:_TABULATED]
        return sorted(largest, key=lambda peak: peak.number)

    @property
    def others(self) -> Table | None:
        """The components that no standard explains, but for the blank's and the column's."""
        if not self._others:
            return None
        header = ["Time (min)", "Share of signal", "Signal to noise", "Main ions (m/z)"]
        rows = [
            [
                f"{peak.retention_time:.2f}",
                percent(peak.area_percent / 100),
                f"{peak.signal_to_noise:,.0f}",
                ", ".join(map(str, peak.mz[:5])),
            ]
            for peak in self._tabulated
        ]
        caption = f"{self.id}: components that no standard explains. "
        if self.body.library:
            library = self.dossier.governance.get(LibraryAdded, self.body.library).body
            caption += f"Candidates are from the library {versioned(library)}. {NO_CANDIDATE}"
            header.append("Candidates (score): no identification")
            for row, peak in zip(rows, self._tabulated, strict=True):
                row.append(
                    "; ".join(f"{brief(c.name, 40)} ({c.score:.2f})" for c in peak.candidates[:2]) or "none"
                )
        else:
            caption += "No library was searched for them."
        return Table(caption, tuple(header), tuple(map(tuple, rows)))

    @property
    def rest(self) -> Facts:
        """Every other component that no standard explains, by its time."""
        groups = {
            "Smaller components": [peak for peak in self._others if peak not in self._tabulated],
            "Also in the blank": [
                peak for peak in self.survey.unexplained if peak.in_blank and not peak.bleed
            ],
            "Column bleed": [peak for peak in self.survey.unexplained if peak.bleed],
        }
        facts = [
            (label, f"{len(found)}, at {', '.join(f'{peak.retention_time:.2f}' for peak in found)} min")
            for label, found in groups.items()
            if found
        ]
        return (
            facts
            if self._others
            else [("Other components", "None, beyond any that follow." if facts else "None."), *facts]
        )

    @property
    def checks(self) -> Facts:
        """The run, and the checks of its sequence that bear on it."""
        case, run_id = self.dossier.case, self.body.questioned[0]
        entered, run = injection_of(case, run_id) or (None, None)
        place = f"; injection {run.position} of sequence {entered.sequence}" if entered and run else ""
        vial = f", vial {run.vial}" if run and run.vial else ""
        facts = [("Run", f"{_acquired(case, run_id)}{place}{vial}")]
        facts.append(
            ("Blank", "; ".join(_acquired(case, blank) for blank in self.body.blanks) or "None was recorded.")
        )
        if self.survey.internal_standard_time is not None:
            facts.append(("Internal standard", f"Found at {self.survey.internal_standard_time:.3f} min"))
        if entered and run:
            facts += _of_sequence(entered, run)
        return facts + [("Note", note.text) for note in self.survey.notes]


def _minutes(result: FindingAccount) -> str:
    time = result.found.surveyed.expected_time if result.found.surveyed else None
    return "–" if time is None else f"{time:.3f}"


def _ground(result: FindingAccount) -> str:
    found = result.found
    assert found.surveyed
    see = f" See {result.id}." * bool(found.comparison)
    if found.result == "detected":
        amount = found.surveyed.amount
        size = (
            f" Its signal is {percent(amount)} of the standard’s, which is no quantitation." if amount else ""
        )
        return f"A peak that is indistinguishable from the standard’s.{size}{see}"
    return found.reason + see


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
        + [("Held", note.text) for note in run.holds]
        + [("Explained", note.text) for note in run.explained]
    )


def injection_of(case: Case, spectrum_id: str) -> tuple[InjectionsRecorded, ItemRun] | None:
    """A run's place in its sequence, if it was entered with one."""
    entered = (entry.body for entry in case.all(InjectionsRecorded))
    return next(((body, run) for body in entered for run in body.runs if run.spectrum == spectrum_id), None)


def surveys_of(dossier: Dossier) -> list[Surveyed]:
    order, results = list(dossier.case.items), dossier.account.results
    bodies = sorted((entry.body for entry in dossier.case.surveys()), key=lambda body: order.index(body.item))
    return [Surveyed(dossier, body, [r for r in results if r.analysis.id == body.id]) for body in bodies]

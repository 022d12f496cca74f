"""One whole-run analysis or comparison as it was recorded, whether or not it is still current. Pure."""

from dataclasses import dataclass

from spectraseal.casework.account.alternatives import IONS_NAMED, scored
from spectraseal.casework.account.limits import DetectionLimit
from spectraseal.casework.account.runs import is_unknown
from spectraseal.casework.account.wording import MOST_NAMED, Facts, subject_of, tally
from spectraseal.casework.cases.kinds import AnalysisRecorded, AnyResult, SurveyRecorded
from spectraseal.methods.isomers.results import LookAlike, LookAlikes
from spectraseal.methods.registry import get_test
from spectraseal.methods.survey.results import Finding, ListedComponent, Survey

_MOST_COMPONENTS = 12  # rows in the terminal's table of a run's components


@dataclass(frozen=True)
class RecordAccount:
    subject: str  # what was compared with what
    outcome: str
    facts: Facts  # the reasons, and then the limitations
    reason: str = ""  # the reason for a comparison's verdict
    tests: str = ""  # each test's own verdict
    components: tuple[tuple[str, str, str, str], ...] = ()  # the largest: time, area, main ions, what it is
    smaller: int = 0  # how many more components there are


def record_account(body: AnyResult) -> RecordAccount:
    return _of_survey(body) if body.is_of_whole_run else _of_analysis(body)


def reason_of(finding: Finding) -> str:
    """A finding's recorded reason for the lab's own screens, with any advice, and with a warning if it is weak."""
    weakness = DetectionLimit.of(finding).weakness if finding.result == "not-detected" else ""
    return " ".join(filter(None, (finding.reason, finding.advice, weakness)))


def _look_alikes(look_alikes: LookAlikes | None) -> tuple[LookAlike, ...]:
    return look_alikes.compounds if look_alikes else ()


def _of_analysis(body: AnalysisRecorded) -> RecordAccount:
    result = body.result
    facts = [("Why", result.reason), ("Discriminating m/z", " ".join(map(str, result.discriminating_mz)))]
    for outcome in result.supporting:
        disagrees = " (DISAGREES)" * (outcome.test in result.disagreeing)
        facts.append((f"Supporting {outcome.test}", outcome.verdict + disagrees))
    facts.append(("Retention", result.retention.text if result.retention else ""))
    facts += [(f"Blank {check.blank}", check.text) for check in body.blank_checks if check.found is not None]
    if result.log10_rmp is not None:
        caveat = "if ions occurred independently. They do not, so this is not an error rate."
        facts.append(("RMP", f"10^{result.log10_rmp:.1f} {caveat}"))
    facts.append(("Empirical match", result.empirical.text if result.empirical else ""))
    facts += [("Look-alike", f"{alike.name}: {alike.state}") for alike in _look_alikes(body.look_alikes)]
    shown = {text for _, text in facts}
    facts += [("Limitation", note.text) for note in (*result.notes, *body.notes) if note.text not in shown]
    outcomes = (result.deciding, *result.supporting)
    return RecordAccount(
        f"{subject_of(body.item, body.component)} against {body.standard}",
        result.verdict,
        [fact for fact in facts if fact[1]],
        result.reason,
        "; ".join(f"{get_test(outcome.test).title}: {outcome.verdict}" for outcome in outcomes),
    )


def _of_survey(body: SurveyRecorded) -> RecordAccount:
    survey = body.result
    absent = [finding for finding in survey.findings if finding.result == "not-detected"]
    counted = absent if len(absent) > MOST_NAMED else []
    told = [finding for finding in survey.findings if not counted or finding.result != "not-detected"]
    facts = [
        (finding.compound, f"{finding.result.replace('-', ' ')}. {reason_of(finding)}") for finding in told
    ]
    facts += [
        (f"Look-alike of {finding.compound}", f"{alike.name}: {alike.state}")
        for finding in told
        for alike in _look_alikes(finding.look_alikes)
    ]
    if counted:
        limits = (f"{finding.compound} {DetectionLimit.of(finding).for_table}" for finding in counted)
        facts.append(("Not detected", f"These are their detection limits: {'; '.join(limits)}."))
    compared = filter(None, (finding.comparison for finding in told if finding.result != "not-detected"))
    notes = (*survey.notes, *(note for comparison in compared for note in comparison.notes), *body.notes)
    facts += [("Limitation", text) for text in dict.fromkeys(note.text for note in notes)]
    by_size = sorted(survey.components, key=lambda peak: (not peak.explained, peak.bleed, -peak.area))
    components = tuple(
        (
            f"{peak.retention_time:.3f}",
            f"{peak.area_percent:.1f}",
            " ".join(map(str, peak.mz[:IONS_NAMED])),
            _what_it_is(peak, survey),
        )
        for peak in sorted(by_size[:_MOST_COMPONENTS], key=lambda peak: peak.number)
    )
    return RecordAccount(
        f"item {body.item}, whole-run analysis of {body.questioned[0]}",
        tally({finding.compound: finding.result for finding in survey.findings}),
        facts,
        components=components,
        smaller=len(by_size) - len(components),
    )


def _what_it_is(peak: ListedComponent, survey: Survey) -> str:
    if peak.standards:
        return ", ".join(f"{name} ({survey.finding(name).result})" for name in peak.standards)
    if peak.internal_standard:
        return "the internal standard"
    if not is_unknown(peak):
        return "column bleed" if peak.bleed else "also in the blank"
    if not peak.candidates:
        return "unknown peak"
    return f"unknown peak; library candidate {scored(peak.candidates[0])}, which is not an identification"

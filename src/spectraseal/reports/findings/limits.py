"""The limits of a result, as plain sentences that every document and page can print."""

from collections.abc import Collection, Iterable

from spectraseal.casework.cases.findings import ItemFinding, findings
from spectraseal.casework.cases.kinds import TechniqueRecorded
from spectraseal.casework.cases.state import Case
from spectraseal.casework.conclusions.kinds import SchemeDefined
from spectraseal.casework.governance import Governance
from spectraseal.catalogue.notes import NOTES
from spectraseal.methods.base import VERDICTS
from spectraseal.methods.comparison import Comparison
from spectraseal.methods.survey.results import Finding
from spectraseal.reports import wording
from spectraseal.reports.wording import brief, listed, percent

NO_RETENTION = "Retention times, which can separate similar compounds, were not compared."


def plain_limits(codes: Collection[str]) -> list[str]:
    """Those of the notes with these codes that a lay reader needs, each as a phrase."""
    return list(dict.fromkeys(note.lay for code, note in NOTES.items() if note.lay and code in codes))


def limit_figure(finding: Finding) -> str:
    """A limit of detection, rounded up: such as "0.4% of the standard's signal"."""
    if finding.limit is not None:
        return f"{percent(finding.limit, up=True)} of the standard’s signal"
    if finding.limit_counts is not None:
        return f"{finding.limit_counts:,.0f} counts of the standard’s main ion"
    return "an amount that could not be stated"


def detection_limit(finding: Finding) -> str:
    return f"More than {limit_figure(finding)} would have been seen."


def comparison_limits(result: Comparison) -> list[str]:
    """What a comparison's verdict does not mean, and then each limit that its spectra show."""
    texts = [wording.DOES_NOT_MEAN[result.verdict]]
    if result.verdict == "indistinguishable":
        texts += [wording.NO_IDENTIFICATION, *[NO_RETENTION] * (result.retention is None)]
    return [*texts, *dict.fromkeys(note.text for note in result.notes)]


def finding_limits(finding: Finding) -> list[str]:
    """The same, for a survey's finding."""
    if finding.result == "not-detected":
        return [f"{wording.NOT_DETECTED} {detection_limit(finding)}"]
    notes = dict.fromkeys(note.text for note in (finding.comparison.notes if finding.comparison else ()))
    if finding.result == "inconclusive":
        return [wording.UNDECIDED, *notes]
    return [wording.DOES_NOT_MEAN["indistinguishable"], wording.NO_IDENTIFICATION, *notes]


def case_limits(lab: Governance, case: Case) -> list[str]:
    """What a case's results do not mean, as page 1 and the certificate say it."""
    found = findings(case)
    points = list(meanings(found))
    concluded = {one.outcome for entry in case.conclusions() for one in entry.body.statements}
    if "inconclusive" in concluded and all(one.result != "inconclusive" for one in found):
        points.append(wording.UNDECIDED)
    if not found or any(one.result == "detected" or not one.surveyed for one in found):
        points.append(f"{wording.NO_IDENTIFICATION} {_second_technique(lab, case, found)}")
    searched = f"{wording.ONLY_THE_STANDARDS} " * any(one.surveyed for one in found)
    return [*points, f"{wording.ONLY_THE_ITEMS} {searched}".strip()]


def meanings(found: list[ItemFinding]) -> Iterable[str]:
    """What each of these findings' words does not mean."""
    surveyed = {one.result for one in found if one.surveyed}
    verdicts = {one.comparison.verdict for one in found if one.comparison and not one.surveyed}
    if "detected" in surveyed:
        verdicts.add("indistinguishable")
    yield from (wording.DOES_NOT_MEAN[verdict] for verdict in VERDICTS if verdict in verdicts)
    if "not-detected" in surveyed:
        yield wording.NOT_DETECTED
    if "inconclusive" in surveyed and "inconclusive" not in verdicts:
        yield wording.UNDECIDED


def _second_technique(lab: Governance, case: Case, found: list[ItemFinding]) -> str:
    recorded = [entry.body for entry in case.all(TechniqueRecorded)]
    alone = any(
        lab.get(SchemeDefined, entry.body.scheme).body.gcms_alone
        and any(one.outcome == "contains" and not one.techniques for one in entry.body.statements)
        for entry in case.conclusions()
    )
    if not recorded:
        return wording.GCMS_ALONE if alone else "None is recorded in this case."
    items = {body.item: None for body in recorded}
    names = brief(listed(body.technique for body in recorded), 100)
    only = " only" if any(one.item not in items for one in found) else ""
    said = f"The laboratory recorded {names} for {brief(wording.items_named(items), 60)}{only}."
    return f"{said} {wording.GCMS_ALONE}" if alone else said

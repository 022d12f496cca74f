"""What is said of an item's runs themselves: how many there were, whether they agree, and their other peaks. Pure."""

from collections.abc import Iterator, Sequence

from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.wording import (
    brief,
    listed,
    tally,
)
from spectraseal.casework.cases.findings import may_differ
from spectraseal.casework.cases.portions import portions
from spectraseal.casework.cases.state import Case
from spectraseal.casework.sequences.kinds import InjectionsRecorded, SetAside
from spectraseal.methods.survey.results import ListedComponent, Survey
from spectraseal.methods.wording import count


def other_results(case: Case, item: str, findings: Sequence[FindingAccount]) -> Iterator[str]:
    """The item's other runs, where any gave another result that no unit or preparation accounts for."""
    of_item = portions(case, item)
    for held in (False, True):
        differing = {
            finding.standard: other.surveyed.result
            for finding in findings
            for other in finding.found.others
            if other.surveyed and bool(other.holds) == held and finding.found.result != "inconclusive"
            if other.surveyed.result != finding.found.result
            if held
            or not (may_differ(finding.found, other, of_item) or may_differ(other, finding.found, of_item))
        }
        if differing:
            failed = " That run failed a quality check, and supports no conclusion." * held
            yield f"Another run of the item gave: {tally(differing)}.{failed}"


def injections(case: Case, item: str, *, examined: bool) -> Iterator[str]:
    """Nothing, where the item was injected once and that run was used."""
    runs = [entry.body for entry in case.surveys() if entry.body.item == item]
    if (used := sum(not case.holds_on(run.questioned) for run in runs)) > 1:
        contents = {(portion.unit, portion.preparation) for portion in portions(case, item).values()}
        yield (
            f"The result rests on {used} injections."
            if len(contents) == 1
            else f"The item was injected {used} times."
        )
    rejected = (case.spectra[spectrum_id] for spectrum_id in case.rejections)
    unused = {
        "rejected": sum(spectrum.item == item and spectrum.role == "questioned" for spectrum in rejected),
        "set aside": sum(injection.item == item for _, injection in set_aside(case)),
    }
    for fate, number in unused.items():
        if number:
            unused_runs = count(number, "other injection" if examined else "injection")
            yield f"{unused_runs} of the item {'was' if number == 1 else 'were'} {fate}, with the reason on record."


def saturated(surveys: Sequence[Survey]) -> str:
    peaks = [
        f"{peak.retention_time:.2f} min" + f" ({listed(map(brief, peak.standards))})" * bool(peak.standards)
        for survey in surveys
        for peak in survey.components
        if peak.saturated
    ]
    if not peaks:
        return ""
    return (
        f"The signal at {listed(peaks)} was too strong for the detector (saturated), which distorts a "
        "spectrum and understates its share of the signal."
    )


def unidentified(survey: Survey) -> list[ListedComponent]:
    """The components that no standard, no blank and no column bleed explains."""
    return [peak for peak in survey.unexplained if peak.is_from_the_item or not (peak.in_blank or peak.bleed)]


def set_aside(case: Case) -> list[tuple[str, SetAside]]:
    """The injections of the case's items that were not analysed, each with its sequence."""
    entered = (entry.body for entry in case.all(InjectionsRecorded))
    return [(body.sequence, injection) for body in entered for injection in body.set_aside]

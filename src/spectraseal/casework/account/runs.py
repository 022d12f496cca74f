"""What is said of an item's runs: how many there were, whether they agree, and which of them were not used. Pure."""

from collections.abc import Iterator, Sequence

from spectraseal.casework.account.finding import FindingAccount
from spectraseal.casework.account.wording import brief, listed, minutes, tally
from spectraseal.casework.cases.findings import may_differ
from spectraseal.casework.cases.portions import portions
from spectraseal.casework.cases.state import Case
from spectraseal.casework.sequences.kinds import InjectionsRecorded, SetAside
from spectraseal.catalogue.checks import CHECKS
from spectraseal.methods.survey.results import ListedComponent, Survey
from spectraseal.methods.wording import count


def other_results(case: Case, item: str, findings: Sequence[FindingAccount]) -> Iterator[str]:
    """Disclose a run that gave another result, unless it is of another unit or a weaker solution."""
    of_item = portions(case, item)
    differing = {
        finding.standard: other.result
        for finding in findings
        for other in finding.found.others
        if other.surveyed and not other.holds and finding.found.result not in ("inconclusive", other.result)
        if not (may_differ(finding.found, other, of_item) or may_differ(other, finding.found, of_item))
    }
    if differing:
        yield f"Another run of the item gave: {tally(differing)}."


def failed_injections(findings: Sequence[FindingAccount]) -> Iterator[str]:
    """Disclose the runs that failed a quality check, for an item that was then injected again.

    If every run failed, the cause of the inconclusive result already says so.
    """
    runs = [run for finding in findings for run in finding.found.runs]
    failed = [run for run in runs if run.holds]
    if not 0 < len(failed) < len(runs):
        return
    number = len({run.questioned for run in failed})
    # A check's own message may name another case's sample, so the customer gets the catalogue's headline.
    checks = dict.fromkeys(
        CHECKS[hold.code].headline for run in failed for hold in run.holds if hold.code in CHECKS
    )
    which = "Another injection" if number == 1 else f"{number} other injections"
    them = "it" if number == 1 else "them"
    yield f"{which} of the item failed a quality check, and no conclusion rests on {them}."
    yield from checks
    results = {finding.found.standard: finding.found.result for finding in findings}
    if differing := {
        brief(run.standard): run.surveyed.result
        for run in failed
        if run.surveyed and results[run.standard] not in ("inconclusive", run.surveyed.result)
    }:
        yield f"Taken alone, the injection{'s' * (number > 1)} that failed gave: {tally(differing)}."


def injections(case: Case, item: str, *, examined: bool) -> Iterator[str]:
    """Count the item's injections. Nothing is said if the item was injected once, and that run was used."""
    runs = [entry.body for entry in case.surveys() if entry.body.item == item]
    if (used := sum(not case.holds_on(run.questioned) for run in runs)) > 1:
        contents = {(portion.unit, portion.preparation) for portion in portions(case, item).values()}
        yield (
            f"The result rests on {used} injections."
            if len(contents) == 1
            else f"Different units or solutions of the item were injected, in {used} injections in all."
        )
    rejected = (case.spectra[spectrum_id] for spectrum_id in case.rejections)
    unused = {
        "rejected": sum(spectrum.item == item and spectrum.role == "questioned" for spectrum in rejected),
        "set aside": sum(injection.item == item for _, injection in set_aside(case)),
    }
    for fate, number in unused.items():
        if number:
            unused_runs = count(number, "other injection" if examined else "injection")
            verb = "was" if number == 1 else "were"
            yield f"{unused_runs} of the item {verb} {fate}, for a reason that is on record."


def saturated(surveys: Sequence[Survey]) -> str:
    peaks = [
        f"{minutes(peak.retention_time)} min"
        + f" ({listed(map(brief, peak.standards))})" * bool(peak.standards)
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


def is_unknown(peak: ListedComponent) -> bool:
    """Whether this is an unknown peak, of any size: one that no standard, blank or column bleed explains."""
    return not peak.explained and (peak.is_from_the_item or not (peak.in_blank or peak.bleed))


def unidentified(survey: Survey) -> list[ListedComponent]:
    return list(filter(is_unknown, survey.components))


def set_aside(case: Case) -> list[tuple[str, SetAside]]:
    """The injections of the case's items that were not analysed, each with its sequence."""
    entered = (entry.body for entry in case.all(InjectionsRecorded))
    return [(body.sequence, injection) for body in entered for injection in body.set_aside]

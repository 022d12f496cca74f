"""The opening words of an item's result: what is present, unknown, unresolved or absent. Pure."""

from collections.abc import Iterator, Sequence

from spectraseal.casework.account import alternatives
from spectraseal.casework.account.finding import FindingAccount, references_of, with_result
from spectraseal.casework.account.wording import (
    MOST_NAMED,
    capital,
    items_named,
    listed,
    minutes,
    sentence,
    were,
)
from spectraseal.casework.conclusions.kinds import UnknownPeak
from spectraseal.methods.wording import count

# A headline names at most this many inconclusive compounds, since a failed check makes every compound inconclusive.
MOST_UNRESOLVED = 6


def headline_of(
    present: str,
    unknown: Sequence[UnknownPeak],
    undecided: Sequence[FindingAccount],
    absent: Sequence[FindingAccount],
    items: Sequence[str],
    lead: str = "",
) -> str:
    """Say what is present, then which peaks are unknown, and then what is inconclusive.

    The compounds that were not detected are mentioned only if nothing is present or inconclusive.
    """
    where, texts = f" in {items_named(items)}", [f"{lead}{present}."] * bool(present)
    if unknown:
        subject = capital(f"{lead}{items_named(items)} contain{'s' * (len(items) == 1)}")
        texts.append(alternatives.unknown_headline(unknown, subject, further=bool(present)))
        where, lead = "", ""
    if undecided:
        names = listed(finding.standard for finding in undecided)
        names = names if len(undecided) <= MOST_UNRESOLVED else count(len(undecided), "compound")
        unresolved = f"the result for {names}" if present else f"{lead}the result for {names}{where}"
        texts.append(sentence(f"{unresolved} is inconclusive"))
        peaks = {minutes(peak.retention_time) for peak in unknown}
        if len(peaks) == 1 and peaks == {finding.unknown_at for finding in undecided}:
            texts.append("These two statements are about the same peak.")
    if present or undecided or not absent:
        return " ".join(texts)
    if len(absent) > MOST_NAMED:
        texts.append(sentence(f"{lead}none of the {len(absent)} compounds searched for was detected{where}"))
    else:
        texts.append(f"{lead}{were([finding.standard for finding in absent])} not detected{where}.")
    if weak := [finding.standard for finding in absent if finding.limit and finding.limit.is_weak]:
        texts.append(f"The result for {listed(weak)} is weak: a large amount could have been missed.")
    return " ".join(texts)


def of_picked_peaks(findings: Sequence[FindingAccount], items: Sequence[str]) -> Iterator[str]:
    """Word the results for peaks that the analyst picked, which say nothing about the rest of the item."""
    named, many = items_named(items), len(items) > 1
    peaks = f"{'each of ' * many}{named}" if any(finding.component for finding in findings) else ""
    whole = capital(f"{named} {'are' if many else 'is'}")
    if alike := with_result(findings, "detected", picked=True):
        several = len({finding.component for finding in alike}) > 1
        part = f"Separate peaks of {peaks} are" if several else f"A peak of {peaks} is"
        subject = part if peaks else whole
        yield f"{subject} indistinguishable from {references_of(alike)}: no difference was found."
    if (unlike := with_result(findings, "differs")) and peaks:
        yield f"Against {references_of(unlike)}, each peak of {named} that was compared is distinguishable."
    elif unlike:
        subject = ("They are" if many else "It is") if alike else whole
        yield f"{subject} distinguishable from {references_of(unlike)}."
    if undecided := with_result(findings, "inconclusive", picked=True):
        yield f"The comparison of {named} with {references_of(undecided)} is inconclusive."

"""The opening words of an item's result: what is present, unknown, unresolved or absent. Pure."""

from collections.abc import Iterator, Sequence

from spectraseal.casework.account import alternatives
from spectraseal.casework.account.finding import FindingAccount, references_of, with_result
from spectraseal.casework.account.wording import (
    MOST_NAMED,
    items_named,
    listed,
    sentence,
)
from spectraseal.casework.conclusions.kinds import UnknownPeak
from spectraseal.methods.wording import count

MOST_UNRESOLVED = 6  # inconclusive substances that a headline names. A failed check leaves every one so


def were(names: Sequence[str]) -> str:
    return f"{listed(names)} {'was' if len(names) == 1 else 'were'}"


def headline_of(
    present: str,
    unknown: Sequence[UnknownPeak],
    undecided: Sequence[FindingAccount],
    absent: Sequence[FindingAccount],
    items: Sequence[str],
    lead: str = "",
) -> str:
    """What is present, then unknown peaks, then what is unresolved, and only with none but unknowns what is absent."""
    where, texts = f" in {items_named(items)}", [f"{lead}{present}."] * bool(present)
    if unknown:
        subject = f"{lead}{items_named(items)} contain{'s' * (len(items) == 1)}"
        texts.append(
            alternatives.unknown_headline(unknown, subject[0].upper() + subject[1:], further=bool(present))
        )
        where, lead = "", ""
    if undecided:
        names = listed(finding.standard for finding in undecided)
        names = names if len(undecided) <= MOST_UNRESOLVED else count(len(undecided), "substance")
        unresolved = f"the result for {names}" if present else f"{lead}the result for {names}{where}"
        texts.append(sentence(f"{unresolved} is inconclusive"))
    if present or undecided or not absent:
        return " ".join(texts)
    if len(absent) > MOST_NAMED:
        return " ".join(
            [*texts, sentence(f"{lead}none of the {len(absent)} substances sought was detected{where}")]
        )
    return " ".join([*texts, f"{lead}{were([finding.standard for finding in absent])} not detected{where}."])


def of_picked_peaks(findings: Sequence[FindingAccount], items: Sequence[str]) -> Iterator[str]:
    """A peak that the analyst picked says nothing of the rest of the item."""
    named, many = items_named(items), len(items) > 1
    peaks = f"{'each of ' * many}{named}" if any(finding.component for finding in findings) else ""
    whole = sentence(f"{named} {'are' if many else 'is'}").removesuffix(".")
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

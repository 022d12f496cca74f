"""The questions that a witness should expect, answered from this case's own records."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from spectraseal.casework.account.wording import items_named, listed, sentence
from spectraseal.casework.cases.kinds import SearchRecorded, TechniqueRecorded
from spectraseal.reports import wording
from spectraseal.reports.court.particulars import Particulars
from spectraseal.reports.court.reliability import ACCEPTANCE, ISOMERS, Reliability
from spectraseal.reports.findings.compared import Compared, shared
from spectraseal.reports.findings.surveyed import NO_CANDIDATE, surveys_of

_HITS_NAMED = 5  # of a library search


@dataclass(frozen=True)
class ExpectedQuestion:
    asked: str
    answer: list[str]  # paragraphs; the first is the short answer
    part: int  # the part of the report that the answer comes from
    quotes_people: bool = False  # if so, the answer is printed exactly as it is, with no polishing


def questions(reliability: Reliability) -> list[ExpectedQuestion]:
    return [
        *_of_result(reliability),
        *_of_numbers(reliability),
        *_of_weaknesses(reliability),
        *_of_record(reliability),
    ]


def _each(case: Reliability, texts: Callable[[Compared], list[str]]) -> list[str]:
    return shared([(finding, text) for finding in case.findings for text in texts(finding)], case.findings)


def _of_result(case: Reliability) -> Iterator[ExpectedQuestion]:
    account, state = case.dossier.account, case.dossier.case
    items = [
        item
        for item in case.dossier.account.examined
        if item.concluded or any(r.found.surveyed for r in item.findings)
    ]
    picked = [(f, f"{f.conclusion} {f.result.reason}") for f in case.findings if not f.found.surveyed]
    found = [" ".join((item.headline(), *item.details)) for item in items]
    yield ExpectedQuestion("What did you find?", found + shared(picked, case.findings), 2)
    yield ExpectedQuestion(
        "Does this comparison tell us what the compound is?", ["Not by itself.", *account.does_not_mean], 6
    )
    if any(result.found.surveyed for result in case.results):
        yield from _of_surveys(case)
    recorded = [
        f"Item {e.body.item}, {e.body.technique}, as the analyst recorded it: {e.body.result}"
        for e in state.all(TechniqueRecorded)
    ]
    if without := [result.found.item for result in case.results if not result.techniques]:
        recorded.append(f"No second technique is recorded for {items_named(without)}.")
    yield ExpectedQuestion("Was a second technique used?", recorded, 7, quotes_people=True)
    if any(finding.result.supporting for finding in case.findings):
        split = _each(case, lambda f: [f.disagreement])
        verdict_lists = _each(case, lambda f: [f"The {t.title}: {t.outcome.verdict}." for t in f.tests])
        short = "No, and that weakens the result." if split else "None contradicted the deciding test."
        chosen = "The method named the deciding test before the analysis was run."
        yield ExpectedQuestion("Did all the tests agree?", [short, *(split or verdict_lists), chosen], 2)


def _of_surveys(case: Reliability) -> Iterator[ExpectedQuestion]:
    yield ExpectedQuestion("What do “detected” and “not detected” mean?", [wording.SURVEY_MEANS], 3)
    surveys = surveys_of(case.dossier)
    others = [
        f"Item {item.item.id}: {item.every_unknown or 'There is no unknown peak.'}"
        for item in case.dossier.account.examined
    ]
    yield ExpectedQuestion(
        "What else is in the item?", ["The analysis does not establish that.", *others, NO_CANDIDATE], 2
    )
    checks = [
        f"{survey.id}: " + " ".join(sentence(f"{k}: {v}") for k, v in survey.checks) for survey in surveys
    ]
    yield ExpectedQuestion("Was the instrument working that day?", checks, 2, quotes_people=True)


def _of_numbers(case: Reliability) -> Iterator[ExpectedQuestion]:
    for test in (test for test in case.tests if test.deciding):
        explanation = test.explanation
        yield ExpectedQuestion(f"What does “{explanation.setting}” mean?", [explanation.meaning], 3)
    if levels := _each(case, lambda f: [f.other_levels]):
        yield ExpectedQuestion("Would another confidence level have changed the result?", levels, 2)
    if limits := _each(case, lambda f: [f"{label}. {text}" for label, text in f.tests[0].weight]):
        yield ExpectedQuestion(
            "How large a difference could the test miss, and how strong is the evidence?", limits, 3
        )
    rates = shared([(f, group.sentence) for group in case.rates for f in group.findings], case.results)
    quoted = any(group.quote for group in case.rates)
    yield ExpectedQuestion("How often is this method wrong?", rates + [wording.RATES_SCOPE] * quoted, 4)

    question = "Why is the random-match probability not the error rate?"
    if with_rmp := [finding for finding in case.findings if finding.rmp]:
        figures = [_rmp(finding, named=len(case.findings) > 1) for finding in with_rmp]
        short = (
            "The random-match probability is calculated from an assumption that is false. The error rate is counted "
            "on known samples."
        )
        yield ExpectedQuestion(question, [short, *figures, f"{wording.RMP_CAVEAT} {case.independence}"], 3)
    else:
        none = (
            "This case has no random-match probability, which is given only for an indistinguishable result."
        )
        yield ExpectedQuestion(question, [none, wording.RMP_CAVEAT], 3)


def _rmp(finding: Compared, *, named: bool) -> str:
    text = f"{finding.id}: " * named + f"The calculated figure is {finding.rmp}"
    if finding.quote and (rate := finding.quote.rates.false_association).events:
        text += f". The measured rate of false associations is about {wording.one_in(rate.rate)}"
    return text + "."


def _of_weaknesses(case: Reliability) -> Iterator[ExpectedQuestion]:
    def rivals(finding: Compared) -> list[str]:
        if finding.result.verdict != "indistinguishable":
            return []
        return [finding.confused_with, *(text for _, text in finding.other_matches)]

    named = _each(case, rivals) or ["No match is reported in this case, so no other compound is named."]
    for search in (entry.body for entry in case.dossier.case.all(SearchRecorded) if entry.body.hits):
        hits = listed(f"{hit.name} ({hit.score:.3f})" for hit in search.hits[:_HITS_NAMED])
        named.append(f"The library search {search.id} of item {search.item} ranked these first: {hits}.")
    yield ExpectedQuestion("Which other compounds would also match?", [*named, ISOMERS], 6)
    checks = _each(case, lambda f: [f"{k}. {v}" for k, v in f.checks])
    if checks:
        yield ExpectedQuestion("Could it be contamination? Did the retention times agree?", checks, 2)
    yield ExpectedQuestion(
        "What are the weak points of this analysis?", case.limits + case.general_limits[-1:], 6
    )
    yield ExpectedQuestion(
        "Has the method been tested and published, and is it accepted?",
        [*case.testing[1:], *case.publication, ACCEPTANCE],
        5,
    )


def _of_record(case: Reliability) -> Iterator[ExpectedQuestion]:
    dossier = case.dossier
    particulars = Particulars(dossier)
    others = [f"{label}. {text}" for label, text in (*particulars.other_analyses, *particulars.rejected)]
    short = (
        f"Analyses and conclusions that are no longer current: {len(particulars.other_analyses) or 'none'}. "
        f"Spectra rejected or set aside: {len(particulars.rejected) or 'none'}."
    )
    unseen = (
        "The log keeps every analysis and every spectrum that was added to the case. It cannot show a run that "
        "was never added, or a comparison made outside the case."
    )
    yield ExpectedQuestion(
        "Did you run it again, or discard data, until you got this answer?",
        [short, *others, unseen],
        7,
        quotes_people=True,
    )

    signed = [
        f"{role}: {name}{f' on {time}' * bool(time)}." for role, name, time, _ in particulars.signers if name
    ]
    cautions = [note.text for note in dossier.account.cautions]
    short = (
        f"The case has {len(dossier.case.entries)} records, each signed with one person’s key and chained to the "
        "one before. Without that key and its passphrase, nobody can change one without the check failing."
    )
    kept = (
        f"The report prints a checkpoint of the log at {dossier.issuance.log_size:,} records, so a copy of the "
        "report in other hands would expose a later rewrite."
        if dossier.issuance
        else "No report has been issued, so no report has carried a checkpoint of these records out of the laboratory."
    )
    before = "Nothing here shows what happened to a sample or a file before it was added to the case."
    yield ExpectedQuestion(
        "Who could have changed the record?",
        [
            short,
            *cautions,
            " ".join(signed) or "The case is not signed.",
            f"{wording.CHECKPOINT_LIMIT} {kept}",
            before,
        ],
        8,
    )

"""The warnings that documents print in a box, because they could change how a result is read. Pure.

Each warning is a pair of a lead sentence and its explanation.
"""

from collections.abc import Iterator, Sequence

from spectraseal.casework.account.case import CaseAccount
from spectraseal.casework.account.finding import FindingAccount, without_code
from spectraseal.casework.account.wording import Facts, brief, items_named, listed, seen
from spectraseal.casework.cases.kinds import CaseVoided
from spectraseal.casework.cautions.catalogue import headline_of
from spectraseal.casework.cautions.caution import Caution
from spectraseal.methods.wording import count

_OF_EACH_RECORD = ("key-compromised", "clock-backwards")  # one cause raises these cautions for many records
_LOOK_ALIKES = 2  # the most pairs of confused compounds that a warning names
_LONGEST = 900  # characters of one caution. Part 8 of the report has the whole text


def of_case(account: CaseAccount) -> Facts:
    """All of a case's warnings, with the most serious first."""
    return [*of_record(account), *of_results(account.results), *_out_of_date(account)]


def of_record(account: CaseAccount) -> Facts:
    """Every caution, with the reason for any override."""
    entries = (*account.lab.entries.values(), *account.case.entries)
    signing_key = {entry.record.seq: entry.record.key_id for entry in entries}
    alike: dict[tuple[str | None, ...], list[Caution]] = {}
    for caution in account.cautions:
        cause: str | None = None if caution.code in _OF_EACH_RECORD else caution.text
        if caution.code == "key-compromised":
            cause = signing_key.get(caution.records[0], caution.about)
        alike.setdefault((caution.code, caution.override, cause), []).append(caution)
    voided = account.case.all(CaseVoided)
    warnings = [("This case was voided.", brief(entry.body.reason, _LONGEST)) for entry in voided]
    for first, *rest in alike.values():
        repeated = rest and first.code in _OF_EACH_RECORD
        more = f" The same is true of {count(len(rest), 'more record')}." if repeated else ""
        warnings.append((headline_of(first.code), brief(first.text, _LONGEST) + more))
    return warnings


def _out_of_date(account: CaseAccount) -> Iterator[tuple[str, str]]:
    case = account.case
    if stale := [entry.body.item for entry in case.results() if case.is_stale(entry.body)]:
        where = f" for {brief(items_named(stale), 80)}" * (len(case.items) > 1)
        yield f"The result is out of date{where}.", "Spectra were added or rejected after the analysis."


def _about(some: Sequence[FindingAccount], results: Sequence[FindingAccount]) -> str:
    """Name the results that a warning is about, if there are several that it could be about."""
    standards = listed(result.standard for result in some)
    items = items_named(result.found.item for result in some)
    return f" for {brief(standards, 80)} in {brief(items, 80)}" * (len(results) > 1)


def of_tests(results: Sequence[FindingAccount]) -> Iterator[tuple[str, str]]:
    """Warn of tests that disagree, or that were overruled."""
    if split := [result for result in results if result.disagreement]:
        decided = any(result.found.result != "inconclusive" for result in split)
        general = "A supporting test did not reach the deciding test’s result."
        said = _shared_or({result.disagreement for result in split}, general)
        yield f"The tests disagree{_about(split, results)}.", said + " This weakens the result." * decided
    if gross := [result for result in results if result.overruled]:
        general = "The test found no difference between spectra that plainly differ."
        said = _shared_or({result.overruled for result in gross}, general)
        yield f"The test’s own outcome was overruled{_about(gross, results)}.", said


def of_results(results: Sequence[FindingAccount]) -> Iterator[tuple[str, str]]:
    yield from of_tests(results)
    if blank := [result for result in results if result.in_blank]:
        said = (
            "A blank (a run with no sample) showed the same peak, so the compound may not come from the item."
        )
        yield f"The blank was not clean{_about(blank, results)}.", said
    if confused := [result for result in results if result.is_match and result.confusions]:
        yield f"Other compounds can give this result{_about(confused, results)}.", _commonest(confused)


def _shared_or(texts: set[str], general: str) -> str:
    """The text that all the results share, or else the general one."""
    return texts.pop() if len(texts) == 1 else general


def _commonest(results: Sequence[FindingAccount]) -> str:
    """Name the compounds that were most often confused with these results' standards."""
    pairs = {pair: (result, name) for result in results for name, pair in result.confusions}
    texts, last = [], ""
    for pair in sorted(pairs, key=lambda pair: -pair.events / pair.comparisons)[:_LOOK_ALIKES]:
        result, name = pairs[pair]
        if result.quote and result.quote.source == "public":
            name = without_code(name)
        standard = "" if result.standard == last else f"{brief(result.standard, 50)} "
        texts.append(f"{standard}with {brief(name, 50)} in {seen(pair)} trials")
        last = result.standard
    more = len(pairs) - _LOOK_ALIKES
    rest = f" The study found {count(more, 'more such pair')}." if more > 0 else ""
    return f"On known samples, this test confused {', and '.join(texts)}.{rest}"

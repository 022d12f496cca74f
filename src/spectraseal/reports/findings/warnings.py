"""What could change how a result is read. Page 1, the certificate and the witness's papers box these."""

from collections.abc import Iterator, Sequence

from spectraseal.casework.cases.kinds import CaseVoided
from spectraseal.casework.cautions.catalogue import headline_of
from spectraseal.casework.cautions.caution import Caution
from spectraseal.casework.documents.dossier import Dossier
from spectraseal.methods.wording import count
from spectraseal.reports.findings.finding import Finding, without_code
from spectraseal.reports.findings.result import Result
from spectraseal.reports.wording import Facts, brief, items_named, listed, seen, sentence

_OF_EACH_RECORD = ("key-compromised", "clock-backwards")  # one cause raises these many times over
_LOOK_ALIKES = 2  # named on page 1
_LONGEST = 900  # characters of one caution. Part 8 has them whole


def of_record(dossier: Dossier) -> Facts:
    """Every caution, with any reason that overrode it. Each is a lead and its explanation."""
    alike: dict[tuple[str, ...], list[Caution]] = {}
    for one in dossier.cautions():
        cause = one.text.partition(") ")[2] if one.code == "key-compromised" else one.override or ""
        alike.setdefault((one.code, cause if one.code in _OF_EACH_RECORD else one.text), []).append(one)
    found = [("This case was voided.", brief(e.body.reason, _LONGEST)) for e in dossier.case.all(CaseVoided)]
    for first, *rest in alike.values():
        more = (
            f" The same holds for {count(len(rest), 'more record')}."
            if rest and first.code in _OF_EACH_RECORD
            else ""
        )
        found.append((headline_of(first.code), brief(first.text, _LONGEST) + more))
    return found


def of_coverage(dossier: Dossier) -> Iterator[tuple[str, str]]:
    """What the results leave out."""
    case = dossier.case
    if stale := [entry.body.id for entry in case.results() if case.is_stale(entry.body)]:
        where = f" in {listed(stale)}" if len(case.results()) > 1 else ""
        yield f"The result is out of date{where}.", "Spectra were added or rejected after the analysis."
    examined = case.examined()
    if left := [item for item in case.items if item not in examined]:
        which = sentence(brief(items_named(left), 126))[:-1]
        yield (
            f"{which}: not compared.",
            f"This {dossier.kind.noun} gives no result for what was not compared.",
        )


def of_results(results: Sequence[Result]) -> Iterator[tuple[str, str]]:
    findings = [one for one in results if isinstance(one, Finding)]

    def about(some: Sequence[Result]) -> str:
        """Which results, where there are several."""
        standards, items = listed(one.standard for one in some), items_named(one.found.item for one in some)
        return f" for {brief(standards, 80)} in {brief(items, 80)}" * (len(results) > 1)

    if split := [one for one in findings if one.disagreement]:
        decided = any(one.result.verdict != "inconclusive" for one in split)
        said = _one_of(
            {one.disagreement for one in split}, "A supporting test did not reach the deciding test’s result."
        )
        yield f"The tests disagree{about(split)}.", said + " This weakens the result." * decided
    if gross := [one for one in findings if one.overruled]:
        said = _one_of(
            {one.overruled for one in gross}, "It found no difference between spectra that plainly differ."
        )
        yield f"The test’s own outcome was set aside{about(gross)}.", said
    if blank := [one for one in results if one.in_blank]:
        said = "A run with no sample showed the same peak, so the compound may not come from the item."
        yield f"The blank was not clean{about(blank)}.", said
    if confused := [one for one in findings if one.confused_with]:
        yield f"Other compounds can give this result{about(confused)}.", _commonest(confused)


def unpublished(results: Sequence[Result]) -> str:
    """Empty where every deciding test is published."""
    if not (novel := [one for one in results if one.unpublished]):
        return ""
    which = "" if len(novel) == len(results) else f" of {listed(one.id for one in novel)}"
    return (
        f"The deciding test{which} is unpublished: it is this software’s own, and has not been peer-reviewed."
    )


def _one_of(texts: set[str], otherwise: str) -> str:
    return texts.pop() if len(texts) == 1 else otherwise


def _commonest(findings: list[Finding]) -> str:
    """The compounds most often confused with these findings' standards, each beside its own standard."""
    pairs = {pair: (finding, name) for finding in findings for name, pair in finding.confusions}
    texts, last = [], ""
    for pair in sorted(pairs, key=lambda one: -one.events / one.comparisons)[:_LOOK_ALIKES]:
        finding, name = pairs[pair]
        if finding.quote and finding.quote.source == "public":
            name = without_code(name)
        standard = "" if finding.standard == last else f"{brief(finding.standard, 50)} "
        texts.append(f"{standard}with {brief(name, 50)} in {seen(pair)} trials")
        last = finding.standard
    more = len(pairs) - _LOOK_ALIKES
    rest = f" The study found {count(more, 'more such pair')}." if more > 0 else ""
    return f"On known samples, this test confused {', and '.join(texts)}.{rest}"

"""The tables of the validation reports, from measured rates and from the suite's JSON."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from spectraseal.casework.account.wording import seen
from spectraseal.methods.base import Table
from spectraseal.methods.error_rates import ErrorRates, Rate
from spectraseal.methods.wording import count
from spectraseal.reports.wording import bound_of, counts_of, named_rates, share_of
from spectraseal.validation.targets import Scored, recommended_table

SuiteJson = Mapping[str, Any]  # the suite's result as validation.json has it, or a part of that

_EARLIER = {
    "resampled by compound": " r",
    "binomial floor": " f",
}  # marks for the bounds in release 1's records
_STATUSES = ("reproduced", "known difference", "REGRESSION", "not replayable", "skipped")


def shown(value: object) -> str:
    """Write a check's value for a reader."""
    if isinstance(value, list):
        return "; ".join(map(shown, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return f"{value:,}" if isinstance(value, int) else f"{value:,.6g}"
    return "–" if value is None else str(value)


def status_of(check: SuiteJson) -> str:
    if check["status"] == "differs":
        return "REGRESSION" if check["regression"] else "known difference"
    return str(check["status"]).replace("-", " ")


def verdict_sentence(result: SuiteJson) -> str:
    failed, skipped = len(result["regressions"]), result["counts"]["skipped"]
    text = "Passed: no check shows a regression."
    if failed:
        text = f"FAILED: {count(failed, 'check')} of {len(result['checks'])} failed. Find the cause before casework."
    if skipped:
        text += f" The run is incomplete: {count(skipped, 'check')} did not run."
    return text


def status_counts(result: SuiteJson) -> Table:
    tallies: dict[str, Counter[str]] = {}
    for check in result["checks"]:
        for name in (check["id"].partition(".")[0], ""):
            tallies.setdefault(name, Counter())[status_of(check)] += 1
    tallies["All"] = tallies.pop("")
    header = ("Protocol", "Reproduced", "Known differences", "Regressions", "Not replayable", "Skipped")
    rows = tuple((name, *(str(tally[status]) for status in _STATUSES)) for name, tally in tallies.items())
    failed = frozenset(row for row, tally in enumerate(tallies.values()) if tally["REGRESSION"])
    return Table(
        "The number of checks with each outcome. A protocol is the set of checks for one paper or one subject.",
        header,
        rows,
        failed,
    )


def _bounded(rate: Rate | None) -> str:
    if rate is None or not rate.comparisons:
        return "–"
    return f"{share_of(rate)} (≤ {bound_of(rate)})"


def _marked(rate: Rate) -> str:
    return _bounded(rate) + _EARLIER.get(rate.bound, "")


def _counted(rate: Rate | None) -> str:
    return f"{seen(rate)}\n{_marked(rate)}" if rate and rate.comparisons else "–"


def _compares(rates: ErrorRates, injections: int) -> bool:
    return rates.questioned_injections == rates.reference_injections == injections


def three_against_three(measured: Sequence[ErrorRates]) -> list[ErrorRates]:
    """The studies that compared three injections with three, by their spectra alone."""
    return [rates for rates in measured if _compares(rates, 3) and not rates.retention]


def headline_table(measured: Sequence[ErrorRates]) -> Table:
    chosen = three_against_three(measured)
    rows = tuple(
        (
            rates.basis.label,
            *map(_bounded, (rates.false_association, rates.hard_false_association, rates.false_exclusion)),
            share_of(rates.inconclusive_same),
        )
        for rates in chosen
    )
    return Table(
        f"Error rates on {chosen[0].compounds} drugs measured by NIST, three injections against three, by the "
        "spectra alone, with one-sided 95% upper bounds.",
        ("Test", "False association", "In hard pairs", "False exclusion", "Same, inconclusive"),
        rows,
    )


def headline_tables(measured: Sequence[ErrorRates], scores: Sequence[Scored]) -> list[Table]:
    """The rates for single injections under the recommended test, and then for replicates under every test."""
    single = [recommended_table(scores)] if scores else []
    return [*single, headline_table(measured)] if three_against_three(measured) else single


def _brief_design(rates: ErrorRates) -> str:
    source = "NIST" if rates.taken == "exported" else f"raw, {rates.taken}"
    return f"{rates.design}, {source}" + ", retention" * bool(rates.retention)


def rate_tables(measured: Sequence[ErrorRates]) -> list[Table]:
    """Every rate of every study, as counts."""

    def rows(*kinds: str) -> tuple[tuple[str, ...], ...]:
        return tuple(
            (
                f"{rates.basis.label}\n{_brief_design(rates)}",
                *(_counted(getattr(rates, kind)) for kind in kinds),
            )
            for rates in measured
        )

    return [
        Table(
            "Comparisons of different compounds.",
            ("Test and injections", "False association", "False association in hard pairs", "Inconclusive"),
            rows("false_association", "hard_false_association", "inconclusive_different"),
        ),
        Table(
            "Comparisons of one compound with itself, in one series and across two.",
            (
                "Test and injections",
                "False exclusion",
                "Inconclusive",
                "Across series: excluded",
                "Across series: inconclusive",
            ),
            rows(
                "false_exclusion",
                "inconclusive_same",
                "cross_series_false_exclusion",
                "cross_series_inconclusive",
            ),
        ),
    ]


def design_of(rates: ErrorRates) -> str:
    is_exhaustive = rates.taken is not None and rates.draws == 1 and _compares(rates, 1)
    return f"{rates.design_in_words}; {'each pair once' if is_exhaustive else count(rates.draws, 'draw')}"


def own_table(rates: ErrorRates) -> Table:
    rows = tuple((name, seen(rate), _marked(rate)) for name, rate in named_rates(rates).items())
    return Table(
        "Measured rates, with one-sided 95% upper bounds.", ("Outcome", "Seen", "Rate (bound)"), rows
    )


def abundance_table(measured: Sequence[ErrorRates]) -> Table:
    rows = tuple(
        (
            rates.basis.label,
            counts_of(band),
            *map(_counted, (band.false_association, band.false_exclusion, band.inconclusive_same)),
        )
        for rates in measured
        for band in rates.by_abundance
    )
    return Table(
        f"Rates by the strength of the weaker spectrum. Injections were compared {measured[0].design}.",
        ("Test", "Base peak (counts)", "False association", "False exclusion", "Inconclusive, same compound"),
        rows,
    )


def confusion_table(rates: ErrorRates, most: int) -> Table:
    pairs = rates.confused[:most]
    which = f"the {len(pairs)} most often confused of " if len(pairs) < rates.confused_pairs else ""
    return Table(
        f"{rates.basis.label}, {rates.design}: {which}{count(rates.confused_pairs, 'pair')} called "
        "indistinguishable at least once.",
        ("Compound", "Confused with", "Seen"),
        tuple((pair.first, pair.second, seen(pair)) for pair in pairs),
    )

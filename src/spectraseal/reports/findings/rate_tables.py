"""A quoted study in full, for an expert."""

from spectraseal.casework.account.wording import seen
from spectraseal.casework.documents.kinds import Quote
from spectraseal.methods.base import Table
from spectraseal.methods.survey.rates import FindingRates
from spectraseal.reports.findings.compared import Compared
from spectraseal.reports.wording import bound_of, counts_of, named_rates, share_of

# How many pairs of confused compounds are listed: the whole study's commonest, and those of each standard of the case.
_COMMONEST, _CONFUSIONS_SHOWN = 3, 8


def finding_table(rates: FindingRates) -> Table:
    clear = rates.clearly_present
    kinds = (
        ("Present at any amount: reported", rates.present.reported),
        ("   inconclusive", rates.present.inconclusive),
        ("   not detected", rates.present.denied),
        (f"Present, resolved, {rates.least_counts:,} counts or more: reported", clear.reported),
        ("   inconclusive", clear.inconclusive),
        ("   not detected", clear.denied),
        ("Absent, with no isomer present: reported", rates.absent_reported),
        ("Absent: inconclusive", rates.absent_inconclusive),
        ("Isomer present, with a standard of each: the wrong one reported", rates.wrong_isomer_reported),
        ("Isomer present, with no standard: reported as the standard", rates.isomer_without_standard),
    )
    successes = (rates.present.reported, clear.reported)
    rows = tuple(
        (
            label,
            seen(rate),
            str(rate.units),
            share_of(rate),
            "" if rate in successes else bound_of(rate),
        )
        for label, rate in kinds
    )
    caption = (
        f"Rates of the whole-run analysis on constructed runs. There were {rates.items} items in {rates.sequences} "
        f"sequences, each searched for up to {rates.standards} standards, and further sequences for the isomers. "
        "Results were counted before any quality check could put them on hold. Each one-sided 95% upper bound is for "
        "similar compounds that were not in the study."
    )
    return Table(caption, ("Truth, and result", "Seen", "Compounds", "Rate", "Upper bound"), rows)


def rate_tables(quote: Quote, compared: list[Compared]) -> list[Table]:
    """Every rate of a study of comparisons, its rates by strength of signal, and the compounds that it confused."""
    rates = quote.rates
    named = named_rates(rates)
    rows = tuple(
        (name, seen(rate), str(rate.units), share_of(rate), bound_of(rate)) for name, rate in named.items()
    )
    caption = (
        f"Rates of comparing pairs of spectra, from {rates.data}. Each one-sided 95% upper bound is for similar "
        "compounds that were not in the study, so a study of few compounds has high bounds even if it saw no error."
    )
    caption += " Hard pairs are isomers and other close relatives." * bool(rates.hard_false_association)
    caption += " “Across series” is for spectra that were not measured together." * bool(
        rates.cross_series_false_exclusion
    )
    if any(rate.bound != "exact on compounds" for rate in named.values()):
        caption += " These bounds were found by an earlier rule, and may be too low."
    tables = [Table(caption, ("Outcome", "Seen", "Compounds", "Rate", "Upper bound"), rows)]
    if quote.beside:
        tables.append(_beside(quote))
    if len(rates.by_abundance) > 1 and compared:
        tables.append(_by_abundance(quote, compared))
    if rates.confused and compared:
        tables.append(_confused(quote, compared))
    return [table for table in tables if table.rows]


def _by_abundance(quote: Quote, compared: list[Compared]) -> Table:
    peaks = [min(f.result.questioned.base_abundance, f.result.reference.base_abundance) for f in compared]
    rows = []
    for band in quote.rates.by_abundance:
        if not any(band.low <= peak and (band.high is None or peak < band.high) for peak in peaks):
            continue
        cells = [counts_of(band)]
        for rate in (band.false_association, band.false_exclusion):
            cells += [seen(rate), bound_of(rate)] if rate.comparisons else ["–", "–"]
        undecided = band.inconclusive_same
        rows.append((*cells, seen(undecided) if undecided.comparisons else "–"))
    header = (
        "Base peak (counts)",
        "False associations",
        "Upper bound",
        "False exclusions",
        "Upper bound",
        "Inconclusive, same compound",
    )
    caption = "Rates for comparisons whose weaker spectrum was about as strong as in this case"
    return Table(caption, header, tuple(rows))


def _confused(quote: Quote, compared: list[Compared]) -> Table:
    own = {pair for finding in compared for _, pair in finding.confusions} & set(quote.rates.confused)
    nearest = {pair for finding in compared for _, pair in finding.confusions[:_CONFUSIONS_SHOWN]}
    pairs = [p for rank, p in enumerate(quote.rates.confused) if rank < _COMMONEST or p in nearest]
    total = max(quote.rates.confused_pairs, len(quote.rates.confused))
    caption = "Different compounds that the test called indistinguishable"
    caption += f": {len(pairs)} of {total:,} such pairs, most often first." if len(pairs) < total else "."
    caption += f" Shaded rows name a standard of this case; the study has {len(own):,} such pairs." * bool(
        own
    )
    rows = tuple((p.first, p.second, seen(p)) for p in pairs)
    marked = frozenset(row for row, pair in enumerate(pairs) if pair in own)
    return Table(caption, ("Compound", "Confused with", "Seen"), rows, marked)


def _beside(quote: Quote) -> Table:
    rows = tuple(
        (
            f"{rates.data}; {rates.design_in_words}",
            *(
                cell
                for rate in (rates.false_association, rates.false_exclusion)
                for cell in (seen(rate), bound_of(rate))
            ),
        )
        for rates in quote.beside
    )
    header = ("Data and design", "False associations", "Upper bound", "False exclusions", "Upper bound")
    return Table("The same test and settings on other public data", header, rows)

"""A quoted study in full, for an expert."""

from spectraseal.casework.account.wording import seen
from spectraseal.casework.documents.kinds import Quote
from spectraseal.methods.base import Table
from spectraseal.methods.wording import percent
from spectraseal.reports.findings.compared import Compared
from spectraseal.reports.wording import share_of

_COMMONEST = 3  # confusions of the whole study
_CONFUSIONS_SHOWN = 8  # of each standard of the case


def rate_tables(quote: Quote, compared: list[Compared]) -> list[Table]:
    """For an expert: every rate, by signal strength too, and the compounds confused."""
    rates = quote.rates
    kinds = (
        ("False association", rates.false_association),
        ("   isomers, nearest pairs", rates.hard_false_association),
        ("False exclusion", rates.false_exclusion),
        ("   across series", rates.cross_series_false_exclusion),
        ("Inconclusive, same", rates.inconclusive_same),
        ("   across series", rates.cross_series_inconclusive),
        ("Inconclusive, different", rates.inconclusive_different),
    )
    rows = tuple(
        (
            label,
            seen(rate),
            str(rate.units),
            share_of(rate),
            percent(rate.upper, up=True),
            rate.bound.split()[0],
        )
        for label, rate in kinds
        if rate and rate.comparisons
    )
    header = ("Outcome", "Seen", "Compounds", "Rate", "Upper bound", "Bound")
    caption = (
        "Measured rates for pairs of the same or of different compounds, with one-sided 95% upper bounds"
    )
    tables = [Table(caption, header, rows)]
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
        cells = [f"{band.low:,} or more" if band.high is None else f"{band.low:,} to {band.high:,}"]
        for rate in (band.false_association, band.false_exclusion):
            cells += [seen(rate), percent(rate.upper, up=True)] if rate.comparisons else ["–", "–"]
        undecided = band.inconclusive_same
        rows.append((*cells, seen(undecided) if undecided.comparisons else "–"))
    header = (
        "Base peak (counts)",
        "False associations",
        "Upper bound",
        "False exclusions",
        "Upper bound",
        "Inconclusive, same",
    )
    caption = "Rates where the base peak of the weaker side is as strong as in this case"
    return Table(caption, header, tuple(rows))


def _confused(quote: Quote, compared: list[Compared]) -> Table:
    own = {pair for finding in compared for _, pair in finding.confusions} & set(quote.rates.confused)
    nearest = {pair for finding in compared for _, pair in finding.confusions[:_CONFUSIONS_SHOWN]}
    pairs = [p for rank, p in enumerate(quote.rates.confused) if rank < _COMMONEST or p in nearest]
    total = max(quote.rates.confused_pairs, len(quote.rates.confused))
    caption = "Different compounds that the test called indistinguishable"
    caption += f": {len(pairs)} of {total:,} such pairs, most often first." if len(pairs) < total else "."
    caption += f" Shaded rows name a standard of this case; the study has {len(own):,} that do." * bool(own)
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
                for cell in (seen(rate), percent(rate.upper, up=True))
            ),
        )
        for rates in quote.beside
    )
    header = ("Data and design", "False associations", "Upper bound", "False exclusions", "Upper bound")
    return Table("The same test and settings on other public data", header, rows)

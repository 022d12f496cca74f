"""What a report must show, whatever its templates: the results, the caveats and the error rates."""

from collections.abc import Iterator

from spectraseal.methods.base import Table
from spectraseal.reports import wording
from spectraseal.reports.court.amendment import Amendment
from spectraseal.reports.court.summary import FrontPage
from spectraseal.reports.findings.frame import Frame
from spectraseal.reports.findings.rates import QuotedRates
from spectraseal.reports.pdf.required import unseen
from spectraseal.reports.pdf.typesetting import Typeset


def omissions(made: Typeset, view: Frame) -> Iterator[str]:
    """Each required passage that a reader of these pages could not see."""
    return unseen(made, view, _front(view["summary"], view["rates"]), _body(view))


def _rows(table: Table | None) -> Iterator[str]:
    return (" ".join(row) for row in (table.rows if table else ()))


def _front(summary: FrontPage, rates: list[QuotedRates]) -> Iterator[str]:
    yield from (*(headline for headline, _ in summary.by_item), summary.amendment, *summary.does_not_mean)
    yield from (" ".join(warning) for warning in summary.warnings)
    for group in rates:
        yield from (group.whose, *_rows(group.headline))


def _body(view: Frame) -> Iterator[str]:
    findings, reliability, particulars = view["findings"], view["reliability"], view["particulars"]
    yield from (text for _, rows in view["summary"].by_item for _, texts in rows for text in texts)
    for finding in findings:
        yield finding.conclusion
        yield from (text for test in finding.tests for _, text in test.weight)
        yield from (text for _, text in finding.rarity)
        yield from (note.text for _, check in finding.normality for note in check.notes)
    if any(finding.rmp for finding in findings):
        yield from (wording.RMP_CAVEAT, reliability.independence)
    yield from (test.explanation.meaning for test in reliability.tests)
    for group in (group for group in view["rates"] if group.quote):
        yield from (wording.RATES_SCOPE, wording.RATES_DEPENDENCE, *_rows(group.tables[0]))
    yield from (text for _, texts in reliability.factors for text in texts)
    yield from (*reliability.limits, *reliability.general_limits, *view["cautions"])
    disclosed = (
        *Amendment(particulars.dossier).events,
        *particulars.custody,
        *particulars.other_analyses,
        *particulars.rejected,
        *particulars.techniques,
        *particulars.items,
        *particulars.case,
        *particulars.revisions,
        *particulars.signatures,
    )
    yield from (text for _, text in disclosed)
    yield from (row for search in particulars.searches for row in _rows(search))
    yield from (view["fingerprint"], wording.CHECKPOINT_LIMIT, "End of report")
    if view["issuance"]:
        yield view["issuance"].checkpoint

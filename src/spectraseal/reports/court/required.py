"""What a report must show, whatever its templates: the results, the caveats and the error rates."""

from collections.abc import Iterator, Mapping
from typing import Any

from spectraseal.methods.base import Table
from spectraseal.reports import wording
from spectraseal.reports.court.particulars import Particulars
from spectraseal.reports.court.reliability import Reliability
from spectraseal.reports.court.summary import Summary
from spectraseal.reports.findings.finding import Finding
from spectraseal.reports.findings.rates import Rates
from spectraseal.reports.pdf.legibility import Pages
from spectraseal.reports.pdf.lettering import printable, with_code_points
from spectraseal.reports.pdf.markup import polished
from spectraseal.reports.pdf.typesetting import Typeset

_FRONT = 2  # pages: a summary with many warnings can run over the first


def omissions(made: Typeset, view: Mapping[str, Any]) -> Iterator[str]:
    """Each required passage that a reader of these pages could not see."""
    pages = Pages(made.pages)

    def shown(passage: str, within: int | None) -> bool:
        forms = (passage, polished(passage).striptags())
        return any(pages.shows(with_code_points(printable(f), made.missing), within=within) for f in forms)

    for passages, within in ((_front(view["summary"], view["rates"]), _FRONT), (_body(view), None)):
        yield from (text for text in passages if text and not shown(text, within))
    for page in range(len(made.pages)):
        marks = [view["document_id"], f"Page {page + 1} of {len(made.pages)}"]
        marks += ["SIMULATED"] * view["simulated"] + ["DRAFT"] * view["draft"]
        yield from (mark for mark in marks if not pages.margin_shows(page, mark))


def _rows(table: Table | None) -> Iterator[str]:
    return (" ".join(row) for row in (table.rows if table else ()))


def _front(summary: Summary, rates: list[Rates]) -> Iterator[str]:
    yield from (summary.result, summary.because, summary.amendment, *summary.does_not_mean)
    yield from (" ".join(warning) for warning in summary.warnings)
    for group in rates:
        yield from (group.whose, *_rows(group.headline))


def _body(view: Mapping[str, Any]) -> Iterator[str]:
    findings: list[Finding] = view["findings"]
    reliability: Reliability = view["reliability"]
    particulars: Particulars = view["particulars"]
    yield from _rows(view["summary"].results)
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
        *view["changes"],
        *particulars.custody,
        *particulars.other_analyses,
        *particulars.rejected,
        *particulars.techniques,
        *particulars.revisions,
        *particulars.signatures,
    )
    yield from (text for _, text in disclosed)
    yield from (row for search in particulars.searches for row in _rows(search))
    yield from (view["fingerprint"], wording.CHECKPOINT_LIMIT, "End of report")
    if view["issuance"]:
        yield view["issuance"].checkpoint

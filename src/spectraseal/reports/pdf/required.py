"""Check that laid-out pages show what they must, whatever a lab's templates did to them."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from spectraseal.reports.pdf.legibility import Pages
from spectraseal.reports.pdf.lettering import printable, with_code_points
from spectraseal.reports.pdf.markup import polished
from spectraseal.reports.pdf.typesetting import Typeset

if TYPE_CHECKING:
    from spectraseal.reports.findings.frame import Frame

_FRONT = 2  # pages: a summary with many warnings can run over the first


def unseen(made: Typeset, view: "Frame", front: Iterable[str], body: Iterable[str]) -> Iterator[str]:
    """Give each passage or page mark that a reader could not see. Those in `front` must be on the first pages."""
    pages = Pages(made.pages)

    def shown(passage: str, within: int | None) -> bool:
        forms = (passage, polished(passage).striptags())
        return any(pages.shows(with_code_points(printable(f), made.missing), within=within) for f in forms)

    for passages, within in ((front, _FRONT), (body, None)):
        yield from (text for text in passages if text and not shown(text, within))
    for page in range(len(made.pages)):
        marks = [view["document_id"], f"Page {page + 1} of {len(made.pages)}"]
        marks += ["SIMULATED"] * view["simulated"] + ["DRAFT"] * view["draft"]
        yield from (mark for mark in marks if not pages.margin_shows(page, mark))

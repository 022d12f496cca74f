"""Turn a template and its values into a PDF/A file.

Templates run in Jinja's sandbox with every value escaped. Nothing is fetched: the only files that a page can
use are the shipped fonts and images given as data. The same input gives the same bytes in one environment.
"""

import contextlib
import io
import logging
import os
import threading
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any, get_args

from spectraseal.casework.people.kinds import Paper as Paper
from spectraseal.errors import InputError, SpectrasealError
from spectraseal.reports.pdf import lettering
from spectraseal.reports.pdf.layout import lay_out
from spectraseal.reports.pdf.libraries import load_weasyprint as load_weasyprint
from spectraseal.reports.pdf.markup import render_html

POINTS_PER_PIXEL = 72 / 96  # WeasyPrint measures in CSS pixels

# Typesetting changes the environment and a logger, which all threads share.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class EmbeddedFile:
    name: str
    data: bytes
    description: str = ""


@dataclass(frozen=True)
class Typeset:
    data: bytes
    pages: Sequence[Any]  # WeasyPrint's laid-out pages
    missing: frozenset[str]  # characters that no font has, printed as their code points

    @property
    def room_used(self) -> float:
        """The height of the text on the last page, in points."""
        return float(self.pages[-1]._page_box.children[0].margin_height()) * POINTS_PER_PIXEL

    @property
    def room_left(self) -> float:
        """The height that is still free on the last page, in points."""
        return float(self.pages[-1]._page_box.height) * POINTS_PER_PIXEL - self.room_used

    @property
    def warnings(self) -> tuple[str, ...]:
        return (lettering.missing_font_warning(self.missing),) if self.missing else ()


def typeset(
    template: str,
    view: Mapping[str, object],
    *,
    created: datetime,
    paper: Paper = "letter",
    attachments: Sequence[EmbeddedFile] = (),
    overrides: Mapping[str, str] | None = None,
) -> Typeset:
    """Make the PDF of a file in templates/. See base.html for the values that every document takes.

    `overrides` replace shipped templates, by name.
    """
    if paper not in get_args(Paper):
        raise InputError(f"There is no paper size {paper!r}. Choose letter or a4.")
    weasyprint = load_weasyprint()
    created = created.astimezone(UTC) if created.tzinfo else created
    stamp = created.strftime("%Y-%m-%dT%H:%M:%SZ")
    try:
        html = render_html(template, {**view, "paper": paper, "created": stamp}, overrides or {})
        with _LOCK, _fixed_font_dates():
            return _print(weasyprint, html, attachments, created)
    except Exception as error:
        if not overrides or isinstance(error, SpectrasealError):
            raise
        # A lab's template is a program, and it can make Jinja or the layout fail in any way.
        raise InputError(
            f"The lab's templates ({', '.join(sorted(overrides))}) cannot be used: {error}. "
            "A quality manager can correct or remove them."
        ) from None


def _print(weasyprint: Any, html: str, attachments: Sequence[EmbeddedFile], created: datetime) -> Typeset:
    """Where a character turns out to have no font, start again with its code point in its place."""
    missing: set[str] = set()
    while True:
        files = [
            weasyprint.Attachment(
                file_obj=io.BytesIO(file.data),
                name=file.name,
                description=file.description,
                created=created,
                modified=created,
                relationship="Source",
            )
            for file in sorted(attachments, key=lambda file: file.name)
        ]
        with _missing_characters() as lacking:
            document = lay_out(lettering.with_legend(lettering.with_code_points(html, missing)))
            data = document.write_pdf(pdf_variant="pdf/a-3b", attachments=files, finisher=_keep_to_pdf_a)
        if lacking <= missing:
            return Typeset(data, document.pages, frozenset(missing))
        missing |= lacking


def _keep_to_pdf_a(_: Any, pdf: Any) -> None:
    """WeasyPrint lists each attachment twice, and asks for images to be smoothed, which PDF/A forbids."""
    if "AF" in pdf.catalog:
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])
    for entries in (getattr(pdf_object, "extra", None) or {} for pdf_object in pdf.objects):
        entries.pop("Interpolate", None)


@contextlib.contextmanager
def _fixed_font_dates() -> Iterator[None]:
    """fontTools stamps each font subset with the time, unless this variable gives one."""
    before = os.environ.get("SOURCE_DATE_EPOCH")
    os.environ["SOURCE_DATE_EPOCH"] = "1700000000"
    try:
        yield
    finally:
        if before is None:
            del os.environ["SOURCE_DATE_EPOCH"]
        else:
            os.environ["SOURCE_DATE_EPOCH"] = before


@contextlib.contextmanager
def _missing_characters() -> Iterator[set[str]]:
    """Collect the characters for which WeasyPrint says that it drew an empty box."""
    found: set[str] = set()

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            if str(record.msg).startswith(".notdef") and isinstance(record.args, tuple):
                found.add(str(record.args[0]))

    logger, collector = logging.getLogger("weasyprint"), Collector()
    before = logger.level, logger.disabled, logger.propagate
    logger.setLevel(logging.WARNING)
    logger.disabled = logger.propagate = False
    logger.addHandler(collector)
    try:
        yield found
    finally:
        logger.removeHandler(collector)
        logger.setLevel(before[0])
        logger.disabled, logger.propagate = before[1:]

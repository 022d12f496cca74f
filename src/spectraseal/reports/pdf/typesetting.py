"""Turn a template and its values into a PDF/A file.

Templates run in Jinja's sandbox with every value escaped. Nothing is fetched: the only files that a page can
use are the shipped fonts and images given as data. The same input gives the same bytes in one environment.
"""

import base64
import contextlib
import io
import logging
import os
import re
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import Any, Literal

from spectraseal.errors import InputError, SetupError, SpectrasealError
from spectraseal.reports.pdf import lettering
from spectraseal.reports.pdf.markup import render_html
from spectraseal.shipped import data_dir

Paper = Literal["letter", "a4"]
PAPERS: tuple[Paper, ...] = ("letter", "a4")

_INSTALL = """Install Pango, which brings all the libraries that WeasyPrint needs:
  Debian, Ubuntu: sudo apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  macOS:          brew install pango
  Windows:        install MSYS2, run `pacman -S mingw-w64-ucrt-x86_64-pango` in its shell, and if it is not
                  in C:\\msys64, set WEASYPRINT_DLL_DIRECTORIES to its ucrt64\\bin folder
Then run `spectraseal doctor`."""

# Typesetting changes the environment and a logger, which all threads share.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Attachment:
    name: str
    data: bytes
    description: str = ""


@dataclass(frozen=True)
class Typeset:
    data: bytes
    pages: Sequence[Any]  # WeasyPrint's laid-out pages
    missing: frozenset[str]  # characters that no font has, printed as their code points

    @property
    def room_left(self) -> float:
        """On the last page, in points."""
        page = self.pages[-1]._page_box
        return float(page.height - page.children[0].margin_height()) * 72 / 96

    @property
    def warnings(self) -> tuple[str, ...]:
        return (lettering.missing_font_warning(self.missing),) if self.missing else ()


def render_pdf(
    template: str,
    view: Mapping[str, Any],
    *,
    created: datetime,
    paper: Paper = "letter",
    attachments: Sequence[Attachment] = (),
) -> bytes:
    """The PDF of a file in templates/. See base.html for the values that every document takes."""
    return typeset(template, view, created=created, paper=paper, attachments=attachments).data


def typeset(
    template: str,
    view: Mapping[str, Any],
    *,
    created: datetime,
    paper: Paper = "letter",
    attachments: Sequence[Attachment] = (),
    overrides: Mapping[str, str] | None = None,
) -> Typeset:
    """As `render_pdf`, with the layout kept. `overrides` replace shipped templates, by name."""
    if paper not in PAPERS:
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


def _print(weasyprint: Any, html: str, attachments: Sequence[Attachment], created: datetime) -> Typeset:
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
            document = _lay_out(weasyprint, lettering.with_legend(lettering.with_code_points(html, missing)))
            data = document.write_pdf(pdf_variant="pdf/a-3b", attachments=files, finisher=_keep_to_pdf_a)
        if lacking <= missing:
            return Typeset(data, document.pages, frozenset(missing))
        missing |= lacking


def _keep_to_pdf_a(_: Any, pdf: Any) -> None:
    """WeasyPrint lists each attachment twice, and asks for images to be smoothed, which PDF/A forbids."""
    if "AF" in pdf.catalog:
        pdf.catalog["AF"][:] = dict.fromkeys(pdf.catalog["AF"])
    for entries in (getattr(one, "extra", None) or {} for one in pdf.objects):
        entries.pop("Interpolate", None)


@cache
def load_weasyprint() -> Any:
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            import weasyprint
    except ImportError as error:
        raise SetupError(f"PDFs need the Python package {error.name}. Install spectraseal again.") from None
    except OSError as error:
        named = re.search(r"library '([^']+)'", str(error))
        library = f"the system library {named[1]}" if named else f"a system library ({error})"
        raise SetupError(f"PDFs cannot be made: {library} is missing. {_INSTALL}") from None
    return weasyprint


def _lay_out(weasyprint: Any, html: str) -> Any:
    folder = data_dir("templates") / "fonts"
    fonts = {f"font:{path.name}": path for path in folder.rglob("*.ttf")}

    class ShippedOnly(weasyprint.URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url in fonts:
                return weasyprint.urls.URLFetcherResponse(url, fonts[url].read_bytes())
            if image := re.fullmatch(r"data:(image/[\w+]+);base64,(.*)", url):
                body = base64.b64decode(image[2])
                return weasyprint.urls.URLFetcherResponse(url, body, {"Content-Type": image[1]})
            raise ValueError("documents fetch nothing")

    fetcher, configuration = ShippedOnly(), weasyprint.text.fonts.FontConfiguration()
    # Each script's font needs a family of its own: WeasyPrint embeds one file for each family and style.
    scripts = {f'"Seal {path.stem}"': path.name for path in lettering.script_fonts(html)}
    faces = "".join(f'@font-face {{ font-family: {k}; src: url("font:{v}") }}' for k, v in scripts.items())
    if scripts:
        html = html.replace('"Seal Scripts"', ", ".join(scripts))  # in a value, the quotes are escaped
    sheet = weasyprint.CSS(string=faces, url_fetcher=fetcher, font_config=configuration)
    return weasyprint.HTML(string=html, url_fetcher=fetcher).render(configuration, stylesheets=[sheet])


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

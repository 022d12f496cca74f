"""Lay out a page with WeasyPrint. Documents with the same fonts and styles load and parse them once."""

import base64
import re
from functools import cache, lru_cache
from typing import Any

from spectraseal.reports.pdf import lettering
from spectraseal.reports.pdf.libraries import font_configuration, load_weasyprint
from spectraseal.shipped import data_dir

# What users typed is escaped in the HTML, so it cannot match the tags and quoted names that are searched for here.
_STYLE = re.compile(r"<style>(.*?)</style>", re.DOTALL)
_FACE = re.compile(r"@font-face\s*\{[^}]*\}", re.IGNORECASE)


def lay_out(html: str) -> Any:
    # Each script's font needs a family of its own: WeasyPrint embeds one file for each family and style.
    scripts = {f'"Seal {path.stem}"': path.name for path in lettering.script_fonts(html)}
    css = "".join(f'@font-face {{ font-family: {k}; src: url("font:{v}") }}' for k, v in scripts.items())
    if scripts:
        html = html.replace('"Seal Scripts"', ", ".join(scripts))
    faces = tuple(_FACE.findall(css + html))
    # A separate style sheet ranks below any in the page, so the page's is taken out only if it has no other.
    if html.lower().count("<style") == 1 and (style := _STYLE.search(html)):
        css, html = css + style[1], html[: style.start()] + html[style.end() :]
    sheet, configuration, counters = _parsed(css, faces)
    page = load_weasyprint().HTML(string=html, url_fetcher=_fetcher())
    return page.render(configuration, counters, stylesheets=[sheet])


@lru_cache(maxsize=8)
def _parsed(css: str, faces: tuple[str, ...]) -> tuple[Any, Any, Any]:
    weasyprint, configuration = load_weasyprint(), _fonts(faces)
    counters = weasyprint.css.counters.CounterStyle()
    options = {"url_fetcher": _fetcher(), "font_config": configuration, "counter_style": counters}
    return weasyprint.CSS(string=css, **options), configuration, counters


@lru_cache(maxsize=4)
def _fonts(faces: tuple[str, ...]) -> Any:
    """Keep a font store for each set of faces, so that no document's bytes depend on the documents made before it."""
    return font_configuration()


@cache
def _fetcher() -> Any:
    weasyprint = load_weasyprint()
    fonts = {f"font:{path.name}": path for path in (data_dir("templates") / "fonts").rglob("*.ttf")}

    class ShippedOnly(weasyprint.URLFetcher):  # type: ignore[misc, name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            if url in fonts:
                return weasyprint.urls.URLFetcherResponse(url, fonts[url].read_bytes())
            if image := re.fullmatch(r"data:(image/[\w+]+);base64,(.*)", url):
                body = base64.b64decode(image[2])
                return weasyprint.urls.URLFetcherResponse(url, body, {"Content-Type": image[1]})
            raise ValueError("documents fetch nothing")

    return ShippedOnly()

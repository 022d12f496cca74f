import pytest

from spectraseal.reports.pdf.legibility import Pages
from tests.reports.pages import small_document

CAVEAT = "This is not an error rate, and a reader has to be able to see that it is not. " * 3
BODY = '<h1>Title</h1><div id="outer"><p id="caveat">{{ caveat }}</p></div><p id="other">Other text.</p>'


def shown(style):
    return Pages(small_document(BODY, style=style, caveat=CAVEAT, draft=True).pages).shows(CAVEAT)


@pytest.mark.parametrize(
    "style",
    [
        "",
        "#outer { background: #14304f; color: white; border: 8px solid red }",
        "html { font: 8pt/1.1 sans-serif; text-transform: uppercase; hyphens: auto; text-align: justify }",
    ],
)
def test_restyling_keeps_a_passage_legible(style):
    assert shown(style)


@pytest.mark.parametrize(
    "style",
    [
        "#caveat { display: none }",
        "#outer { visibility: hidden }",
        "#outer { opacity: .05 }",
        "#caveat { color: #eee }",
        "#caveat { color: rgba(0, 0, 0, .1) }",
        "#outer { background: #111 }",
        "body { background: #111 }",
        "@page { background: #111 }",
        "@page { size: 80in 100in }",
        "#outer { background: linear-gradient(black, black) }",
        "#caveat { font-size: 3pt }",
        "#caveat { line-height: 0 }",
        "#caveat { letter-spacing: -.4em }",
        "#caveat { text-decoration: line-through }",
        "#caveat { white-space: nowrap }",
        "#caveat { position: absolute; left: -900pt }",
        "#outer { height: 14pt; overflow: hidden }",
        "#caveat { position: absolute; clip: rect(0, 1px, 1px, 0) }",
        "#caveat { transform: scale(.1) }",
        "#other { position: absolute; top: 0; width: 100%; height: 200pt; background: white }",
        "#other { outline: 100pt solid white }",
        "#other { background: white; transform: scale(20) }",
    ],
)
def test_a_hidden_passage_is_noticed(style):
    assert not shown(style)


def test_a_passage_is_found_across_pages_and_only_within_those_asked_for():
    long = " ".join(f"word{number}" for number in range(1200))
    pages = Pages(small_document("<p>{{ long }}</p>", long=long).pages)
    assert pages.shows(long)
    assert not pages.shows(long, within=1)
    assert pages.margin_shows(1, "T-1")
    assert not pages.margin_shows(1, "SIMULATED")

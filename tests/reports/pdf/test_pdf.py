import builtins
import os
import subprocess
import sys

import pytest
from PIL import Image

from spectraseal.errors import InputError, SetupError
from spectraseal.reports.pdf import typesetting as pdf
from spectraseal.reports.pdf.lettering import LEGEND
from spectraseal.reports.pdf.typesetting import EmbeddedFile
from tests.reports.pages import pages_of, small_document, text_of, tool


def test_text_that_looks_like_markup_prints_as_typed():
    typed = '<b>x</b> &amp; {{ 7*7 }} {% raw %} </style> "Seal Scripts" <img src="a">'
    assert typed in text_of(small_document("<p>{{ typed }}</p>", typed=typed, running=typed).data)


def test_names_in_other_scripts_use_shipped_fonts():
    made = small_document("<p>{{ n }}</p>", n="Nguyễn Δημήτρης Фёдор محمد דוד राम สมชาย Արամ")
    assert not made.warnings
    assert LEGEND not in text_of(made.data)
    fonts = tool("pdffonts", "-", data=made.data)
    assert all(
        f"NotoSans{script}" in fonts for script in ("Arabic", "Hebrew", "Devanagari", "Thai", "Armenian")
    )
    assert all(name in text_of(made.data) for name in ("Nguyễn", "Δημήτρης", "Фёдор", "Արամ"))


def test_a_character_with_no_shape_is_shown_as_its_code_point():
    made = small_document("<p>{{ text }}</p>", text="a\U0010fffdb c\u202ed\x07")
    assert "a[U+10FFFD]b c[U+202E]d[U+0007]" in text_of(made.data)
    assert LEGEND in text_of(made.data)
    assert "[U+10FFFD]" in made.warnings[0]
    assert "install a font" in made.warnings[0]


@pytest.mark.parametrize(("paper", "size"), [("letter", "612 x 792"), ("a4", "595.276 x 841.89")])
def test_it_is_pdf_a_on_the_paper_asked_for_with_its_marks_on_every_page(paper, size):
    data = small_document('<p>a</p><p class="new-page">b</p>', paper=paper, simulated=True).data
    assert size in tool("pdfinfo", "-", data=data)
    assert 'part="3"' in tool("pdfinfo", "-meta", "-", data=data)
    pages = pages_of(data)
    assert len(pages) == 2
    for number, page in enumerate(pages, 1):
        assert all(mark in page for mark in ("T-1", f"Page {number} of 2", "SIMULATED"))


def test_the_same_input_gives_the_same_bytes_with_either_font_subsetter(monkeypatch):
    def make():
        return small_document("<p>a</p>", attachments=[EmbeddedFile("a.json", b"{}")]).data

    assert make() == make()
    monkeypatch.setattr("weasyprint.pdf.fonts.harfbuzz_subset", None)
    monkeypatch.delenv("SOURCE_DATE_EPOCH", raising=False)
    first = make()
    monkeypatch.setattr("fontTools.misc.timeTools.time.time", lambda: 2e9)
    assert make() == first
    assert "SOURCE_DATE_EPOCH" not in os.environ


def test_a_template_can_use_no_outside_file(tmp_path):
    picture, note = tmp_path / "picture.png", tmp_path / "note.css"
    Image.new("RGB", (4, 4)).save(picture)
    note.write_text('p::after { content: "from outside" }', encoding="utf-8")
    body = (
        f'<link rel="stylesheet" href="{note.as_uri()}"><link rel="attachment" href="{note.as_uri()}">'
        f'<p><img src="{picture.as_uri()}"><a rel="attachment" href="{note.as_uri()}">inside</a></p>'
    )
    data = small_document(body).data
    assert "from outside" not in text_of(data)
    assert "image" not in tool("pdfimages", "-list", "-", data=data)
    (tmp_path / "made.pdf").write_bytes(data)
    assert tool("pdfdetach", "-list", tmp_path / "made.pdf").startswith("0 embedded")


@pytest.mark.parametrize(
    "body", ["{{ title.__class__.__mro__ }}", '{% include "../README.md" %}', "{% if %}"]
)
def test_a_faulty_template_is_a_clear_error(body):
    with pytest.raises(InputError, match=r"templates .* cannot be used"):
        small_document(body)


def test_a_process_that_made_documents_leaves_no_temporary_folder(tmp_path):
    environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(tmp_path))
    subprocess.run(
        [sys.executable, "-m", "spectraseal", "doctor"], env=environment, capture_output=True, check=True
    )
    assert len(list(tmp_path.iterdir())) <= (os.name == "nt")  # there, the next process deletes it


def test_a_missing_system_library_is_named_with_the_way_to_install_it(monkeypatch):
    real_import = builtins.__import__

    def failing(name, *rest):
        if name == "weasyprint":
            raise OSError("cannot load library 'libpango-1.0-0': error 0x7e")
        return real_import(name, *rest)

    monkeypatch.setattr(builtins, "__import__", failing)
    with pytest.raises(SetupError, match=r"(?s)libpango-1\.0-0 is missing.*Windows.*Debian.*macOS"):
        pdf.load_weasyprint.__wrapped__()

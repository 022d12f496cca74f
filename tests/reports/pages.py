"""Read PDFs with Poppler's tools, which share no code with what wrote them."""

import shutil
import subprocess
from datetime import UTC, datetime

import pytest

from spectraseal.casework.documents.kinds import ReportIssued
from spectraseal.casework.documents.standing import find_issued
from spectraseal.reports.pdf.typesetting import typeset

MOMENT = datetime(2026, 3, 14, 9, 30, tzinfo=UTC)


def issued_report(case):
    return find_issued(case, ReportIssued)


def tool(name, *arguments, data=None):
    if not shutil.which(name):
        pytest.skip(f"needs {name} (Debian: poppler-utils)")
    ran = subprocess.run([name, *map(str, arguments)], input=data, capture_output=True, check=False)
    return ran.stdout.decode("utf-8")


def pages_of(pdf):
    """Each page's text, with every run of white space as one space."""
    text = tool("pdftotext", "-raw", "-enc", "UTF-8", "-", "-", data=pdf)
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def text_of(pdf):
    return " ".join(pages_of(pdf))


def small_document(body, *, style="", attachments=(), paper="letter", **values):
    page = '{% extends "base.html" %}{% block content %}' + body + "{% endblock %}"
    return typeset(
        "test.html",
        {"title": "Test", "document_id": "T-1", **values},
        created=MOMENT,
        paper=paper,
        attachments=attachments,
        overrides={"test.html": page, "lab.css": style},
    )

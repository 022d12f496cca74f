"""The error rates in the documentation are the shipped ones, which `validate` checks against the data."""

from pathlib import Path

import pytest

from spectraseal.reports.findings.rate_tables import finding_table
from spectraseal.reports.validation.tables import headline_table
from spectraseal.validation.suite.shipped_rates import load_shipped
from spectraseal.validation.targets import recommended_table

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(
    ("page", "design"),
    [("README.md", "statement"), ("docs/validation.md", "single"), ("docs/validation.md", "triple")],
)
def test_a_page_s_table_holds_only_shipped_rows(page, design):
    shipped = load_shipped()
    tables = {
        "statement": finding_table(shipped.findings),
        "single": recommended_table(shipped.scores),
        "triple": headline_table(shipped.rates),
    }
    header, rows = tables[design].header, tables[design].rows
    table = "".join(f"| {' | '.join(line)} |\n" for line in (header, ["---"] * len(header), *rows))
    header, text = table.partition("\n")[0], (ROOT / page).read_text(encoding="utf-8")
    assert header in text, f"{page} should hold rows of:\n{table}"
    printed = text[text.index(header) :].partition("\n\n")[0].splitlines()
    assert len(printed) > 6
    assert set(printed) <= set(table.splitlines()), f"{page} should hold rows of:\n{table}"

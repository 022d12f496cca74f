"""The error rates in the documentation are the shipped ones, which `validate` checks against the data."""

from pathlib import Path

import pytest

from spectraseal.reports.validation.tables import headline_table, markdown
from spectraseal.validation.suite.shipped_rates import load_shipped
from spectraseal.validation.targets import recommended_table

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", ["README.md", "docs/validation.md"])
def test_a_page_prints_only_shipped_rows_for_single_injections(page):
    table = markdown(recommended_table(load_shipped().scores))
    header, text = table.partition("\n")[0], (ROOT / page).read_text(encoding="utf-8")
    assert header in text, f"{page} should hold rows of:\n{table}"
    printed = text[text.index(header) :].partition("\n\n")[0].splitlines()
    assert len(printed) > 6
    assert set(printed) <= set(table.splitlines()), f"{page} should hold rows of:\n{table}"


def test_the_manual_prints_the_shipped_rates_of_replicates():
    table = markdown(headline_table(load_shipped().rates))
    assert table in (ROOT / "docs" / "validation.md").read_text(encoding="utf-8"), f"It should hold:\n{table}"

"""The error rates in the documentation are the shipped ones, which `validate` checks against the data."""

from pathlib import Path

import pytest

from spectraseal.reports.validation.tables import headline_markdown
from spectraseal.validation.suite.shipped_rates import load_shipped

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize(
    ("page", "tests"), [("README.md", ("welch", "minmax", "pca", "calibrated")), ("docs/validation.md", None)]
)
def test_a_page_prints_the_shipped_rates(page, tests):
    table = headline_markdown(load_shipped().rates, tests)
    assert table in (ROOT / page).read_text(encoding="utf-8"), f"{page} should hold:\n{table}"

"""`make mutate` is not run in CI, so this keeps its list of files from going out of date."""

import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "src" / "spectraseal"
TESTS_OF = tomllib.loads(Path(__file__).with_name("config.toml").read_text(encoding="utf-8"))["tests"]


def test_every_file_of_rules_is_mutated():
    rules = {path.relative_to(PACKAGE).as_posix() for path in PACKAGE.glob("casework/*/*rules.py")}
    assert rules - TESTS_OF.keys() == set(), "Add these to tests/mutation/config.toml."


def test_every_listed_file_and_test_exists():
    listed = [PACKAGE / file for file in TESTS_OF]
    listed += [ROOT / "tests" / path for paths in TESTS_OF.values() for path in paths]
    assert [path for path in listed if not path.exists()] == []
